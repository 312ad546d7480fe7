"""AsySPA (arXiv 1808.04118, Algorithm 2) on a directed ring of MPI processes, with recording.

Rank i holds f_i(x) = |x - c_i|^2 / 2, so the sum is least at the mean of the centres c_i. Rank 0
is three times slower than the others.

    mpiexec -n 4 python ring_mpi.py run
    mpiexec -n 4 python ring_mpi.py run --bug latest-only
    asyspa audit run

To catch a bug while the job runs, give it `--seconds 600 --bug latest-only --after 500`, and start
`asyspa audit --follow run --fail-fast` beside it.
"""

from __future__ import annotations

import argparse
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
from mpi4py import MPI
from numpy.typing import NDArray

from asyspa import Recorder

BUGS = {
    "latest-only": "of the messages waiting, use only the latest",
    "own-count": "take the stepsize from the node's own count of updates",
}
STEPSIZE = "0.5/k^0.75"
# A node waits while its weight is below this, since a step moves z by step / y times the gradient.
LEAST_WEIGHT = 0.1


def stepsize(k: int) -> float:
    return float(0.5 / k**0.75)


class Message(NamedTuple):
    x: NDArray[np.float64]
    y: float
    l: int


class Node:
    """One rank's state. `held` has its own share first, then what has arrived since its update."""

    def __init__(self, comm: MPI.Comm, centre: NDArray[np.float64], log: Recorder) -> None:
        self.comm, self.centre, self.log = comm, centre, log
        self.bug: str | None = None
        self.source, self.target = (comm.rank - 1) % comm.size, (comm.rank + 1) % comm.size
        self.requests: list[MPI.Request] = []
        self.received = self.updates = 0
        self.z = np.zeros_like(centre)
        log.init(self.z)
        self.push(Message(self.z, 1.0, 1))

    def push(self, state: Message) -> None:
        half = Message(state.x / 2, state.y / 2, state.l)
        self.held = [half]
        self.log.send(self.target)
        self.requests.append(self.comm.isend(half, self.target))

    def receive(self) -> None:
        while self.comm.iprobe(self.source):
            message = self.comm.recv(source=self.source)
            self.log.recv(self.source)
            self.received += 1
            if self.bug == "latest-only":
                del self.held[1:]
            self.held.append(message)

    def weight(self) -> float:
        return sum(message.y for message in self.held)

    def update(self) -> None:
        w, y = np.sum([message.x for message in self.held], axis=0), self.weight()
        own = self.held[0].l
        latest = own if self.bug == "own-count" else max(message.l for message in self.held)
        # Catching up on the stepsizes that faster nodes have used gives every f_i the same weight.
        step = sum(stepsize(k) for k in range(own, latest + 1))
        self.z = w / y
        grad = self.z - self.centre
        state = Message(w - step * grad, y, latest + 1)
        self.log.update(x=state.x, y=y, z=self.z, grad=grad, step=step, l=state.l)
        self.updates += 1
        self.push(state)

    def finish(self) -> None:
        """Takes in, unused, what is still on its way: MPI cannot end before."""
        sent = self.comm.allgather(len(self.requests))[self.source]
        for _ in range(sent - self.received):
            self.comm.recv(source=self.source)
        MPI.Request.waitall(self.requests)


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path, help="where the logs go")
    parser.add_argument("--seconds", type=float, default=2.0, help="how long to run (default: 2)")
    parser.add_argument("--bug", choices=BUGS, help="\n".join(f"{bug}: {what}" for bug, what in BUGS.items()))
    parser.add_argument("--after", type=int, default=0, help="how many updates a rank makes before the bug")
    return parser.parse_args()


def main() -> None:
    args, comm = arguments(), MPI.COMM_WORLD
    centres = np.array([[rank, rank**2] for rank in range(comm.size)], dtype=np.float64)
    with Recorder(
        args.folder / f"rank{comm.rank}.jsonl",
        node=comm.rank,
        stepsize=STEPSIZE,
        graph="ring",
        problem={"kind": "quadratic", "centers": centres},
    ) as log:
        comm.Barrier()
        node = Node(comm, centres[comm.rank], log)
        deadline = time.monotonic() + args.seconds
        while time.monotonic() < deadline:
            time.sleep(0.006 if comm.rank == 0 else 0.002)  # stands for computing a real gradient
            node.bug = args.bug if node.updates >= args.after else None
            node.receive()
            if node.weight() >= LEAST_WEIGHT:
                node.update()
        node.finish()
    estimates = comm.gather(node.z)
    if estimates is not None:
        print(f"estimate {np.mean(estimates, axis=0).round(2)}, optimum {centres.mean(axis=0)}")


if __name__ == "__main__":
    main()
