"""Each way to install, in an empty environment whose programs then run with no Rust on the PATH."""

import os
import subprocess
import sys
import venv

import pytest

RECORD = """
log = Recorder("run/0.jsonl", 0, rule="consensus")
log.init(0.123456789)
log.update(x=0.123456789)
"""


@pytest.fixture
def wheel():
    assert "ASYSPA_WHEEL" in os.environ, "set ASYSPA_WHEEL to a built wheel"
    return os.path.abspath(os.environ["ASYSPA_WHEEL"])


class Environment:
    def __init__(self, folder):
        venv.create(folder / "venv", symlinks=True)
        self.folder, self.bin = folder, folder / "venv" / "bin"

    def install(self, *what):
        pip = [sys.executable, "-m", "pip", "--python", self.bin / "python"]
        subprocess.run([*pip, "install", "--quiet", *what], check=True)

    def run(self, program, *arguments):
        return subprocess.check_output([self.bin / program, *arguments], cwd=self.folder, env={}, text=True)


@pytest.fixture
def empty(tmp_path):
    return Environment(tmp_path)


@pytest.mark.install
def test_the_wheel_alone_records_and_audits(empty, wheel):
    empty.install("--no-index", wheel)
    # A copy of the single file, as left by an earlier release, must not take the package's place.
    (empty.folder / "asyspa_log.py").write_text("raise ImportError")
    script = f"from asyspa import Recorder, audit\n{RECORD}\nprint(audit('run').summary.checked)"
    assert empty.run("python", "-c", script) == "['x']\n"
    assert empty.run("asyspa", "audit", "run") == empty.run("python", "-m", "asyspa", "audit", "run") != ""
    script = "import asyspa\ntry: asyspa.matrices('run')\nexcept ImportError as error: print(error)"
    assert "extra [matrices]" in empty.run("python", "-c", script)


@pytest.mark.install
def test_the_wheel_finds_its_command_in_a_target_folder(empty, wheel):
    empty.install("--no-index", "--target", empty.folder, wheel)
    assert (
        empty.run("python", "-c", "import asyspa; print(asyspa.binary())") == f"{empty.folder}/bin/asyspa\n"
    )


@pytest.mark.install
def test_the_recorder_installs_without_the_command(empty, root):
    empty.install(root / "python")
    empty.run("python", "-c", f"from asyspa_log import Recorder\n{RECORD}")
    assert len((empty.folder / "run" / "0.jsonl").read_text().splitlines()) == 3


@pytest.mark.build
@pytest.mark.parametrize("url", [False, True], ids=["folder", "git"])
def test_pip_builds_the_package_from_source(empty, root, url):
    unoptimized = "maturin.build-args=--profile=dev --config=profile.dev.opt-level=0"
    empty.install("--config-settings", unoptimized, f"git+{root.as_uri()}" if url else root)
    script = f"from asyspa_log import Recorder\nimport asyspa\n{RECORD}\nprint(asyspa.audit('run').passed)"
    assert empty.run("python", "-c", script) == "True\n"
