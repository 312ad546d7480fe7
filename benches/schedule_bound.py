"""Sets the schedule bound beside the exact worst case, on the first updates of the recorded runs.

    python benches/schedule_bound.py

It needs the installed package with its extra `pep`, and Python 3.11.
"""

from __future__ import annotations

import json
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import tomllib

import asyspa

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
LOGS = ("lockstep", "uneven-ring")
STEPSIZES = ("0.2/k^0.5", "1/k^0.5")
UPDATES = (10, 15)


def command(*arguments: object) -> Any:
    return json.loads(subprocess.check_output([asyspa.binary(), *map(str, arguments)]))


def noise(log: Path, stepsize: str, updates: int, worst: asyspa.WorstCase) -> list[float]:
    """‖z − x̄‖ at each update of the worst run."""

    def point(form: dict[str, Any]) -> Any:
        return worst.start + np.array(form["gradients"]) @ worst.gradients[: len(form["gradients"])]

    forms = command("forms", log, "--stepsize", stepsize, "--updates", updates)
    means = [worst.start, *map(point, forms["means"][:-1])]
    return [float(np.linalg.norm(point(call["point"]) - x)) for call, x in zip(forms["gradients"], means)]


def schedule_bound(log: Path, stepsize: str, sizes: list[float], folder: Path) -> float:
    """The bound depends on a run only through its schedule, c, d and the sizes of its noise.

    So the command computes it on a stand-in with the same ones: every f_i = |x|, from the start 1.
    """
    flags = ["--stepsize", stepsize, "--problem", log.with_suffix(".problem.toml"), "--out", folder]
    nodes = command("gsm", "--from-log", log, *flags, "--json")["nodes"]
    method = tomllib.loads((folder / "run.toml").read_text(encoding="utf-8"))["method"]
    method |= {key: method[key][: len(sizes)] for key in ("order", "increments")}
    method |= {"steps": len(sizes), "start": [1], "noise": {"kind": "fixed", "direction": [1], "size": sizes}}
    run = {"format": 1, "problem": {"kind": "abs", "centers": [[0]] * nodes}, "method": method}
    (folder / "short.json").write_text(json.dumps(run))
    report = command("gsm", folder / "short.json", "--json")
    assert (report["observed"]["c"], report["observed"]["d"]) == (1, 1)
    return float(report["schedule_bound"])


def main() -> None:
    print("| log | ρ(k) | updates | worst case | schedule bound | ratio |\n" + "|---" * 6 + "|")
    with tempfile.TemporaryDirectory() as folder:
        for log in (EXAMPLES / name for name in LOGS):
            for stepsize in STEPSIZES:
                for updates in UPDATES:
                    # The bound speaks of x̄ before each update, so not of the last one's result.
                    worst = asyspa.worst_case(log, updates - 1, stepsize=stepsize, at="best")
                    bound = schedule_bound(log, stepsize, noise(log, stepsize, updates, worst), Path(folder))
                    figures = f"{worst.gap:.3f} | {bound:.2f} | {bound / worst.gap:.1f}"
                    print(f"| `{log.name}` | `{stepsize}` | {updates} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
