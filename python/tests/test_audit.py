"""`audit` and `matrices`, on the recorded runs."""

import html
import json
import pickle
import subprocess

import numpy as np
import pytest

import asyspa

STEPSIZE = "0.2/(k+1)^0.5"
CENTRES = np.array([[-1.158, 0.29], [0.21, -1.035], [2.626, 4.164], [4.103, 1.72]])


def test_the_report_is_the_commands_json(recorded):
    log = recorded / "uneven-ring"
    command = [asyspa.binary(), "audit", log, "--stepsize", STEPSIZE, "--json"]
    report = asyspa.audit(log, stepsize=STEPSIZE)
    assert report == json.loads(subprocess.check_output(command))
    assert report.observed.nodes == report["observed"]["nodes"] == 4
    assert report.passed and report
    report.assert_ok()
    with pytest.raises(AttributeError, match="no field 'findngs'"):
        report.findngs  # noqa: B018
    copy = pickle.loads(pickle.dumps(report))
    assert (copy, copy.passed, copy.claims[0].id) == (report, True, report.claims[0].id)


def test_a_failed_audit_raises_with_its_findings(recorded):
    report = asyspa.audit(sorted((recorded / "straggler").iterdir()), stepsize=0.01)
    assert not report.passed and not report
    with pytest.raises(AssertionError, match=r"error: diverged at .*rank\d\.jsonl:\d+") as raised:
        report.assert_ok()
    assert all(finding.message in str(raised.value) for finding in report.findings)


def test_one_pass_gives_a_report_too(recorded):
    whole, streamed = (asyspa.audit(recorded / "uneven-ring", stepsize=0.2, stream=s) for s in (False, True))
    assert (streamed.passed, streamed.claims, streamed.html) == (False, [], None)
    assert streamed.findings[0].kind == whole.findings[0].kind == "step-mismatch"


def test_a_pass_that_checked_no_value_is_not_ok(path):
    log = asyspa.Rounds(path, rule="push-sum")
    log.init(np.ones(2))
    for _ in range(5):
        log.round(np.full((2, 2), 0.5))
    report = asyspa.audit(log)
    assert report.passed
    with pytest.raises(AssertionError, match="No value was checked"):
        report.assert_ok()


@pytest.mark.parametrize(
    ("options", "kind"),
    [
        ({"problem": {"kind": "quadratic", "centers": CENTRES + 1}}, "gradient-mismatch"),
        ({"stepsize": np.float64(0.2)}, "step-mismatch"),
        ({"stepsize": np.full(50_000, 0.2)}, "step-mismatch"),
        ({"tau_max": 1e-5}, "declared-bound-exceeded"),
    ],
)
def test_python_values_become_flags(recorded, options, kind):
    assert kind in [finding.kind for finding in asyspa.audit(recorded / "uneven-ring", **options).findings]


def test_a_required_variable_must_have_been_checked(recorded):
    log, problem = recorded / "uneven-ring", {"kind": "quadratic", "centers": CENTRES}
    assert asyspa.audit(log, problem=problem, require=["x", "grad"]).passed
    with pytest.raises(AssertionError, match="grad"):
        asyspa.audit(log, require=["x", "grad"]).assert_ok()


def test_unreadable_input_raises_the_commands_message(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(asyspa.Error, match=r"--help\.jsonl"):
        asyspa.audit("--help.jsonl")
    with pytest.raises(asyspa.Error, match="--stepsise"):
        asyspa.audit(".", stepsise=1)


def test_a_notebook_gets_the_page_in_a_frame_that_it_cannot_leave(recorded, tmp_path):
    report = asyspa.audit(recorded / "straggler", out=tmp_path)
    assert report.html == (tmp_path / "report.html").read_text()
    frame = asyspa.audit(recorded / "straggler")._repr_html_()
    assert frame.count("<") == 2
    assert report.html.split("<head>", 1)[1] in html.unescape(frame)


def test_the_matrices_give_the_logged_weights(recorded):
    exported = asyspa.matrices(recorded / "uneven-ring", last=40)
    logged = {}
    for log in (recorded / "uneven-ring").iterdir():
        rows = [json.loads(line) for line in log.read_text().splitlines()]
        logged[str(rows[-1]["node"])] = iter([row["y"] for row in rows if row["event"] == "update"])
    start = y = np.array([level == 0 for _, level in exported.rows], dtype=float)
    assert list(exported.A) == list(range(41))
    for k, matrix in exported.A.items():
        for row in exported.updating[k] if k else ():
            assert y[row] == pytest.approx(next(logged[exported.rows[row][0]]))
        y = matrix @ y
    assert exported.phi @ start == pytest.approx(y)
    assert list(asyspa.matrices(recorded / "uneven-ring", first=7, last=8).A) == [7, 8]
