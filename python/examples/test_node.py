"""Tests an AsySPA node on a hundred hard schedules: `pytest test_node.py`."""

from __future__ import annotations

from typing import Any

import asyspa

Message = tuple[Any, float, int]


class Node:
    """`held` has the share (x, y, l) that the node kept, and then what has arrived."""

    def __init__(self, setup: asyspa.Setup) -> None:
        self.setup = setup
        self.held: list[Message] = [(setup.x, 1.0, 1)]

    def send(self) -> dict[int, Message]:
        (x, y, l), parts = self.held[0], len(self.setup.out_neighbours) + 1
        self.held[0] = (x / parts, y / parts, l)
        return dict.fromkeys(self.setup.out_neighbours, self.held[0])

    def receive(self, peer: int, message: Message) -> None:
        self.held.append(message)

    def update(self) -> dict[str, Any]:
        xs, ys, ls = zip(*self.held)
        w, y, l = sum(xs), sum(ys), max(ls) + 1
        step = sum(self.setup.rho(k) for k in range(ls[0], l))
        grad = self.setup.gradient(w / y)
        x = w - step * grad
        self.held = [(x, y, l)]
        return {"x": x, "y": y, "z": w / y, "l": l, "step": step, "grad": grad}


def test_the_node_follows_asyspa() -> None:
    asyspa.check(Node, rule="asyspa")
