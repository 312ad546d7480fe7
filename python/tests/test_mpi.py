"""The mpi4py ring as real processes: audited afterwards, and followed while it runs."""

import json
import os
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

import asyspa

pytestmark = pytest.mark.mpi

ON_THIS_HOST = ["--oversubscribe", "--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo"]
CORRECT_UPDATES = 100


@pytest.fixture
def ring(examples):
    as_root = ["--allow-run-as-root"] if os.geteuid() == 0 else []
    return ["mpiexec", *ON_THIS_HOST, *as_root, "-n", "4", sys.executable, examples / "ring_mpi.py"]


@pytest.fixture
def audited(ring, tmp_path):
    def record_and_audit(*flags):
        subprocess.run([*ring, tmp_path, *flags], check=True, timeout=120)
        report = asyspa.audit(tmp_path)
        return report, [finding for finding in report.findings if finding.severity == "error"]

    return record_and_audit


def events_up_to(finding):
    lines = Path(finding["file"]).read_text().splitlines()[: finding["line"]]
    return [json.loads(line)["event"] for line in lines]


def test_the_correct_ring_passes_with_all_checked(audited, tmp_path):
    report, errors = audited()
    assert (report.passed, errors) == (True, [])
    assert set(report.summary.checked) == {"x", "y", "z", "l", "step", "grad"}
    logged = sum(log.read_text().count('"update"') for log in tmp_path.iterdir())
    assert (report.observed.nodes, report.observed.updates) == (4, logged)


def test_a_dropped_message_is_traced_to_the_update_that_dropped_it(audited):
    report, errors = audited("--bug", "latest-only")
    assert (report.passed, errors[0].kind) == (False, "weight-mismatch")
    assert events_up_to(errors[0])[-3:] == ["recv", "recv", "update"]
    assert errors[0].cause and "newest message" in errors[0].message


def test_counting_alone_is_named(audited):
    report, errors = audited("--bug", "own-count")
    assert (report.passed, errors[0].kind) == (False, "counter-mismatch")
    assert "`l = prev(l) + 1`" in errors[0].message


@contextmanager
def running(command, **options):
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


@pytest.fixture
def follow(ring, tmp_path):
    """Starts an audit, and then a job that goes wrong midway and runs until it is stopped."""

    @contextmanager
    def start(*flags):
        # The two limits only end a test that has failed.
        audit = [asyspa.binary(), "audit", "--follow", tmp_path, "--json", "--idle", "120", *flags]
        job = [*ring, tmp_path, "--seconds", "600", "--bug", "latest-only", "--after", str(CORRECT_UPDATES)]
        with running(audit, stdout=subprocess.PIPE, text=True) as auditor, running(job) as mpiexec:
            yield auditor, mpiexec

    return start


def first_error(auditor):
    for line in auditor.stdout:
        if (finding := json.loads(line)).get("severity") == "error":
            return finding
    pytest.fail("the audit ended, and printed no error")


def assert_is_the_planted_bug(finding):
    events = events_up_to(finding)
    assert (finding["kind"], events[-3:]) == ("weight-mismatch", ["recv", "recv", "update"])
    assert events.count("update") > CORRECT_UPDATES


def test_a_bug_planted_midway_is_printed_while_the_job_runs(follow):
    with follow() as (auditor, job):
        finding = first_error(auditor)
        assert (job.poll(), auditor.poll()) == (None, None)
        auditor.send_signal(signal.SIGINT)
        report = json.loads(auditor.stdout.readlines()[-1])
        assert (auditor.wait(), report["summary"]["passed"]) == (1, False)
    assert_is_the_planted_bug(finding)
    assert finding["kind"] in [listed["kind"] for listed in report["findings"]]


def test_fail_fast_ends_the_audit_while_the_job_runs(follow):
    with follow("--fail-fast") as (auditor, job):
        finding = first_error(auditor)
        report = json.loads(auditor.stdout.readlines()[-1])
        assert (auditor.wait(), job.poll(), report["summary"]["passed"]) == (1, None, False)
    assert_is_the_planted_bug(finding)
