"""These tests are of the installed package."""

import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "python" / "examples"
sys.path.insert(0, str(EXAMPLES))


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run" / "node.jsonl"


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def recorded():
    """The folder of recorded runs."""
    return ROOT / "examples"


@pytest.fixture
def examples():
    return EXAMPLES
