"""Textbook loops in NumPy, recorded with `Rounds`, pass under their rules."""

import numpy as np
import pytest
import scipy.sparse

import asyspa

N, STEP = 4, 0.05
RANDOM = np.random.default_rng(1)
CENTRES, START = RANDOM.normal(size=(2, N, 3))
PROBLEM = {"kind": "quadratic", "centers": CENTRES}
LINKS = np.eye(N) + np.roll(np.eye(N), 1, axis=0)
LINKS[2, 0] = 1
UNEQUAL = LINKS * RANDOM.uniform(1, 2, (N, N))
COLUMNS, ROWS = UNEQUAL / UNEQUAL.sum(axis=0), UNEQUAL / UNEQUAL.sum(axis=1, keepdims=True)


def start(path, rule, **variables):
    log = asyspa.Rounds(path, rule=rule, stepsize=STEP, problem=PROBLEM)
    log.init(**{"x": START, **variables})
    return log


def assert_clean(log, *variables):
    report = asyspa.audit(log, require=variables)
    assert [finding for finding in report.findings if finding.severity == "error"] == []
    report.assert_ok()
    return report


@pytest.mark.parametrize(
    "form",
    [np.array, np.ndarray.tolist, scipy.sparse.csr_array, scipy.sparse.dok_array, scipy.sparse.lil_matrix],
)
def test_gradient_push_with_a_matrix_in_any_form(path, form):
    log, X, Y = start(path, "gradient-push"), START, np.ones_like(START)
    for _ in range(30):
        X, Y = COLUMNS @ X, COLUMNS @ Y
        Z = X / Y
        X = X - STEP * (Z - CENTRES)
        log.round(form(COLUMNS), x=X, y=Y, z=Z, grad=Z - CENTRES, step=STEP)
    report = assert_clean(log, "x", "y", "z", "grad", "step")
    assert (report.observed.instants, report.observed.messages, report.findings) == (30, 150, [])


def test_push_pull_with_a_matrix_for_each_channel(path):
    X = START
    T = G = X - CENTRES
    log = start(path, "push-pull", tracker=T)
    for _ in range(30):
        X = ROWS @ X - STEP * T
        old, G = G, X - CENTRES
        T = COLUMNS @ (T + G - old)
        log.round({"x": ROWS, "tracker": COLUMNS}, x=X, grad=G, tracker=T)
    assert_clean(log, "x", "grad", "tracker")


def test_an_overlapped_step_is_a_phase_with_no_exchange(path):
    log, X, y = start(path, "sgp-overlap"), START, np.ones(N)
    for _ in range(30):
        Z = X / y[:, None]
        X = X - STEP * (Z - CENTRES)
        log.round(None, phase="step", x=X, y=y, z=Z, grad=Z - CENTRES)
        X, y = COLUMNS @ X, COLUMNS @ y
        log.round(COLUMNS, phase="mix", x=X, y=y)
    assert_clean(log, "x", "y", "z")


@pytest.mark.parametrize("rule", ["dgd", "consensus"])
def test_a_matrix_may_change_each_round(path, rule):
    log, X = start(path, rule), START
    for k in range(40):
        W, pair = np.eye(N), [k % N, (k + 1) % N]
        W[np.ix_(pair, pair)] = [[0.7, 0.3], [0.3, 0.7]]
        X = W @ X
        if rule == "dgd":
            X = X - STEP * (X - CENTRES)
        log.round(W, x=X)
    assert assert_clean(log, "x").findings == []


def test_a_rule_of_ones_own_in_single_precision(tmp_path):
    rule = {"format": 1, "estimate": "x", "update": {"x": "pull(x) - rho(k) * gradient(prev(x))"}}
    W, X = (np.float32(0.3) * np.roll(np.eye(N), 1, 0) + 0.7 * np.eye(N)).astype("f"), START.astype("f")
    log = start(tmp_path, rule, x=X)
    for _ in range(30):
        X = W @ X - np.float32(STEP) * (X - CENTRES.astype("f"))
        log.round(W, x=X)
    assert log.path == tmp_path / "rounds.jsonl"
    assert_clean(log, "x")


@pytest.mark.parametrize(
    ("rule", "W", "variables", "message"),
    [
        ("gradient-push", COLUMNS.T, {}, "pushes x and y, so each column .* is W transposed"),
        ("dgd", ROWS.T, {}, "pulls x, so each row .* is W transposed"),
        ("dgd", LINKS, {}, "row 0 sums to 2$"),
        ("dgd", np.full((N, N), 0.2499), {}, r"sums to 0\.9996$"),
        ("push-pull", ROWS, {}, "pushes h"),
        ("push-pull", {"x": ROWS}, {}, r"a matrix for each of \['x', 'tracker'\]"),
        ("dgd", 2 * np.eye(N) - ROWS, {}, r"W\[0, 3\] is -"),
        ("dgd", ROWS * np.nan, {}, "must be finite"),
        ("dgd", np.eye(3), {}, r"shape \(3, 3\), but init was given 4 rows"),
        ("dgd", ROWS, {"x": START.T}, "x has 3 rows"),
        ("dgd", ROWS, {"traker": START}, "no variable `traker`"),
        ("dgd", ROWS, {"phase": "mix"}, "no phase `mix`"),
    ],
)
def test_a_round_that_does_not_fit_is_refused_at_once_and_writes_nothing(path, rule, W, variables, message):
    log = start(path, rule)
    before = path.read_text()
    with pytest.raises(ValueError, match=message):
        log.round(W, **variables)
    assert path.read_text() == before


def test_an_unknown_rule_or_constant_is_refused_before_the_file_is_touched(path):
    with pytest.raises(asyspa.Error, match="gradient-traking"):
        asyspa.Rounds(path, rule="gradient-traking")
    with pytest.raises(ValueError, match="no constant `moment`"):
        asyspa.Rounds(path, rule="sgp", constants={"moment": 0.9})
    assert not path.exists()
