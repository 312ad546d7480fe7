"""`worst_case`, against an independent implementation and against closed forms."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from PEPit.functions import SmoothConvexFunction, SmoothStronglyConvexQuadraticFunction

import asyspa

EXPECTED = Path(__file__).parents[2] / "tests" / "expected"
RECORDED = json.loads((EXPECTED / "timing.json").read_text())["worst_case"]
ALONE = [case for case in json.loads((EXPECTED / "worst-case.json").read_text()) if set(case["order"]) == {1}]
SMOOTH = (SmoothConvexFunction, {"L": 1})


def lockstep(path, nodes, rounds, rule="gradient-push"):
    """A schedule alone: every node hears from all the others in each round."""
    with asyspa.Rounds(path, rule=rule) as log:
        log.init(np.zeros(nodes))
        for _ in range(rounds):
            log.round(np.full((nodes, nodes), 1 / nodes))
    return log


@pytest.mark.parametrize("case", RECORDED, ids=lambda case: "{log}-{updates}-{functions}".format(**case))
def test_the_recorded_schedules(recorded, case):
    options = {name: case[name] for name in ("updates", "stepsize", "functions")}
    worst = asyspa.worst_case(recorded / case["log"], **options)
    assert float(worst) == worst.gap == pytest.approx(case["gap"], rel=1e-3)


@pytest.mark.parametrize("case", ALONE, ids=lambda case: str(case["scale"]))
def test_the_best_iterate_of_the_subgradient_method(path, case):
    # Its K iterates are the start and the results of K − 1 steps.
    steps, stepsize = len(case["order"]) - 1, "{scale}/k^{alpha}".format(**case)
    worst = asyspa.worst_case(lockstep(path, 1, steps), steps, stepsize=stepsize, at="best")
    assert worst.gap == pytest.approx(case["tight"], rel=1e-3)


def test_gradient_descent_meets_the_bound_of_drori_and_teboulle(path):
    worst = asyspa.worst_case(lockstep(path, 1, 5), 5, stepsize=1, functions=SMOOTH, distance=3)
    assert worst.gap == pytest.approx(3**2 / (4 * 5 + 2), rel=1e-5)


def test_a_rules_constants_reach_the_heavy_ball(path):
    quadratic = (SmoothStronglyConvexQuadraticFunction, {"mu": 0.1, "L": 1})
    options = {"rule": "sgp", "constants": {"momentum": 0.8}, "stepsize": 0.5, "functions": quadratic}
    curvature, x, velocity = np.linspace(0.1, 1, 10_000), 1, 0
    for _ in range(4):
        velocity = 0.8 * velocity + curvature * x
        x = x - 0.5 * velocity
    worst = asyspa.worst_case(lockstep(path, 1, 4), 4, **options)
    assert worst.gap == pytest.approx(max(curvature * x**2 / 2), rel=1e-3)


def test_a_nodes_own_estimate(path):
    # One step moves it to x₀ − ρ·g_i. With x₀ = x*, both 1-smooth functions then rise by at most ρ²/2.
    options = {"stepsize": 0.5, "functions": SMOOTH, "distance": 0, "heterogeneity": 1}
    log = lockstep(path, 2, 1, rule="dgd")
    assert asyspa.worst_case(log, 2, at=1, **options).gap == pytest.approx(0.25, rel=1e-3)
    assert asyspa.worst_case(log, 2, **options).gap == pytest.approx(0, abs=1e-4)


def test_the_run_that_attains_the_gap_follows_the_rule(path):
    worst = asyspa.worst_case(lockstep(path, 1, 3), 3, stepsize=0.25)
    assert worst.points[0] == pytest.approx(worst.start)
    assert worst.points[1:] == pytest.approx(worst.points[:-1] - 0.25 * worst.gradients[:-1])
    assert np.linalg.norm([worst.start, *worst.gradients], axis=1) == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("solver", ["CLARABEL", "SCS"])
def test_functions_that_may_differ_without_limit_leave_no_bound(recorded, solver):
    with pytest.raises(asyspa.Error, match="give a heterogeneity"):
        asyspa.worst_case(recorded / "uneven-ring", 3, stepsize=0.1, functions=SMOOTH, solver=solver)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"functions": "convex"}, "functions is .* not 'convex'"),
        ({"functions": (dict, {})}, "a function class of PEPit"),
        ({"distance": -1}, "distance must be"),
        ({"heterogeneity": math.nan}, "heterogeneity must be"),
        ({"at": "last"}, "at is"),
        ({"at": 4}, "a node from 0 to 3"),
        ({"solver": "mine"}, "no solver 'mine'"),
        ({"updates": 0}, "--updates"),
        ({"rule": "sgp", "constants": {"weight_decay": 0.1}}, "as under weight decay"),
    ],
)
def test_a_question_with_no_answer_is_refused(recorded, options, message):
    with pytest.raises(ValueError, match=message):
        asyspa.worst_case(recorded / "uneven-ring", **{"stepsize": 0.1, **options})
