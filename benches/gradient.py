"""Times the logistic gradient beside the same computation in NumPy, on one thread.

    python benches/gradient.py covtype.data.gz

The file is Covertype in UCI's layout, whole or in part. Its rows are repeated up to 581,012.
The two programs take turns at the same points, and their gradients must agree.
"""

import argparse
import json
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_info, threadpool_limits  # type: ignore[import-untyped]

Matrix = NDArray[np.float64]

ROWS = 581_012
FEATURES = 54
CLASSES = 7
ROOT = Path(__file__).resolve().parent.parent


def numpy_gradient(samples: Matrix, one_hot: Matrix, x: Matrix) -> Matrix:
    """The gradient by two matrix products, as the paper's authors compute it.

    `samples` is features x rows, `one_hot` is classes x rows and `x` is features x classes.
    """
    scores = x.T @ samples
    odds = np.exp(scores - scores.max()).T
    probabilities = odds / odds.sum(axis=1, keepdims=True)
    gradient: Matrix = x - samples @ (one_hot.T - probabilities)
    return gradient


def preprocess(table: Matrix) -> tuple[Matrix, Matrix]:
    """Standardizes the columns that are not 0/1, appends a constant and encodes the labels."""
    features, labels = table[:, :-1].copy(), table[:, -1]
    measured = ~np.isin(features, (0, 1)).all(axis=0)
    columns = features[:, measured]
    features[:, measured] = (columns - columns.mean(axis=0)) / columns.std(axis=0)
    samples = np.ascontiguousarray(np.vstack([features.T, np.ones(len(table))]))
    return samples, (np.unique(labels)[:, None] == labels).astype(np.float64)


def write_repeated(table: Matrix, path: Path) -> None:
    """Saves the rows of `table` over and over, up to ROWS."""
    lines = [",".join(f"{value:.10g}" for value in row) + "\n" for row in table.tolist()]
    with path.open("w") as file:
        file.writelines(lines[row % len(lines)] for row in range(ROWS))


def compare(name: str, table: Matrix, program: Path, repeats: int) -> None:
    """Prints a row of the results: the median times on this data, and their ratio."""
    samples, one_hot = preprocess(np.resize(table, (ROWS, table.shape[1])))
    random = np.random.default_rng(1)
    theirs, ours, worst = [], [], 0.0
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "rows.csv")
        write_repeated(table, path)
        pipe = subprocess.PIPE
        with subprocess.Popen([program, path], stdin=pipe, stdout=pipe, text=True) as child:
            assert child.stdin and child.stdout
            for _ in range(repeats):
                x = random.normal(scale=0.3, size=(len(samples), len(one_hot)))
                print(json.dumps(x.ravel().tolist()), file=child.stdin, flush=True)
                answer = json.loads(child.stdout.readline())
                ours.append(answer["seconds"])
                start = time.perf_counter()
                expected = numpy_gradient(samples, one_hot, x).ravel()
                theirs.append(time.perf_counter() - start)
                error = np.linalg.norm(answer["gradient"] - expected) / np.linalg.norm(expected)
                worst = max(worst, float(error))
    if worst > 1e-10:
        raise SystemExit(f"{name}: the gradients differ by {worst:.1e}")
    slow, fast = statistics.median(theirs), statistics.median(ours)
    print(f"{name:10} {slow * 1e3:8.1f} ms {fast * 1e3:8.1f} ms {slow / fast:6.1f} {worst:11.0e}")


def build() -> Path:
    """Builds the Rust side, and returns its path."""
    command = "cargo build --release -p asyspa-problems --example time_gradient"
    messages = subprocess.check_output([*command.split(), "--message-format=json"], cwd=ROOT)
    executables = (json.loads(line).get("executable") for line in messages.splitlines())
    return Path(next(filter(None, executables)))


def main() -> None:
    """Compares the two on Covertype and on dense random data of the same shape."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("covertype", type=Path, help="Covertype in UCI's layout, plain or gzipped")
    parser.add_argument("--repeats", type=int, default=21, help="gradients timed on each side")
    arguments = parser.parse_args()
    program = build()
    random = np.random.default_rng(0)
    dense = random.normal(size=(20_000, FEATURES + 1)).round(2)
    dense[:, -1] = random.integers(CLASSES, size=len(dense))
    kernels = ", ".join(str(pool.get("architecture")) for pool in threadpool_info())
    print(f"{ROWS:,} rows, one thread, NumPy {np.__version__} with BLAS kernel {kernels}")
    print(f"{'data':10} {'NumPy':>11} {'asyspa':>11} {'ratio':>6} {'difference':>11}")
    with threadpool_limits(1):
        covertype = np.loadtxt(arguments.covertype, delimiter=",")
        compare("Covertype", covertype, program, arguments.repeats)
        compare("dense", dense, program, arguments.repeats)


if __name__ == "__main__":
    main()
