"""Records the events of a push-sum program for `asyspa audit`, in log format 1.

    log = Recorder(f"run/rank{rank}.jsonl", node=rank, stepsize="0.5/k^0.75")
    log.init(x)
    log.send(peer)    # just before a message leaves
    log.recv(peer)    # just after one has arrived
    log.update(x=x, y=y, z=z, grad=grad, step=step, l=l)

This file needs only the standard library, and may be copied on its own.
"""

from __future__ import annotations

import json
import operator
import os
import threading
import time
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Protocol, SupportsFloat, SupportsIndex, Union

__all__ = ["Recorder"]

FORMAT = 1


class Array(Protocol):
    """A NumPy array or a PyTorch, JAX or CuPy tensor, on any device."""

    def tolist(self) -> Any: ...


Name = Union[str, SupportsIndex]
Number = Union[SupportsFloat, Array]
Vector = Union[Number, Iterable["Vector"]]
Graph = Union[str, Iterable[Iterable[Name]], Mapping[Any, Iterable[Name]]]


class Recorder:
    """Writes the log of one node. Threads may share it; each process needs a file of its own.

    Each call hands its line to the operating system before it returns, so a killed process loses
    at most the line that it was writing, and closing is optional.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        node: Name,
        *,
        algorithm: str | None = None,
        stepsize: str | float | None = None,
        graph: Graph | None = None,
        problem: Mapping[str, object] | None = None,
    ) -> None:
        """Starts the log of `node` at `path`, in place of any earlier one, and creates its folder.

        The other arguments describe the run, and let the audit check more: `stepsize` is a formula
        such as "0.1/sqrt(k)", and `graph` a family such as "ring", pairs (from, to), or a mapping
        from a node to those it sends to.
        """
        self._node = _name(node)
        meta = _encode(
            event="meta",
            format=FORMAT,
            algorithm=algorithm,
            stepsize=stepsize,
            graph=_graph(graph),
            problem=problem,
        )
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        self._file = Path(path).open("wb", buffering=0)  # noqa: SIM115 - open as long as the recorder
        # Reentrant, so that a signal handler may log.
        self._lock = threading.RLock()
        self._latest = 0
        self._write(meta)

    def init(self, x: Vector | None = None) -> None:
        """The node starts at `x`."""
        self._record("init", x=_vector(x))

    def send(self, peer: Name, *, id: Name | None = None, share: Number | None = None) -> None:
        """The node is about to send to `peer`.

        `share` is the fraction of its mass that the message carries; by default m sends carry
        1/(m + 1) each. `id` is needed, here and at `recv`, if messages can overtake each other.
        """
        self._record("send", peer=_name(peer), id=_id(id), share=_number("share", share))

    def recv(self, peer: Name, *, id: Name | None = None) -> None:
        """The node has received from `peer`, and its next update will use the message."""
        self._record("recv", peer=_name(peer), id=_id(id))

    def update(
        self,
        *,
        x: Vector | None = None,
        y: Number | None = None,
        z: Vector | None = None,
        grad: Vector | None = None,
        step: Number | None = None,
        l: SupportsIndex | None = None,
    ) -> None:
        """The node has updated, using all that it received since its previous update.

        `x` is the value after the step and before it is split, `y` the weight before it is split,
        `z` the estimate, `grad` the subgradient at `z`, `step` the factor on `grad`, and `l` the
        counter after the update. Arrays of any shape, and lists of them, are flattened.
        """
        self._record(
            "update",
            y=_number("y", y),
            z=_vector(z),
            grad=_vector(grad),
            step=_number("step", step),
            x=_vector(x),
            l=None if l is None else operator.index(l),
        )

    def close(self) -> None:
        """Closes the file."""
        with self._lock:
            self._file.close()

    def __enter__(self) -> Recorder:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _record(self, event: str, **fields: object) -> None:
        rest = _encode(node=self._node, event=event, **fields)
        with self._lock:
            # A clock that is set back must not reorder the node's events.
            self._latest = max(self._latest, time.time_ns())
            # Written digit by digit: a float would round the time to a quarter of a microsecond.
            seconds, nanoseconds = divmod(self._latest, 10**9)
            self._write(f'{{"time":{seconds}.{nanoseconds:09d},{rest[1:]}')

    def _write(self, line: str) -> None:
        unwritten = (line + "\n").encode()
        while unwritten:
            unwritten = unwritten[self._file.write(unwritten) :]


def _as_lists(value: Any) -> Any:
    if not hasattr(value, "tolist"):
        raise TypeError(f"cannot log a {type(value).__name__}: pass text, numbers, lists or arrays")
    return value.tolist()


_ENCODER = json.JSONEncoder(separators=(",", ":"), default=_as_lists)


def _encode(**fields: object) -> str:
    return _ENCODER.encode({key: value for key, value in fields.items() if value is not None})


def _name(name: Name) -> str | int:
    try:
        return name if isinstance(name, str) else operator.index(name)
    except TypeError:
        raise TypeError(f"a node's name or a message's id is a text or an integer, not {name!r}") from None


def _id(id: Name | None) -> str | int | None:
    return None if id is None else _name(id)


def _graph(graph: Graph | None) -> object:
    if graph is None or isinstance(graph, str):
        return graph
    if isinstance(graph, Mapping):
        return {_name(node): [_name(peer) for peer in peers] for node, peers in graph.items()}
    return [[_name(end) for end in edge] for edge in graph]


def _flatten(value: Any) -> list[float]:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, (str, bytes, Mapping)):
        raise TypeError(f"expected a number, an array or a list of them, not a {type(value).__name__}")
    if not isinstance(value, Iterable):
        return [float(value)]
    if isinstance(value, list) and set(map(type, value)) == {float}:
        return value
    return [number for item in value for number in _flatten(item)]


def _vector(value: Vector | None) -> list[float] | None:
    return None if value is None else _flatten(value)


def _number(field: str, value: Number | None) -> float | None:
    if value is None:
        return None
    numbers = _flatten(value)
    if len(numbers) != 1:
        raise ValueError(f"{field} must be one number, and has {len(numbers)}")
    return numbers[0]
