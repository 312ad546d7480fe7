"""Records the events of a distributed optimizer for `asyspa audit`, in log format 1.

    log = Recorder(f"run/rank{rank}.jsonl", node=rank, rule="gradient-push", stepsize="0.5/k^0.75")
    log.init(x)
    log.send(peer)    # just before a message leaves
    log.recv(peer)    # just after one has arrived
    log.update(x=x, y=y, z=z, grad=grad, step=step)

This file needs only the standard library, and may be copied on its own. It is also `asyspa.Recorder`.
"""

from __future__ import annotations

import bisect
import itertools
import json
import math
import operator
import os
import sys
import threading
import time as clock
import zlib
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple, Protocol, SupportsFloat, SupportsIndex, Union

__all__ = ["Recorder"]

FORMAT = 1
# Fields of the log's own, which no variable may take as its name.
RESERVED = frozenset({"time", "node", "event", "peer", "id", "share", "weight", "channel", "phase"})


class Array(Protocol):
    """A NumPy array or a PyTorch, JAX or CuPy tensor, on any device."""

    def tolist(self) -> Any: ...


Name = Union[str, SupportsIndex]
Number = Union[SupportsFloat, Array]
Vector = Union[Number, Iterable[Any]]
Graph = Union[str, Iterable[Iterable[Name]], Mapping[Any, Iterable[Name]]]
Rule = Union[str, "os.PathLike[str]", Mapping[str, Any]]
Stepsize = Union[str, float, Sequence[float], Array]


