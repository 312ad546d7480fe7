"""Drives a user's nodes through one schedule, and logs what they do."""

from __future__ import annotations

import copy
import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from random import Random
from typing import Any

from ._command import needs
from ._node import Setup, Share, stepsize_at
from ._recorder import LogFile, Number, encode, stamped
from ._rule import Channel, Outline, Phase
from ._schedules import Deliver, Link, Schedule, Step, Update

TICK = 10**6


@dataclass(frozen=True)
class Subject:
    """The nodes under test, and what they claim to do."""

    make_node: Callable[[Setup], Any]
    rule: Outline
    constants: Mapping[str, Number] | None
    stepsize: str | float
    dimension: int
    shared_memory: bool


class NodeRaised(Exception):
    """The user's code raised the exception that is this one's cause."""


@dataclass(frozen=True)
class Message:
    id: int
    channel: Channel
    payload: Any


class Network:
    """One run. Node i's function is ½‖x − cᵢ‖²."""

    def __init__(self, subject: Subject, schedule: Schedule, path: Path) -> None:
        self._subject, self._schedule, self._path = subject, schedule, path
        self._numpy = needs("numpy", "check")
        random = Random(schedule.seed)
        draws = [random.uniform(-4, 4) for _ in range(2 * schedule.nodes * subject.dimension)]
        self._starts, self._centres = self._numpy.reshape(draws, (schedule.nodes, 2, -1)).swapaxes(0, 1)
        self._nodes: list[Any] = []
        self.updates = [0] * schedule.nodes
        self._in_flight: dict[Link, list[Message]] = {link: [] for link in schedule.links}
        self._sent = dict.fromkeys(schedule.links, 0)
        self._events = 0
        self._used_gradient = False
        self.story: list[str] = []
        """The steps taken, in words."""
        self.taken: list[Step] = []
        """Those of the schedule's steps that did something."""
        self.delivered = 0

    def run(self) -> None:
        subject = self._subject
        self._log = LogFile(
            self._path, rule=subject.rule.for_meta, constants=subject.constants, stepsize=subject.stepsize
        )
        try:
            self._start()
            for step in self._schedule.steps:
                before = len(self.story)
                self.taken.append(step)
                self._take(step)
                if len(self.story) == before:
                    self.taken.pop()
            # What is still on its way arrives unused, so that the audit takes none of it for lost.
            for (sender, receiver), messages in self._in_flight.items():
                for message in messages:
                    self._write(receiver, "recv", peer=sender, id=message.id, channel=message.channel.name)
            # Nodes with functions of their own are checked on all but their gradients.
            if self._used_gradient:
                problem = {"kind": "quadratic", "centers": self._centres}
                self._log.write(encode(event="meta", problem=problem))
        finally:
            self._log.close()

    def _start(self) -> None:
        links, rule = self._schedule.links, self._subject.rule
        for name, x in enumerate(self._starts):
            setup = Setup(
                name=name,
                nodes=self._schedule.nodes,
                out_neighbours=[j for i, j in links if i == name],
                in_neighbours=[i for i, j in links if j == name],
                x=x.copy(),
                gradient=functools.partial(self._gradient, name),
                rho=functools.partial(stepsize_at, self._subject.stepsize),
            )
            node = _call(self._subject.make_node, setup)
            for method in ("send", "receive", "update"):
                if not callable(getattr(node, method, None)):
                    raise TypeError(f"a node needs the method `{method}`, and {type(node).__name__} has none")
            self._nodes.append(node)
            self._write(name, "init", **self._values(dict.fromkeys(sorted(rule.start.inputs), x)))
            self._send(name, rule.start)

    def _gradient(self, node: int, point: Any) -> Any:
        self._used_gradient = True
        return self._numpy.asarray(point, dtype=float) - self._centres[node]

    def _take(self, step: Step) -> None:
        if isinstance(step, Update):
            self._update(step.node)
        elif isinstance(step, Deliver):
            self._deliver(step)
        else:
            random = Random(step.seed)
            arrivals = [Deliver(link) for link, messages in self._in_flight.items() for _ in messages]
            for arrival in random.sample(arrivals, len(arrivals)):
                self._deliver(arrival)
            for node in random.sample(range(len(self._nodes)), len(self._nodes)):
                self._update(node)

    def _update(self, name: int) -> None:
        node, cycle = self._nodes[name], self._subject.rule.cycle
        if callable(getattr(node, "ready", None)) and not _call(node.ready):
            return
        phase = cycle[self.updates[name] % len(cycle)]
        self.updates[name] += 1
        self.story.append(f"node {name} updates" + (f" ({phase.name})" if phase.name else ""))
        variables = _call(node.update, *filter(None, [phase.name]))
        if not isinstance(variables, Mapping):
            raise TypeError(f"update must return the rule's variables as a dict, and returned {variables!r}")
        self._write(name, "update", phase=phase.name, **self._values(variables))
        self._send(name, phase)

    def _send(self, name: int, phase: Phase) -> None:
        for channel in phase.sends:
            outgoing = _call(self._nodes[name].send, *filter(None, [channel.name]))
            if not isinstance(outgoing, Mapping):
                raise TypeError(f"send must return a dict from peers to messages, and returned {outgoing!r}")
            for peer, payload in outgoing.items():
                link, share = (name, peer), None
                if link not in self._in_flight:
                    raise ValueError(f"node {name} sends to {peer!r}, which is not among its out_neighbours")
                if isinstance(payload, Share):
                    payload, share = payload.message, self._log.number("share", payload.share)
                if not self._subject.shared_memory:
                    payload = copy.deepcopy(payload)
                self._sent[link] += 1
                self._in_flight[link].append(Message(self._sent[link], channel, payload))
                self._write(name, "send", peer=peer, id=self._sent[link], share=share, channel=channel.name)

    def _deliver(self, step: Deliver) -> None:
        if not self._in_flight.get(step.link):
            return
        sender, receiver = step.link
        message = self._in_flight[step.link].pop(-1 if step.overtake else 0)
        channel = message.channel
        kind = f" ({channel.name})" if channel.name else ""
        self.story.append(f"node {receiver} receives message {message.id}{kind} from node {sender}")
        returned = _call(
            self._nodes[receiver].receive, sender, message.payload, *filter(None, [channel.name])
        )
        weight = self._log.number("weight", returned) if channel.pulled else None
        self._write(receiver, "recv", peer=sender, id=message.id, weight=weight, channel=channel.name)
        self.delivered += 1

    def _values(self, variables: Mapping[str, Any]) -> dict[str, object]:
        self._subject.rule.check_names(variables)
        return self._log.values(variables)

    def _write(self, node: int, event: str, **fields: object) -> None:
        self._events += 1
        self._log.write(stamped(self._events * TICK, encode(node=node, event=event, **fields)))


def _call(function: Callable[..., Any], *arguments: object) -> Any:
    try:
        return function(*arguments)
    except Exception as error:
        raise NodeRaised from error
