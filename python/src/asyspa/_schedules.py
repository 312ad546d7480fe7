"""Hard schedules for `check`, and smaller versions of one that fails.

Any part of a schedule is a schedule, since a step that cannot be taken is skipped. So a failure
shrinks by delta debugging, in far fewer audits than a general shrinker such as Hypothesis's would ask for.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from random import Random
from typing import Union

Link = tuple[int, int]

UPDATES_A_NODE = 8


@dataclass(frozen=True)
class Update:
    """A node runs its next phase, and sends."""

    node: int


@dataclass(frozen=True)
class Deliver:
    """A message arrives: the oldest on its link, or the newest."""

    link: Link
    overtake: bool = False


@dataclass(frozen=True)
class Round:
    """Every message arrives, and then every node updates, each in an order drawn from the seed."""

    seed: int


Step = Union[Update, Deliver, Round]


@dataclass(frozen=True)
class Schedule:
    """A strongly connected graph, and what happens on it. The seed gives the starts and the functions."""

    nodes: int
    links: tuple[Link, ...]
    steps: tuple[Step, ...]
    seed: int


@dataclass(frozen=True)
class Assumptions:
    """What the nodes may rely on."""

    reorder: bool
    lockstep: bool
    undirected: bool

    def allow(self, schedule: Schedule) -> bool:
        """Whether the graph is one that the nodes must cope with."""
        links = set(schedule.links)
        reverse = {(j, i) for i, j in links}
        connected = all(len(_reached(edges)) == schedule.nodes for edges in (links, reverse))
        return schedule.nodes > 1 and connected and (links == reverse or not self.undirected)


def generate(random: Random, assumptions: Assumptions) -> Schedule:
    nodes = random.randint(2, 6)
    links = _graph(random, nodes, assumptions.undirected)
    steps: list[Step] = []
    if assumptions.lockstep:
        steps += [Round(random.getrandbits(32)) for _ in range(2 * UPDATES_A_NODE)]
    else:
        # The pace changes halfway, so that a straggler wakes to a full mailbox.
        for _ in range(2):
            steps += _stretch(random, nodes, links, assumptions.reorder)
    return Schedule(nodes, links, tuple(steps), random.getrandbits(32))


def shrink(schedule: Schedule, assumptions: Assumptions, fails: Callable[[Schedule], bool]) -> Schedule:
    """A schedule that still fails, and from which no step, link or node can be taken."""
    while smaller := next(filter(fails, filter(assumptions.allow, _smaller(schedule))), None):
        schedule = smaller
    return schedule


def _graph(random: Random, nodes: int, undirected: bool) -> tuple[Link, ...]:
    """A ring with chords. A hub that only talks, or only listens, makes the weights uneven."""
    ring = random.sample(range(nodes), nodes)
    links = set(zip(ring, ring[1:] + ring[:1]))
    pairs = list(itertools.permutations(range(nodes), 2))
    chords: tuple[list[Link], ...] = (
        [],
        [pair for pair in pairs if pair[0] == ring[0]],
        [pair for pair in pairs if pair[1] == ring[0]],
        random.sample(pairs, random.randint(1, len(pairs))),
    )
    links.update(random.choice(chords))
    return tuple(sorted(links | {(j, i) for i, j in links if undirected}))


def _stretch(random: Random, nodes: int, links: tuple[Link, ...], reorder: bool) -> Iterator[Step]:
    """Steps at one pace: some nodes and links are slow, and either may act in bursts."""
    rates = [random.choice((1, 1, 1, 0.1)) for _ in range(nodes)]
    promptness = {link: random.choice((1, 0.5, 0.1)) for link in links}
    longest_burst = random.choice((1, 2, 4))
    overtaking = random.choice((0, 0.5)) if reorder else 0
    updates = 0
    while updates < nodes * UPDATES_A_NODE // 2:
        (node,) = random.choices(range(nodes), rates)
        for link in random.sample(links, len(links)):
            if link[1] == node and random.random() < promptness[link]:
                for _ in range(random.choice((1, 2, 6))):
                    yield Deliver(link, random.random() < overtaking)
        burst = random.randint(1, longest_burst)
        updates += burst
        yield from [Update(node)] * burst


def _smaller(schedule: Schedule) -> Iterator[Schedule]:
    steps = schedule.steps
    length = len(steps)
    for node in range(schedule.nodes):
        yield _without_node(schedule, node)
    while length:
        for start in reversed(range(0, len(steps), length)):
            yield replace(schedule, steps=steps[:start] + steps[start + length :])
        length //= 2
    for i, j in schedule.links:
        for cut in ({(i, j)}, {(i, j), (j, i)}):
            yield replace(schedule, links=tuple(link for link in schedule.links if link not in cut))
    for place, step in enumerate(steps):
        if isinstance(step, Deliver) and step.overtake:
            yield replace(schedule, steps=(*steps[:place], Deliver(step.link), *steps[place + 1 :]))


def _without_node(schedule: Schedule, gone: int) -> Schedule:
    """Takes a node out, and joins those that sent to it with those that it sent to."""
    name = {node: node - (node > gone) for node in range(schedule.nodes) if node != gone}
    bridges = [(i, j) for i, a in schedule.links for b, j in schedule.links if a == b == gone and i != j]
    links = {(name[i], name[j]) for i, j in (*schedule.links, *bridges) if gone not in (i, j)}
    steps: list[Step] = []
    for step in schedule.steps:
        if isinstance(step, Round):
            steps.append(step)
        elif isinstance(step, Update) and step.node != gone:
            steps.append(Update(name[step.node]))
        elif isinstance(step, Deliver) and gone not in step.link:
            steps.append(replace(step, link=(name[step.link[0]], name[step.link[1]])))
    return Schedule(len(name), tuple(sorted(links)), tuple(steps), schedule.seed)


def _reached(links: set[Link]) -> set[int]:
    reached = {0}
    while new := {j for i, j in links if i in reached} - reached:
        reached |= new
    return reached
