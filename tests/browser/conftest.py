"""Audits logs with the binary that ASYSPA names, and opens their reports in headless Chromium."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).resolve().parents[2]
QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="session")
def asyspa():
    binary = Path(os.environ.get("ASYSPA", ROOT / "target/debug/asyspa")).resolve()

    def run(*arguments):
        done = subprocess.run(
            [binary, *map(str, arguments)], cwd=ROOT, capture_output=True, text=True, check=False
        )
        assert done.returncode in (0, 1), done.stderr

    return run


@pytest.fixture(scope="session")
def report(asyspa, tmp_path_factory):
    """Runs a command with --out, once for all tests, and gives its folder and its JSON."""
    written = {}

    def write(*arguments):
        if arguments not in written:
            out = tmp_path_factory.mktemp("report")
            asyspa(*arguments, "--out", out)
            written[arguments] = out, json.loads((out / "report.json").read_text(encoding="utf-8"))
        return written[arguments]

    return write


@pytest.fixture(scope="session")
def chromium():
    found = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    assert found, "these tests need chromium on PATH"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=found, args=QUIET)


@pytest.fixture
def visit(chromium):
    """Opens a folder's report. The test fails if the page is too large, errs or asks for anything."""
    page = chromium.new_page(viewport={"width": 1280, "height": 900})
    faults = []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: faults.append(message.text))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.is_navigation_request() or faults.append(request.url))

    def go(folder, fragment=""):
        assert (folder / "report.html").stat().st_size < 2_000_000
        page.goto((folder / "report.html").as_uri() + fragment)
        return page

    yield go
    page.close()
    assert faults == []
