"""What a rule assigns and sends, as `asyspa rules --json` gives it. Only the binary parses equations."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from ._command import as_file, run, scratch
from ._recorder import Rule


@dataclass(frozen=True)
class Channel:
    """A kind of message. A rule's only channel has no name."""

    name: str | None
    carries: frozenset[str]
    pushed: bool
    pulled: bool


@dataclass(frozen=True)
class Phase:
    """A kind of update. A rule's only phase has no name."""

    name: str | None
    assigns: frozenset[str]
    inputs: frozenset[str]
    reads: tuple[Channel, ...]
    sends: tuple[Channel, ...]
    """The channels whose variables it has all just set."""


class Outline:
    """The variables, phases and channels of a rule."""

    def __init__(self, rule: Rule) -> None:
        with scratch() as folder:
            source = as_file("rule", rule, folder) if isinstance(rule, Mapping) else rule
            printed = json.loads(run("rules", [os.fspath(source)], json=True).stdout)
        self.name: str = "that was given" if isinstance(rule, Mapping) else printed["name"]
        self.equations: dict[str, Any] = printed["rule"]
        built_in = isinstance(rule, str) and not os.path.isfile(rule)
        self.for_meta: Rule = rule if built_in else self.equations
        self.variables: list[str] = printed["variables"]
        self.constants: list[str] = list(printed["constants"])
        self.channels = {
            c["name"]: Channel(c["name"], frozenset(c["carries"]), bool(c["pushed"]), bool(c["pulled"]))
            for c in printed["channels"]
        }
        self.start = self._phase({**printed, "name": None, "assigns": printed["rule"]["start"], "reads": []})
        self.phases = {phase["name"]: self._phase(phase) for phase in printed["phases"]}
        self.cycle = [self.phases[name] for name in printed["cycle"]]

    def _phase(self, printed: Mapping[str, Any]) -> Phase:
        reads, sends = (tuple(self.channels[name] for name in printed[key]) for key in ("reads", "sends"))
        assigns, inputs = frozenset(printed["assigns"]), frozenset(printed["inputs"])
        return Phase(printed["name"], assigns, inputs, reads, sends)

    def check_names(self, variables: Iterable[str] = (), constants: Iterable[str] = ()) -> None:
        """Refuses a name that the rule lacks, since the audit would leave it unchecked."""
        for kind, given, known in (
            ("variable", variables, self.variables),
            ("constant", constants, self.constants),
        ):
            for name in given:
                if name not in known:
                    has = ", ".join(known) or "none"
                    raise ValueError(f"the rule {self.name} has no {kind} `{name}`: it has {has}")
