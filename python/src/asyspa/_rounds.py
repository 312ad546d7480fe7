"""Records a simulation that is one loop with a mixing matrix."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from . import _mixing
from ._recorder import LogFile, Number, Rule, Stepsize, encode, stamped
from ._rule import Channel, Outline, Phase

SECOND = 10**9


class Rounds:
    """Writes the log of nodes that run in lockstep, in one process.

        log = Rounds("run.jsonl", rule="dgd", stepsize=0.1)
        log.init(x=X)
        for _ in range(100):
            X = ...
            log.round(W, x=X)
        audit(log).assert_ok()

    A variable has a row for each node, or is one number for all. It may also be a dict of tensors
    that each have a row for each node. Nodes are numbered from 0, and a round takes one second.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        *,
        rule: Rule = "asyspa",
        constants: Mapping[str, Number] | None = None,
        stepsize: Stepsize | None = None,
        problem: Mapping[str, object] | None = None,
        sample: int | None = None,
    ) -> None:
        """Starts a log in the file `path`, or in `rounds.jsonl` if that is a folder. See `Recorder`."""
        self._rule = Outline(rule)
        self._rule.check_names(constants=constants or ())
        in_folder = os.path.isdir(path) or os.fspath(path).endswith(("/", os.sep))
        self.path = Path(path, "rounds.jsonl") if in_folder else Path(path)
        self._log = LogFile(
            self.path,
            sample,
            rule=self._rule.for_meta,
            constants=constants,
            stepsize=stepsize,
            problem=problem,
        )
        self._remembers = bool(re.search(r"\blatest\s*\(", str(self._rule.equations)))
        self._links: dict[Channel, _mixing.Weights] = {}
        self._nodes = 0
        self._rounds = 0

    def init(self, x: Any = None, **variables: Any) -> None:
        """The nodes start at the rows of `x`. Other variables of the rule may be given by name."""
        if self._nodes:
            raise ValueError("init was called already: start a new Rounds for another run")
        variables = self._given({"x": x, **variables})
        nodes = next(filter(None, map(_count_rows, variables.values())), None)
        if nodes is None:
            raise ValueError("init needs the starting points, with a row for each node")
        rows = self._events("init", None, variables, nodes)
        self._log.write(*(stamped(0, row) for row in rows))
        self._nodes = nodes

    def round(self, W: Any, *, phase: str | None = None, **variables: Any) -> None:
        """The nodes have mixed with `W` and updated, and `variables` are their values afterwards.

        W[i, j] is the weight from node j to node i. It is dense or sparse, and may change from round
        to round. For a rule with several channels it may be a dict, with a matrix for each channel.
        `None` means that nothing was exchanged.

        A round runs all phases of the rule's cycle, unless `phase` names one. Each channel is
        exchanged once, before the first phase that reads it.
        """
        if not self._nodes:
            raise ValueError("call init, with the starting points, before the first round")
        phases = self._phases(phase)
        assigned = self._assigned(phases, self._given(variables))
        matrices = self._matrices(W, phases)
        unsent, lines = dict(matrices), []
        for place, (current, values) in enumerate(zip(phases, assigned)):
            before, after = (self._rounds * SECOND + n * SECOND // len(phases) for n in (place, place + 1))
            exchanges = [self._messages(c, unsent.pop(c)) for c in current.reads if c in unsent]
            lines += [stamped(before, row) for sends, _ in exchanges for row in sends]
            lines += [stamped(after, row) for _, recvs in exchanges for row in recvs]
            lines += [
                stamped(after, row) for row in self._events("update", current.name, values, self._nodes)
            ]
        self._log.write(*lines)
        self._links.update(matrices)
        self._rounds += 1

    def close(self) -> None:
        """Closes the file. Each call has written its lines already, so this is optional."""
        self._log.close()

    def __enter__(self) -> Rounds:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __fspath__(self) -> str:
        return os.fspath(self.path)

    def _given(self, variables: Mapping[str, Any]) -> dict[str, Any]:
        given = {name: value for name, value in variables.items() if value is not None}
        self._rule.check_names(given)
        return given

    def _phases(self, name: str | None) -> list[Phase]:
        if name is None:
            return self._rule.cycle
        if name not in self._rule.phases:
            known = ", ".join(filter(None, self._rule.phases)) or "no named ones"
            raise ValueError(f"the rule {self._rule.name} has no phase `{name}`: it has {known}")
        return [self._rule.phases[name]]

    def _assigned(self, phases: Sequence[Phase], variables: Mapping[str, Any]) -> list[dict[str, Any]]:
        """The variables of each phase. A value is that of its last assignment, or an input."""
        assigned: list[dict[str, Any]] = [{} for _ in phases]
        for name, value in variables.items():
            setters = [values for phase, values in zip(phases, assigned) if name in phase.assigns]
            readers = [values for phase, values in zip(phases, assigned) if name in phase.inputs]
            for values in setters[-1:] or readers or assigned[-1:]:
                values[name] = value
        return assigned

    def _matrices(self, W: Any, phases: Sequence[Phase]) -> dict[Channel, _mixing.Weights]:
        channels = {channel.name: channel for phase in phases for channel in phase.reads}
        # SciPy's dok format is a dict too.
        by_name = W if isinstance(W, Mapping) and not hasattr(W, "tocoo") else dict.fromkeys(channels, W)
        if by_name.keys() != channels.keys():
            wanted = f"a matrix for each of {list(channels)}" if any(channels) else "one matrix"
            raise ValueError(f"this round needs {wanted}, and W has the keys {list(by_name)}")
        matrices = {}
        for name, channel in channels.items():
            if by_name[name] is not None:
                matrices[channel] = _mixing.weights(by_name[name], self._nodes)
                _mixing.check_sums(matrices[channel], self._nodes, channel, self._rule.name)
        return matrices

    def _messages(self, channel: Channel, weights: _mixing.Weights) -> tuple[list[str], list[str]]:
        """The sends and the recvs of one exchange."""
        if self._remembers and not channel.pushed:
            # `latest` would go on using a link that W has dropped, until a message sets its weight to 0.
            weights = {**dict.fromkeys(self._links.get(channel, ()), 0.0), **weights}
        sends, recvs = [], []
        for (i, j), entry in weights.items():
            if i != j:
                share, weight = entry if channel.pushed else None, entry if channel.pulled else None
                sends.append(encode(node=j, event="send", peer=i, share=share, channel=channel.name))
                recvs.append(encode(node=i, event="recv", peer=j, weight=weight, channel=channel.name))
        return sends, recvs

    def _events(self, event: str, phase: str | None, variables: Mapping[str, Any], nodes: int) -> list[str]:
        for name, value in variables.items():
            if (rows := _count_rows(value)) not in (None, nodes):
                raise ValueError(f"{name} has {rows} rows, and needs one for each of the {nodes} nodes")
        values = ({name: _row(value, node) for name, value in variables.items()} for node in range(nodes))
        return [encode(node=n, event=event, phase=phase, **self._log.values(v)) for n, v in enumerate(values)]


def _count_rows(value: Any) -> int | None:
    """None for a single number."""
    if isinstance(value, Mapping):
        counts = {_count_rows(tensor) for tensor in value.values()}
        if len(counts) != 1:
            raise ValueError("the tensors of a dict must all have one row for each node")
        return counts.pop()
    if hasattr(value, "shape"):
        return int(value.shape[0]) if len(value.shape) else None
    return len(value) if hasattr(value, "__len__") else None


def _row(value: Any, node: int) -> Any:
    if isinstance(value, Mapping):
        return {name: _row(tensor, node) for name, tensor in value.items()}
    return value if _count_rows(value) is None else value[node]
