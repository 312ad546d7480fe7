"""A mixing matrix as its links, and whether its sums fit a channel."""

from __future__ import annotations

import itertools
import math
import struct
from collections import defaultdict
from typing import Any

from ._rule import Channel

Weights = dict[tuple[int, int], float]
"""The entries W[i, j] that are not zero."""

# How far a sum may be from 1, by the precision of the entries.
DOUBLE_TOLERANCE, SINGLE_TOLERANCE = 1e-9, 1e-5


def weights(matrix: Any, nodes: int) -> Weights:
    """Reads nested lists, or a dense or sparse matrix of NumPy, SciPy or PyTorch."""
    entries: Weights = defaultdict(float)
    if hasattr(matrix, "tocoo"):
        sparse = matrix.tocoo()
        _check_shape(tuple(sparse.shape), nodes)
        for i, j, weight in zip(sparse.row.tolist(), sparse.col.tolist(), sparse.data.tolist()):
            entries[i, j] += weight
    else:
        matrix = matrix.to_dense() if hasattr(matrix, "to_dense") else matrix
        _check_shape(tuple(getattr(matrix, "shape", (nodes, nodes))), nodes)
        rows = matrix.tolist() if hasattr(matrix, "tolist") else [list(row) for row in matrix]
        _check_shape((len(rows), next((len(row) for row in rows if len(row) != nodes), nodes)), nodes)
        for i, row in enumerate(rows):
            entries.update(((i, j), float(weight)) for j, weight in itertools.compress(enumerate(row), row))
    for (i, j), weight in entries.items():
        # One minus the other weights may round to just below zero.
        if not (-DOUBLE_TOLERANCE if i == j else 0) <= weight < math.inf:
            raise ValueError(f"W[{i}, {j}] is {weight}, and a weight must be finite and not negative")
    return {link: weight for link, weight in sorted(entries.items()) if weight}


def check_sums(entries: Weights, nodes: int, channel: Channel, rule: str) -> None:
    """A sender's shares are a column and must sum to 1; so must a receiver's weights, a row."""
    rows, columns = _uneven(entries, nodes, axis=0), _uneven(entries, nodes, axis=1)
    for needed, verb, line, fault, other, crosswise in (
        (channel.pushed, "pushes", "column", columns, "row", rows),
        (channel.pulled, "pulls", "row", rows, "column", columns),
    ):
        if not (needed and fault):
            continue
        message = (
            f"the rule {rule} {verb} {' and '.join(sorted(channel.carries))}, so each {line} of W must "
            f"sum to 1, but {line} {fault[0]} sums to {fault[1]:.12g}"
        )
        if not crosswise and channel.pushed != channel.pulled:
            message += f". Its {other}s do sum to 1: is W transposed? W[i, j] is the weight from j to i"
        raise ValueError(message)


def _uneven(entries: Weights, nodes: int, axis: int) -> tuple[int, float] | None:
    """The first line whose sum is not 1, with that sum."""
    sums = [0.0] * nodes
    for link, weight in entries.items():
        sums[link[axis]] += weight
    tolerance = SINGLE_TOLERANCE if all(map(_is_single, entries.values())) else DOUBLE_TOLERANCE
    return next(((line, total) for line, total in enumerate(sums) if abs(total - 1) > tolerance), None)


def _is_single(weight: float) -> bool:
    return weight < 2 and struct.unpack("f", struct.pack("f", weight)) == (weight,)


def _check_shape(shape: tuple[int, ...], nodes: int) -> None:
    if shape != (nodes, nodes):
        raise ValueError(f"W has the shape {shape}, but init was given {nodes} rows, one for each node")
