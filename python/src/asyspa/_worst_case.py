"""The exact worst case of a linear rule on a log's schedule. `asyspa forms` poses it, and PEPit solves it."""

from __future__ import annotations

import json
import math
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, TypedDict, Union

from ._command import Error, Log, needs, paths, run
from ._recorder import Number, Rule, Stepsize

if TYPE_CHECKING:
    from numpy import float64
    from numpy.typing import NDArray

Functions = Union[Literal["lipschitz", "smooth"], type, tuple[type, Mapping[str, Any]]]
Where = Union[Literal["mean", "best"], int]

# Each name's class in PEPit, its parameters, and the heterogeneity that goes with it.
NAMED: dict[str, tuple[str, dict[str, float], float | None]] = {
    "lipschitz": ("ConvexLipschitzFunction", {"M": 1.0}, None),
    "smooth": ("SmoothStronglyConvexFunction", {"mu": 0.1, "L": 1.0}, 1.0),
}


class Form(TypedDict):
    """The point `start`·x₀ + Σ `gradients`ⱼ·gⱼ."""

    start: float
    gradients: list[float]


@dataclass(frozen=True, eq=False)
class WorstCase:
    """The largest gap, and a run that attains it. The run's minimizer is the origin."""

    gap: float
    start: NDArray[float64] = field(repr=False)
    points: NDArray[float64] = field(repr=False)
    """A row for each gradient that the rule takes, in causal order."""
    gradients: NDArray[float64] = field(repr=False)

    def __float__(self) -> float:
        return self.gap


def worst_case(
    log: Log,
    updates: int = 20,
    *,
    stepsize: Stepsize | None = None,
    rule: Rule | None = None,
    constants: Mapping[str, Number] | None = None,
    functions: Functions = "lipschitz",
    distance: float = 1.0,
    heterogeneity: float | None = None,
    at: Where = "mean",
    solver: str = "CLARABEL",
    **flags: Any,
) -> WorstCase:
    """The largest gap f − f* that the log's first `updates` updates can leave. Needs the extra `pep`.

    Every node starts at one point, within `distance` of a minimizer x* of f = Σ f_i. Each f_i is any
    member of `functions`: "lipschitz" is convex and 1-Lipschitz, "smooth" is 0.1-strongly convex and
    1-smooth, and any class of PEPit goes with its parameters, as in `(SmoothConvexFunction, {"L": 2})`.
    `heterogeneity` bounds each ‖∇f_i(x*)‖. It is 1 for "smooth", and otherwise unbounded.

    The gap is taken `at` the network's last "mean", at the "best" of its means from the start on, or at
    the last estimate of the node with this place in natural order. `solver` is one of CVXPY's.
    """
    kind, parameters, usual_heterogeneity = _function_class(functions)
    heterogeneity = usual_heterogeneity if heterogeneity is None else heterogeneity
    for name, bound in (("distance", distance), ("heterogeneity", heterogeneity)):
        if bound is not None and not 0 <= bound < math.inf:
            raise ValueError(f"{name} must be finite and not negative, and is {bound}")
    options = {"updates": updates, "stepsize": stepsize, "rule": rule, "constants": constants}
    forms = json.loads(run("forms", paths(log), **options, **flags).stdout)
    calls, targets = forms["gradients"], _targets(forms, at)
    _require_no_origin([*targets, *(call["point"] for call in calls)])

    estimation = _Estimation(kind, parameters, len(forms["estimates"]), distance, heterogeneity)
    for call in calls:
        estimation.take_gradient(call["node"], call["point"])
    return estimation.solve(targets, solver)


def _function_class(functions: Functions) -> tuple[type, Mapping[str, Any], float | None]:
    if isinstance(functions, str) and functions in NAMED:
        name, defaults, heterogeneity = NAMED[functions]
        return getattr(needs("PEPit.functions", "pep"), name), defaults, heterogeneity
    kind, parameters = functions if isinstance(functions, tuple) else (functions, {})
    if not (isinstance(kind, type) and issubclass(kind, needs("PEPit", "pep").Function)):
        raise ValueError(
            f'functions is "lipschitz", "smooth" or (a function class of PEPit, its parameters), not {kind!r}'
        )
    return kind, parameters, None


