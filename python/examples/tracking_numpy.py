"""Gradient tracking as one NumPy loop with a mixing matrix, recorded and audited.

Node i holds f_i(x) = |A_i x - b_i|^2 / 2, and hears from the two nodes before it on a ring.

    python tracking_numpy.py run
    python tracking_numpy.py run --bug old-gradient
"""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import asyspa

BUGS = {
    "zero-tracker": "start the tracker at zero, and not at the first gradient",
    "old-gradient": "forget to take the old gradient out of the tracker",
}
NODES, ROWS, DIMENSION, STEP = 6, 4, 3, 0.1


def run(folder: Path, bug: str | None) -> asyspa.Report:
    random = np.random.default_rng(1)
    A, b = random.normal(size=(NODES, ROWS, DIMENSION)) / 2, random.normal(size=(NODES, ROWS))
    eye = np.eye(NODES)
    W = 0.5 * eye + 0.3 * np.roll(eye, 1, axis=0) + 0.2 * np.roll(eye, 2, axis=0)

    def gradients(X: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.array([A[i].T @ (A[i] @ X[i] - b[i]) for i in range(NODES)])

    problem = {"kind": "least-squares", "matrices": A, "targets": b}
    log = asyspa.Rounds(folder / "rounds.jsonl", rule="gradient-tracking", stepsize=STEP, problem=problem)
    X = random.normal(size=(NODES, DIMENSION))
    G = gradients(X)
    T = np.zeros_like(G) if bug == "zero-tracker" else G
    log.init(x=X, grad=G, tracker=T)
    for _ in range(300):
        X = W @ X - STEP * T
        old, G = G, gradients(X)
        T = W @ T + G - (0 if bug == "old-gradient" else old)
        log.round(W, x=X, grad=G, tracker=T)
    log.close()

    optimum = np.linalg.lstsq(A.reshape(-1, DIMENSION), b.ravel(), rcond=None)[0]
    print(f"distance from the optimum: {np.abs(X - optimum).max():.1e}")
    return asyspa.audit(log)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path, help="where the log goes")
    parser.add_argument("--bug", choices=BUGS, help="\n".join(f"{bug}: {what}" for bug, what in BUGS.items()))
    args = parser.parse_args()
    report = run(args.folder, args.bug)
    print(report)
    sys.exit(0 if report.passed else 1)


if __name__ == "__main__":
    main()