class Recorder:
    """Writes the log of one node. Threads may share it; each process needs a file of its own.

    Each call hands its line to the operating system before it returns, so a killed process loses
    at most the line that it was writing, and closing is optional.

    Events take the system's time. A simulator gives its own instead, as `time=` seconds on every call.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        node: Name,
        *,
        rule: Rule | None = None,
        constants: Mapping[str, Number] | None = None,
        algorithm: str | None = None,
        stepsize: Stepsize | None = None,
        graph: Graph | None = None,
        problem: Mapping[str, object] | None = None,
        sample: int | None = None,
    ) -> None:
        """Starts the log of `node` at `path`, in place of any earlier one, and creates its folder.

        The other arguments describe the run, and let the audit check more: `rule` is a built-in
        rule's name, a rule file or a rule as a dict, and `constants` are values for it; `stepsize`
        is a formula such as "0.1/sqrt(k)"; `graph` is a family such as "ring", pairs (from, to), or
        a mapping from a node to those it sends to.

        With `sample`, only that many coordinates of each vector are read and logged: the same ones
        on every node, and at least one of every tensor.
        """
        self._node = _name(node)
        self._log = LogFile(
            path,
            sample,
            rule=rule,
            constants=constants,
            algorithm=algorithm,
            stepsize=stepsize,
            graph=graph,
            problem=problem,
        )
        self._latest: int | None = None
        self._simulated = False

    def init(
        self, x: Vector | None = None, *, time: SupportsFloat | None = None, **variables: Vector | None
    ) -> None:
        """The node starts at `x`. Other variables of the rule may be given by name."""
        self._record("init", time, self._log.values({"x": x, **variables}))

    def send(
        self,
        peer: Name,
        *,
        id: Name | None = None,
        share: Number | None = None,
        channel: str | None = None,
        time: SupportsFloat | None = None,
    ) -> None:
        """The node is about to send to `peer`.

        `share` is the fraction of its mass that a pushed message carries; by default m sends carry
        1/(m + 1) each. `id` is needed, here and at `recv`, if messages can overtake each other, and
        `channel` if the rule has several kinds of message.
        """
        share = self._log.number("share", share)
        self._record("send", time, {"peer": _name(peer), "id": _id(id), "share": share, "channel": channel})

    def recv(
        self,
        peer: Name,
        *,
        id: Name | None = None,
        weight: Number | None = None,
        channel: str | None = None,
        time: SupportsFloat | None = None,
    ) -> None:
        """The node has received from `peer`, and the next update that mixes will use the message.

        `weight` is what the node gives to a pulled message; by default m senders have 1/(m + 1) each.
        """
        weight = self._log.number("weight", weight)
        self._record("recv", time, {"peer": _name(peer), "id": _id(id), "weight": weight, "channel": channel})

    def update(
        self,
        *,
        x: Vector | None = None,
        y: Vector | None = None,
        z: Vector | None = None,
        grad: Vector | None = None,
        step: Number | None = None,
        l: SupportsIndex | None = None,
        phase: str | None = None,
        time: SupportsFloat | None = None,
        **variables: Vector | None,
    ) -> None:
        """The node has updated, using all that it received since its previous update.

        Each variable has the value that the rule's equation gives it, before any of it is sent. In
        push-sum `x` is the value after the step, `y` the weight, `z` the estimate, `grad` the
        subgradient at `z`, `step` the factor on `grad`, and `l` AsySPA's counter. Other variables go by
        their names in the rule, and `phase` says which update this is if the rule has several.

        A vector is an array of any shape, or a list or dict of them.
        """
        values = self._log.values({"y": y, "z": z, "grad": grad, "step": step, "x": x, "l": l, **variables})
        self._record("update", time, {"phase": phase, **values})

    def close(self) -> None:
        """Closes the file."""
        self._log.close()

    def __enter__(self) -> Recorder:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _record(self, event: str, time: SupportsFloat | None, fields: Mapping[str, object]) -> None:
        row = encode(node=self._node, event=event, **fields)
        with self._log.lock:
            self._log.write(stamped(self._advance(time), row))

    def _advance(self, time: SupportsFloat | None) -> int:
        """The next event's time in nanoseconds, which is never before the last one's."""
        simulated = time is not None
        now = clock.time_ns() if time is None else _nanoseconds(time)
        if self._latest is not None:
            if simulated != self._simulated:
                raise ValueError("give time= on every call of a recorder, init included, or on none")
            if simulated and now < self._latest:
                raise ValueError(f"time={time} is before this node's last event, at {self._latest / 1e9}")
            # A system clock that is set back must not reorder the node's events.
            now = max(now, self._latest)
        self._latest, self._simulated = now, simulated
        return now


class LogFile:
    """An open log: its meta lines, and the coordinates that all its vectors share."""

    def __init__(
        self,
        path: str | os.PathLike[str],
        sample: int | None = None,
        *,
        rule: Rule | None = None,
        constants: Mapping[str, Number] | None = None,
        algorithm: str | None = None,
        stepsize: Stepsize | None = None,
        graph: Graph | None = None,
        problem: Mapping[str, object] | None = None,
    ) -> None:
        if sample is not None and operator.index(sample) < 1:
            raise ValueError(f"sample is the number of coordinates to log, so at least 1 and not {sample}")
        self._sample = sample
        self._layout: _Layout | None = None
        meta = encode(
            event="meta",
            format=FORMAT,
            algorithm=algorithm,
            rule=None if rule is None else describe_rule(rule),
            constants=_constants(constants) if constants else None,
            stepsize=stepsize,
            graph=_graph(graph),
            problem=problem,
        )
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        self._file = Path(path).open("wb", buffering=0)  # noqa: SIM115 - open as long as the recorder
        # Reentrant, so that a signal handler may log.
        self.lock = threading.RLock()
        self.write(meta)

    def write(self, *lines: str) -> None:
        unwritten = "".join(line + "\n" for line in lines).encode()
        with self.lock:
            while unwritten:
                unwritten = unwritten[self._file.write(unwritten) :]

    def close(self) -> None:
        with self.lock:
            self._file.close()

    def values(self, variables: Mapping[str, Any]) -> dict[str, object]:
        """The variables as the log holds them."""
        for name in RESERVED.intersection(variables):
            raise TypeError(f"`{name}` is a field of the log, and cannot be a variable of an init or update")
        return {name: self._value(name, value) for name, value in variables.items() if value is not None}

    def number(self, name: str, value: Any) -> float | None:
        """One number, which a program may hold as a vector of equal entries."""
        if value is None:
            return None
        tensors, layout = _split(value), self._layout
        whole = layout is not None and layout.sampled and tensors.size() == layout.size
        numbers = self._vector(name, tensors) if whole else tensors.flatten()
        # A matrix product may round its columns differently.
        if not numbers or not all(_alike(number, numbers[0]) for number in numbers):
            raise ValueError(f"{name} must be one number, and has {len(numbers)} that are not all equal")
        return numbers[0]

    def _value(self, name: str, value: Any) -> object:
        if name == "l" and not isinstance(value, float):
            return operator.index(value)
        if name in ("y", "step", "l"):
            return self.number(name, value)
        tensors = _split(value)
        if name not in ("x", "z", "grad") and tensors.size() == 1:
            return tensors.flatten()[0]
        return self._vector(name, tensors)

    def _vector(self, name: str, tensors: _Tensors) -> list[float]:
        if self._sample is None and tensors.flat:
            return tensors.flatten()
        with self.lock:
            if self._layout is None:
                self._layout = layout = _Layout(name, tensors, self._sample)
                if layout.sampled or layout.counts:
                    self.write(encode(event="meta", sampled=layout.sampled or None, tensors=layout.counts))
        return self._layout.read(name, tensors)


class _Tensors(NamedTuple):
    """A vector as it was given: one flat array, a list of tensors, or tensors with names."""

    parts: list[Any]
    names: list[str] | None = None
    flat: bool = False

    def size(self) -> int:
        return sum(_size(part) for part in self.parts if part is not None)

    def flatten(self) -> list[float]:
        return _flatten(self.parts[0] if self.flat else self.parts)


def _split(value: Any) -> _Tensors:
    if isinstance(value, Mapping):
        for key in value:
            if not isinstance(key, str):
                raise TypeError(f"expected tensors by name, not a dict with the key {key!r}")
        return _Tensors(list(value.values()), list(value))
    is_array = hasattr(value, "tolist") or hasattr(value, "shape")
    if is_array or isinstance(value, (str, bytes)) or not isinstance(value, Iterable):
        return _Tensors([value], flat=True)
    items = list(value)
    if items and all(isinstance(item, tuple) and item and isinstance(item[0], str) for item in items):
        return _split(dict(items))  # as from named_parameters()
    if any(len(getattr(item, "shape", ())) for item in items):
        return _Tensors(items)
    return _Tensors([items], flat=True)


class _Layout:
    """The tensors of a log's first vector, and which of their coordinates are logged."""

    def __init__(self, variable: str, first: _Tensors, sample: int | None) -> None:
        if any(part is None for part in first.parts):
            raise ValueError(f"{variable} holds None, whose size is not known yet: log init(x) first")
        self._names = first.names
        self._sizes = [_size(part) for part in first.parts]
        self.size = sum(self._sizes)
        names = first.names or [f"[{place}]" for place in range(len(first.parts))]
        places = [place for place, size in enumerate(self._sizes) if size]
        wanted = self.size if sample is None else max(sample, len(places))
        self.sampled = wanted < self.size
        counts = [self._sizes[place] for place in places]
        # Indices into the tensors laid end to end.
        self._indices: list[int] = []
        if self.sampled:
            if first.names:  # Nodes must agree even if their dicts are in different orders.
                places.sort(key=names.__getitem__)
            counts = _apportion(wanted, [self._sizes[place] for place in places])
            starts = [0, *itertools.accumulate(self._sizes)]
            for place, count in zip(places, counts):
                self._indices += [starts[place] + i for i in _spread(count, self._sizes[place], names[place])]
        self.counts = None if first.flat else [[names[place], n] for place, n in zip(places, counts)]
        self._plans: dict[tuple[int, ...], list[_Entries]] = {}

    def read(self, variable: str, tensors: _Tensors) -> list[float]:
        """The logged coordinates. A tensor that is None, as a frozen layer's gradient is, counts as zeros."""
        parts = self._in_order(variable, tensors)
        if len(parts) == len(self._sizes):
            sizes = tuple(size if part is None else _size(part) for part, size in zip(parts, self._sizes))
        elif any(part is None for part in parts):
            raise ValueError(f"{variable} has {len(parts)} tensors, and the first vector {len(self._sizes)}")
        else:
            sizes = tuple(map(_size, parts))
        if not self.sampled:
            return _flatten([[0.0] * size if part is None else part for part, size in zip(parts, sizes)])
        if sizes not in self._plans:
            self._plans[sizes] = self._plan(variable, sizes)
        return [number for entries in self._plans[sizes] for number in entries.read(parts[entries.place])]

    def _in_order(self, variable: str, tensors: _Tensors) -> list[Any]:
        if self._names is None or tensors.names is None or tensors.names == self._names:
            return tensors.parts
        for name in sorted(set(self._names) ^ set(tensors.names)):
            raise ValueError(f"only one of {variable} and the first vector logged has the tensor {name!r}")
        by_name = dict(zip(tensors.names, tensors.parts))
        return [by_name[name] for name in self._names]

    def _plan(self, variable: str, sizes: Sequence[int]) -> list[_Entries]:
        """Where the logged coordinates lie in tensors of these sizes, which may be a flattened copy."""
        starts = [0, *itertools.accumulate(sizes)]
        if starts[-1] != self.size:
            raise ValueError(f"{variable} has {starts[-1]} entries, and the first vector logged {self.size}")
        groups = itertools.groupby(self._indices, lambda index: bisect.bisect_right(starts, index) - 1)
        return [_Entries(place, [index - starts[place] for index in indices]) for place, indices in groups]