def _targets(forms: Mapping[str, list[Form]], at: Where) -> list[Form]:
    """The points whose least gap is to be as large as it can."""
    means, estimates = forms["means"], forms["estimates"]
    if at == "mean":
        return means[-1:]
    if at == "best":
        return [Form(start=1.0, gradients=[]), *means]
    if isinstance(at, str) or at not in range(len(estimates)):
        raise ValueError(f'at is "mean", "best" or a node from 0 to {len(estimates) - 1}, and not {at!r}')
    return [estimates[at]]


def _require_no_origin(points: Iterable[Form]) -> None:
    """Putting x* at the origin loses nothing only if moving the start moves every point with it."""
    for point in points:
        # Weights that were logged in single precision sum to 1 only so nearly.
        if abs(point["start"] - 1) > 1e-5:
            raise Error(
                f"a point of this run holds {point['start']:.6g} times the start, as under weight decay, so "
                "its gap depends on how far the optimum is from the origin, and has no worst case"
            )


class _Estimation:
    """A performance estimation problem in which x* = 0 and every f_i(x*) = 0."""

    def __init__(
        self,
        kind: type,
        parameters: Mapping[str, Any],
        nodes: int,
        distance: float,
        heterogeneity: float | None,
    ) -> None:
        pepit = needs("PEPit", "pep")
        self._problem = pepit.PEP()
        self._functions = [self._problem.declare_function(kind, **parameters) for _ in range(nodes)]
        # A free x* or f_i(x*) would give the solver directions in which nothing changes.
        origin = pepit.Point(is_leaf=False, decomposition_dict={})
        zero = pepit.Expression(is_leaf=False, decomposition_dict={})
        pulls = [pepit.Point() for _ in range(nodes - 1)]
        for function, pull in zip(self._functions, [*pulls, -sum(pulls, origin)]):
            function.add_point((origin, pull, zero))
            if heterogeneity is not None:
                self._problem.add_constraint(pull**2 <= float(heterogeneity) ** 2)
        self._start = self._problem.set_initial_point()
        self._problem.set_initial_condition(self._start**2 <= float(distance) ** 2)
        self._points: list[Any] = []
        self._gradients: list[Any] = []

    def take_gradient(self, node: int, form: Form) -> None:
        self._points.append(self._point(form))
        self._gradients.append(self._functions[node].gradient(self._points[-1]))

    def solve(self, targets: Iterable[Form], solver: str) -> WorstCase:
        cvxpy = needs("cvxpy", "pep")
        if solver.upper() not in (installed := cvxpy.installed_solvers()):
            raise ValueError(f"CVXPY has no solver {solver!r} here, only {', '.join(installed)}")
        for point in map(self._point, targets):
            first, *others = (function.value(point) for function in self._functions)
            self._problem.set_performance_metric(sum(others, first))
        with warnings.catch_warnings():
            if solver.upper() == "CLARABEL":  # whose "inaccurate" is still within its tolerance of 1e-4
                warnings.filterwarnings("ignore", "Solution may be inaccurate")
            try:
                gap = self._problem.solve(verbose=0, solver=solver)
            except cvxpy.SolverError:
                gap = None
        if gap is None:
            # Solvers also call a gap unbounded that is only very large, so infinity would claim too much.
            raise Error(
                f"{solver} finds no finite worst case. If these functions do not bound their gradients, give "
                "a heterogeneity. If the run is unstable, take a smaller stepsize or fewer updates"
            )
        numpy, start = needs("numpy", "pep"), self._start.eval()
        points, gradients = (
            numpy.reshape([vector.eval() for vector in vectors], (-1, len(start)))
            for vectors in (self._points, self._gradients)
        )
        return WorstCase(float(gap), start, points, gradients)

    def _point(self, form: Form) -> Any:
        terms = zip(form["gradients"], self._gradients)
        return sum((float(factor) * gradient for factor, gradient in terms if factor), self._start)
