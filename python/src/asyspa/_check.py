"""Tests a node class against its rule on many schedules, and shrinks a failure."""

from __future__ import annotations

import functools
import os
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from random import Random
from typing import Any

from ._audit import audit
from ._command import scratch
from ._network import Network, NodeRaised, Subject
from ._node import Setup
from ._recorder import Number, Rule
from ._report import Finding, Report
from ._rule import Outline
from ._schedules import Assumptions, Schedule, generate, shrink


@dataclass(frozen=True)
class CheckSummary:
    """How much a `check` that passed has covered."""

    schedules: int
    checked: dict[str, int]
    """For each variable, at how many updates it was compared with its equation."""


class CheckFailed(AssertionError):
    """A node broke its rule, or raised. The message gives the smallest such run that was found."""

    steps: list[str]
    finding: Finding | None
    """None if a node raised. That exception is then this one's cause."""
    log: Path


@dataclass(frozen=True)
class Outcome:
    """A run, with its audit or with what a node raised."""

    network: Network
    report: Report | None = None
    raised: BaseException | None = None

    @property
    def mismatch(self) -> Finding | None:
        """The other findings, such as uneven steps, are what a hard schedule does to a correct node."""
        findings = [] if self.report is None else self.report.findings
        return next((finding for finding in findings if finding.kind.endswith("-mismatch")), None)

    @property
    def fault(self) -> object:
        """What must stay the same while a failure shrinks. None if nothing failed."""
        if self.raised is not None:
            return type(self.raised)
        return self.mismatch and (self.mismatch.kind, self.mismatch.variable)


def check(
    make_node: Callable[[Setup], Any],
    *,
    rule: Rule = "asyspa",
    constants: Mapping[str, Number] | None = None,
    stepsize: str | float = "0.1/(k+1)^0.5",
    schedules: int = 100,
    seed: int = 0,
    reorder: bool = True,
    lockstep: bool = False,
    undirected: bool = False,
    shared_memory: bool = False,
    dimension: int = 2,
    require: Iterable[str] = (),
    rtol: float | None = None,
    out: str | os.PathLike[str] | None = None,
) -> CheckSummary:
    """Runs nodes through bursts, stragglers, reordering and unbalanced graphs, and audits each run.

    `make_node` takes a `Setup`, and returns an object with these methods:

        send()                  -> {peer: message}, called at the start and after each update
        receive(peer, message)  -> None, or the weight that it gives to a pulled message
        update()                -> {variable: value}, as `Recorder.update` takes them
        ready()                 -> whether it can update now; optional

    If the rule names its channels, `send` and `receive` get the channel as a last argument, and if it
    names its phases, `update` gets the phase. A message with an unequal share goes in a `Share`.

    Nodes that rely on more say so: `reorder=False` for links that keep their order, `lockstep` for
    rounds, `undirected` for links that go both ways. Messages are copied when sent, as by a network,
    unless `shared_memory` is set.

    Raises `CheckFailed` with a run of a few steps, whose log is kept in the folder `out` or a temporary
    one. Raises AssertionError if no value was checked, or none of a variable in `require`.
    """
    __tracebackhide__ = True
    if schedules < 1 or dimension < 1:
        raise ValueError(f"schedules and dimension must be at least 1, and are {schedules} and {dimension}")
    required = require.split(",") if isinstance(require, str) else list(require)
    outline = Outline(rule)
    outline.check_names(required, constants or ())
    subject = Subject(make_node, outline, constants, stepsize, dimension, shared_memory)
    assumptions = Assumptions(reorder, lockstep, undirected)
    attempt = functools.partial(_attempt, subject, rtol)
    checked: Counter[str] = Counter()
    delivered = 0
    with scratch() as folder:
        log = folder / "run.jsonl"
        for number in range(1, schedules + 1):
            schedule = generate(Random(f"{seed} {number}"), assumptions)
            outcome = attempt(schedule, log)
            if outcome.fault:
                break
            if outcome.report is not None:
                checked.update(outcome.report.summary.checked_updates)
            delivered += outcome.network.delivered
        else:
            return _summary(schedules, +checked, required, delivered)
        taken = replace(schedule, steps=tuple(outcome.network.taken))
        smallest = shrink(
            taken, assumptions, functools.cache(lambda s: attempt(s, log).fault == outcome.fault)
        )
    kept = Path(tempfile.mkdtemp(prefix="asyspa-check-") if out is None else out, "check.jsonl")
    final = attempt(smallest, kept)
    heading = f"Schedule {number} of seed {seed} fails under the rule {outline.name}."
    if not final.fault:
        heading += " It did not fail when run again: the nodes share state or use chance."
        smallest, final = schedule, outcome
    raise _failure(heading, smallest, final, kept) from final.raised


def _attempt(subject: Subject, rtol: float | None, schedule: Schedule, log: Path) -> Outcome:
    network = Network(subject, schedule, log)
    try:
        network.run()
    except NodeRaised as error:
        return Outcome(network, raised=error.__cause__)
    return Outcome(network, audit(log, rtol=rtol, html=False) if any(network.updates) else None)


def _summary(schedules: int, checked: Counter[str], required: list[str], delivered: int) -> CheckSummary:
    __tracebackhide__ = True
    if not delivered:
        raise AssertionError("No node sent a message, so no mixing was checked.")
    if not checked:
        raise AssertionError("No value was checked: have `update` return the rule's variables.")
    if missing := [name for name in required if name not in checked]:
        raise AssertionError(f"Not checked: {', '.join(missing)}. Checked: {', '.join(checked)}.")
    return CheckSummary(schedules, dict(checked))


def _failure(heading: str, schedule: Schedule, outcome: Outcome, log: Path) -> CheckFailed:
    links = ", ".join(f"{i}→{j}" for i, j in schedule.links)
    steps = outcome.network.story
    lines = [heading, f"On {schedule.nodes} nodes with the links {links}, each sending at its start:"]
    lines += [f"  {number}. {step}" for number, step in enumerate(steps, 1)]
    if outcome.mismatch:
        lines += [str(outcome.mismatch), f"For the whole report: asyspa audit {log}"]
    else:
        lines += [f"A node raised {outcome.raised!r} {'in the last step' if steps else 'as it started'}."]
    failure = CheckFailed("\n".join(lines))
    failure.steps, failure.finding, failure.log = steps, outcome.mismatch, log
    return failure
