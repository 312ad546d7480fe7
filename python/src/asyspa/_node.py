"""What `check` gives to a node, and what it takes back."""

from __future__ import annotations

import ast
import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from numpy import float64
    from numpy.typing import NDArray


@dataclass(frozen=True)
class Setup:
    """What a node knows when it starts."""

    name: int
    """Its number, from 0."""
    nodes: int
    out_neighbours: list[int]
    in_neighbours: list[int]
    x: NDArray[float64]
    """Its starting point."""
    gradient: Callable[[Any], NDArray[float64]]
    """The gradient of its function at a point."""
    rho: Callable[[int], float]
    """The stepsize ρ(k), for k from 1."""


@dataclass(frozen=True)
class Share:
    """A pushed message, with the fraction of its sender's mass that it carries."""

    message: Any
    share: float


OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
}


def stepsize_at(stepsize: str | float, k: int) -> float:
    """ρ(k) for a formula such as "0.1/(k+1)^0.5"."""

    def value(node: ast.expr) -> float:
        if isinstance(node, ast.Constant) and isinstance(node.value, (int, float)):
            return node.value
        if isinstance(node, ast.Name) and node.id == "k":
            return k
        if isinstance(node, ast.BinOp) and type(node.op) in OPERATORS:
            return OPERATORS[type(node.op)](value(node.left), value(node.right))
        if isinstance(node, ast.UnaryOp) and type(node.op) in OPERATORS:
            return OPERATORS[type(node.op)](value(node.operand))
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "sqrt" and len(node.args) == 1:
            return math.sqrt(value(node.args[0]))
        raise SyntaxError

    try:
        return float(value(ast.parse(str(stepsize).strip().replace("^", "**"), mode="eval").body))
    except SyntaxError:
        raise ValueError(f"rho needs a stepsize that is one formula in k, and not {stepsize!r}") from None
