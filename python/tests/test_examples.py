"""Runs the examples that need no PyTorch, each with and without its bugs."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
import tracking_numpy

import asyspa

ON_THIS_HOST = ["--oversubscribe", "--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo"]


@pytest.fixture
def ring(examples, tmp_path):
    def record_and_audit(*flags):
        as_root = ["--allow-run-as-root"] if os.geteuid() == 0 else []
        example = [sys.executable, examples / "ring_mpi.py", tmp_path, *flags]
        subprocess.run(["mpiexec", *ON_THIS_HOST, *as_root, "-n", "4", *example], check=True, timeout=120)
        report = asyspa.audit(tmp_path)
        return report, [finding for finding in report.findings if finding.severity == "error"]

    return record_and_audit


def test_the_correct_ring_passes(ring, tmp_path):
    report, errors = ring()
    assert (report.passed, errors) == (True, [])
    logged = sum(log.read_text().count('"update"') for log in tmp_path.iterdir())
    assert report.observed.nodes == 4
    assert report.observed.updates == logged > 20


def test_a_dropped_message_is_traced_to_the_update_that_dropped_it(ring):
    report, errors = ring("--bug", "latest-only")
    assert (report.passed, errors[0].kind) == (False, "weight-mismatch")
    lines = Path(errors[0].file).read_text().splitlines()[: errors[0].line]
    assert [json.loads(line)["event"] for line in lines[-3:]] == ["recv", "recv", "update"]


def test_counting_alone_is_found(ring):
    report, errors = ring("--bug", "own-count")
    assert not report.passed
    assert errors[0].kind in ("counter-mismatch", "uneven-steps")


def test_correct_tracking_passes_with_all_checked(tmp_path):
    report = tracking_numpy.run(tmp_path, None)
    assert (report.passed, report.findings) == (True, [])
    assert {"x", "grad", "tracker"} <= set(report.summary.checked)


@pytest.mark.parametrize(
    ("bug", "event"), [("transposed", "update"), ("zero-tracker", "init"), ("old-gradient", "update")]
)
def test_each_bug_in_tracking_is_found_in_the_tracker(tmp_path, bug, event):
    first = tracking_numpy.run(tmp_path, bug).findings[0]
    assert (first.kind, first.variable) == ("state-mismatch", "tracker")
    row = json.loads(Path(first.file).read_text().splitlines()[first.line - 1])
    assert row["event"] == event
    assert row["time"] <= 1


def test_the_tracking_script_prints_its_finding_and_fails(examples, tmp_path):
    command = [sys.executable, examples / "tracking_numpy.py", tmp_path, "--bug", "transposed"]
    process = subprocess.run(command, capture_output=True, text=True, check=False)
    assert process.returncode == 1
    assert "error: state-mismatch" in process.stdout