def _apportion(total: int, sizes: Sequence[int]) -> list[int]:
    """One for each size, and the rest of `total` in proportion to the room that is left."""
    spare, room = total - len(sizes), sum(sizes) - len(sizes)
    cuts = [0, *(spare * upto // room for upto in itertools.accumulate(size - 1 for size in sizes))]
    return [1 + high - low for low, high in zip(cuts, cuts[1:])]


def _spread(count: int, size: int, name: str) -> list[int]:
    """An index from each of `count` equal stretches. A checksum picks it, so every host picks alike."""
    cuts = [stretch * size // count for stretch in range(count + 1)]
    return [low + zlib.crc32(f"{name} {low}".encode()) % (high - low) for low, high in zip(cuts, cuts[1:])]


class _Entries:
    """Some entries of the tensor at `place`, by their indices in row-major order."""

    def __init__(self, place: int, indices: list[int]) -> None:
        self.place, self._indices = place, indices
        self._on_device: dict[object, Any] = {}

    def read(self, tensor: Any) -> list[float]:
        """Reads them without copying the tensor, as reshaping would if it is not contiguous."""
        if tensor is None:
            return [0.0] * len(self._indices)
        torch = sys.modules.get("torch")
        if torch is not None and isinstance(tensor, torch.Tensor) and tensor.layout == torch.strided:
            # One gather, so one wait for the device.
            device = tensor.device
            if device not in self._on_device:
                self._on_device[device] = torch.tensor(self._indices, device=device)
            return list(map(float, tensor.detach().take(self._on_device[device]).tolist()))
        if len(getattr(tensor, "shape", ())) and hasattr(tensor, "__getitem__"):
            return [float(tensor[_unravel(index, tensor.shape)]) for index in self._indices]
        numbers = _flatten(tensor)
        return [numbers[index] for index in self._indices]


def _unravel(index: int, shape: Sequence[int]) -> int | tuple[int, ...]:
    if len(shape) == 1:
        return index
    subscripts = []
    for length in reversed(shape):
        index, subscript = divmod(index, length)
        subscripts.append(subscript)
    return tuple(reversed(subscripts))


def _size(tensor: Any) -> int:
    shape = getattr(tensor, "shape", None)
    return len(_flatten(tensor)) if shape is None else int(math.prod(shape))


def _flatten(value: Any) -> list[float]:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, (str, bytes, Mapping)):
        raise TypeError(f"expected a number, an array or a list of them, not a {type(value).__name__}")
    if not isinstance(value, Iterable):
        return [float(value)]
    if isinstance(value, list) and set(map(type, value)) == {float}:
        return value
    return list(itertools.chain.from_iterable(map(_flatten, value)))


def _alike(a: float, b: float) -> bool:
    return math.isclose(a, b, rel_tol=1e-6) or (math.isnan(a) and math.isnan(b))


def _as_lists(value: Any) -> Any:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if not hasattr(value, "tolist"):
        raise TypeError(f"cannot log a {type(value).__name__}: pass text, numbers, lists or arrays")
    return value.tolist()


ENCODER = json.JSONEncoder(separators=(",", ":"), default=_as_lists)


def encode(**fields: object) -> str:
    """A JSON object of the fields that are not None."""
    return ENCODER.encode({key: value for key, value in fields.items() if value is not None})


def stamped(nanoseconds: int, row: str) -> str:
    """An encoded row with its time, written digit by digit: a float holds only quarter microseconds."""
    seconds, rest = divmod(abs(nanoseconds), 10**9)
    return f'{{"time":{"-" * (nanoseconds < 0)}{seconds}.{rest:09d},{row[1:]}'


def _nanoseconds(seconds: SupportsFloat) -> int:
    if not math.isfinite(seconds):
        raise ValueError(f"time must be a finite number of seconds, not {seconds}")
    return round(Fraction(seconds if isinstance(seconds, (Decimal, Fraction)) else float(seconds)) * 10**9)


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


def describe_rule(rule: Rule) -> str | dict[str, Any]:
    """A built-in rule's name, or the rule itself: a log must stand without the file that it came from."""
    if isinstance(rule, str) and not set(rule) & set("./\\"):
        return rule
    table = dict(rule) if isinstance(rule, Mapping) else _read_rule(Path(rule))
    if isinstance(table.get("constants"), Mapping):
        table["constants"] = _constants(table["constants"])
    return table


def _read_rule(path: Path) -> dict[str, Any]:
    try:
        text = path.read_text(encoding="utf-8-sig")
        if text.lstrip().startswith("{"):
            return dict(json.loads(text))
        if sys.version_info < (3, 11):
            raise ValueError("Python reads TOML from 3.11 on: pass a dict, or give the file to the audit")
        import tomllib

        return tomllib.loads(text)
    except ValueError as error:
        raise ValueError(f"cannot read the rule in {path}: {error}") from None


def _constants(constants: Mapping[str, Any]) -> dict[str, float | str]:
    """JSON has no infinity, so that goes as text."""
    numbers = {name: float(value) for name, value in constants.items()}
    return {name: value if math.isfinite(value) else str(value) for name, value in numbers.items()}
