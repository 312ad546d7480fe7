"""Runs the mpi4py example under Open MPI, and audits what it records."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parent.parent
ON_THIS_HOST = ["--oversubscribe", "--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo"]

pytestmark = pytest.mark.skipif(
    "ASYSPA" not in os.environ and "CI" not in os.environ, reason="set ASYSPA to the asyspa binary"
)


def record_and_audit(folder, *flags):
    as_root = ["--allow-run-as-root"] if os.geteuid() == 0 else []
    example = [sys.executable, PACKAGE / "examples" / "ring_mpi.py", folder, *flags]
    environment = {**os.environ, "PYTHONPATH": str(PACKAGE)}
    subprocess.run(
        ["mpiexec", *ON_THIS_HOST, *as_root, "-n", "4", *example], env=environment, check=True, timeout=120
    )
    audit = subprocess.run(
        [os.environ["ASYSPA"], "audit", folder, "--json"], capture_output=True, text=True, check=False
    )
    assert audit.returncode in (0, 1), audit.stderr
    report = json.loads(audit.stdout)
    errors = [finding for finding in report["findings"] if finding["severity"] == "error"]
    return audit.returncode, errors, report


def test_the_correct_program_passes(tmp_path):
    code, errors, report = record_and_audit(tmp_path)
    assert (code, errors) == (0, [])
    logged = sum(log.read_text().count('"update"') for log in tmp_path.iterdir())
    assert report["observed"]["nodes"] == 4
    assert report["observed"]["updates"] == logged > 20


def test_a_dropped_message_is_traced_to_the_update_that_dropped_it(tmp_path):
    code, errors, _ = record_and_audit(tmp_path, "--bug", "latest-only")
    assert (code, errors[0]["kind"]) == (1, "weight-mismatch")
    lines = Path(errors[0]["file"]).read_text().splitlines()[: errors[0]["line"]]
    assert [json.loads(line)["event"] for line in lines[-3:]] == ["recv", "recv", "update"]


def test_counting_alone_is_found(tmp_path):
    code, errors, _ = record_and_audit(tmp_path, "--bug", "own-count")
    assert code == 1
    assert errors[0]["kind"] in ("counter-mismatch", "uneven-steps")
