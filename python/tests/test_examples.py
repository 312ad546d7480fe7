"""Runs the NumPy example, with and without its bugs."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
import tracking_numpy


def test_correct_tracking_passes_with_all_checked(tmp_path):
    report = tracking_numpy.run(tmp_path, None)
    assert (report.passed, report.findings) == (True, [])
    assert {"x", "grad", "tracker"} <= set(report.summary.checked)


@pytest.mark.parametrize(
    ("bug", "event", "equation"),
    [
        ("zero-tracker", "init", "`tracker = 0`"),
        ("old-gradient", "update", "`tracker = pull(tracker) + grad`"),
    ],
)
def test_each_bug_in_tracking_is_named(tmp_path, bug, event, equation):
    first = tracking_numpy.run(tmp_path, bug).findings[0]
    assert (first.kind, first.variable) == ("state-mismatch", "tracker")
    assert first.cause and equation in first.message
    row = json.loads(Path(first.file).read_text().splitlines()[first.line - 1])
    assert row["event"] == event
    assert row["time"] <= 1


def test_the_tracking_script_prints_its_finding_and_fails(examples, tmp_path):
    command = [sys.executable, examples / "tracking_numpy.py", tmp_path, "--bug", "old-gradient"]
    process = subprocess.run(command, capture_output=True, text=True, check=False)
    assert process.returncode == 1
    assert "error: state-mismatch" in process.stdout
