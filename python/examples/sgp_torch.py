"""Stochastic gradient push with momentum, on a small PyTorch model over gloo, recorded and audited.

Three processes on this host fit y = sin(3 x_0) + x_1, each from its own random batches. Only 32
of the model's 1,185 parameters are logged.

    python sgp_torch.py run
    python sgp_torch.py run --bug unmixed-layer
"""

from __future__ import annotations

import argparse
import os
import sys
import tempfile
from pathlib import Path

import torch
import torch.distributed as dist

import asyspa

BUGS = {
    "unmixed-layer": "leave the last layer out of the gossip",
    "undivided": "take the gradient at the mass x, and not at the estimate x / y",
}
SENDS_TO = {0: [1, 2], 1: [2], 2: [0]}
STEP, MOMENTUM, UPDATES = 0.02, 0.9, 100


def make_model() -> torch.nn.Module:
    torch.manual_seed(0)
    model = torch.nn.Sequential()
    model.add_module("input", torch.nn.Linear(2, 32))
    model.add_module("first", torch.nn.Tanh())
    model.add_module("hidden", torch.nn.Linear(32, 32))
    model.add_module("second", torch.nn.Tanh())
    model.add_module("head", torch.nn.Linear(32, 1))
    return model


def gossip(tensors: list[torch.Tensor], rank: int, log: asyspa.Recorder) -> None:
    """Splits the tensors equally with the out-neighbours, and adds what the in-neighbours send."""
    share = torch.nn.utils.parameters_to_vector(tensors) / (len(SENDS_TO[rank]) + 1)
    requests = []
    for peer in SENDS_TO[rank]:
        log.send(peer)
        requests.append(dist.isend(share, peer))
    total, received = share.clone(), torch.empty_like(share)
    for peer in (peer for peer, targets in SENDS_TO.items() if rank in targets):
        dist.recv(received, peer)
        log.recv(peer)
        total += received
    for request in requests:
        request.wait()
    torch.nn.utils.vector_to_parameters(total, tensors)


def train(rank: int, meeting_place: str, folder: Path, bug: str | None) -> None:
    dist.init_process_group("gloo", init_method=meeting_place, rank=rank, world_size=len(SENDS_TO))
    torch.set_num_threads(1)
    model = make_model()
    torch.manual_seed(1 + rank)
    # The optimizer steps on the mass x. The model holds the estimate z = x / y.
    z = dict(model.named_parameters())
    x, y = {name: tensor.detach().clone() for name, tensor in z.items()}, torch.ones(1)
    optimizer = torch.optim.SGD(x.values(), lr=STEP, momentum=MOMENTUM)
    mixed = [tensor for name, tensor in x.items() if not (bug == "unmixed-layer" and "head" in name)]

    log = asyspa.Recorder(
        folder / f"rank{rank}.jsonl",
        rank,
        rule="sgp",
        constants={"momentum": MOMENTUM},
        stepsize=STEP,
        sample=32,
    )
    log.init(x)
    for _ in range(UPDATES):
        gossip([*mixed, y], rank, log)
        model.load_state_dict(x if bug == "undivided" else {name: tensor / y for name, tensor in x.items()})
        batch = 2 * torch.rand(64, 2) - 1
        loss = (model(batch)[:, 0] - torch.sin(3 * batch[:, 0]) - batch[:, 1]).square().mean()
        grad = dict(zip(z, torch.autograd.grad(loss, list(z.values()))))
        for name, tensor in x.items():
            tensor.grad = grad[name].clone()
        optimizer.step()
        log.update(x=x, y=y, z=z, grad=grad, step=STEP)
    log.close()
    if rank == 0:
        print(f"last loss: {loss.item():.3f}")
    dist.barrier()
    dist.destroy_process_group()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path, help="where the logs go")
    parser.add_argument("--bug", choices=BUGS, help="\n".join(f"{bug}: {what}" for bug, what in BUGS.items()))
    args = parser.parse_args()
    os.environ["GLOO_SOCKET_IFNAME"] = "lo0" if sys.platform == "darwin" else "lo"
    with tempfile.TemporaryDirectory() as scratch:
        meeting_place = Path(scratch, "store").as_uri()
        torch.multiprocessing.spawn(train, (meeting_place, args.folder, args.bug), nprocs=len(SENDS_TO))
    report = asyspa.audit([args.folder / f"rank{rank}.jsonl" for rank in SENDS_TO])
    print(report)
    sys.exit(0 if report.passed else 1)


if __name__ == "__main__":
    main()
