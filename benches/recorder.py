"""Times one recorded update of a large model, sampled and whole, beside the optimizer's own step.

    python benches/recorder.py

It needs the installed package and NumPy, and uses PyTorch too if that is there.
"""

from __future__ import annotations

import importlib.util
import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from asyspa import Recorder

TENSORS = 100


def median_cpu_ms(work: Callable[[], object], between: Callable[[], object], repeats: int) -> float:
    """`between` runs before each repeat, and leaves the caches as cold as a training step does."""
    times = []
    for _ in range(repeats):
        between()
        start = time.thread_time()
        work()
        times.append(time.thread_time() - start)
    return 1e3 * statistics.median(times)


def measure(library: str, wrap: Callable[[Any], Any], parameters: int, sample: int | None) -> None:
    random = np.random.default_rng(1)
    shape = (100, parameters // TENSORS // 100)
    arrays = [[random.standard_normal(shape, np.float32) for _ in range(TENSORS)] for _ in range(3)]
    x, z, grad = ({f"layer{i}.weight": wrap(array) for i, array in enumerate(group)} for group in arrays)

    def descend() -> None:
        for weights, gradient in zip(arrays[0], arrays[2]):
            weights -= 0.01 * gradient

    repeats = 3 if sample is None else 100
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "rank0.jsonl")
        with Recorder(path, 0, sample=sample) as log:
            log.init(x)
            before = path.stat().st_size
            update = median_cpu_ms(lambda: log.update(x=x, y=1.0, z=z, grad=grad), descend, repeats)
        kilobytes = (path.stat().st_size - before) / repeats / 1e3
    step = median_cpu_ms(descend, lambda: None, 20)
    print(
        f"| {library} | {parameters:,} | {sample} | {update:,.2f} ms | {kilobytes:,.1f} kB | {step:.1f} ms |"
    )


def main() -> None:
    libraries: dict[str, Callable[[Any], Any]] = {"NumPy": lambda array: array}
    if importlib.util.find_spec("torch"):
        import torch

        libraries["PyTorch"] = lambda array: torch.nn.Parameter(torch.from_numpy(array))
    print("| tensors | parameters | `sample` | one update | its line | x −= 0.01·grad |\n" + "|---" * 6 + "|")
    for library, wrap in libraries.items():
        for sample in (64, 1024):
            measure(library, wrap, 10**7, sample)
    measure("NumPy", libraries["NumPy"], 10**6, None)


if __name__ == "__main__":
    main()
