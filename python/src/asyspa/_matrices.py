"""`asyspa matrices`, as SciPy matrices."""

from __future__ import annotations

import csv
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ._command import Log, needs, paths, run, scratch

if TYPE_CHECKING:
    from scipy.sparse import csr_array


@dataclass(frozen=True)
class Matrices:
    """A run's mixing matrices on its augmented graph. Rows and columns count from 0."""

    A: dict[int, csr_array] = field(repr=False)
    """Ã(k) for each instant k. Ã(0) is the initial broadcast."""
    phi: csr_array
    """Their product, the latest on the left."""
    rows: list[tuple[str, int]] = field(repr=False)
    """Each row's node and level. Level 0 is the node itself."""
    updating: dict[int, list[int]] = field(repr=False)
    """For each instant, the rows of the nodes that update."""


def matrices(log: Log, *, first: int = 0, last: int | None = None, **flags: Any) -> Matrices:
    """The matrices of the instants `first` to `last`, by default all. Needs the extra `matrices`.

    Every other flag of the command is a keyword: `rule="push-pull"`, `channel="tracker"`, `depth=30`.
    """
    io, sparse = needs("scipy.io", "matrices"), needs("scipy.sparse", "matrices")
    with scratch() as folder:
        run("matrices", paths(log), out=folder, to=last, **{"from": first}, **flags)
        read = {path.stem: sparse.csr_array(io.mmread(path)) for path in folder.glob("*.mtx")}
        rows = [(row["node"], int(row["level"])) for row in _table(folder / "rows.csv")]
        updating: dict[int, list[int]] = {}
        for row in _table(folder / "instants.csv"):
            updating.setdefault(int(row["k"]), []).append(int(row["row"]) - 1)
    phi = read.pop("phi")
    by_instant = {int(name.removeprefix("A_")): matrix for name, matrix in read.items()}
    return Matrices({k: by_instant[k] for k in sorted(by_instant)}, phi, rows, updating)


def _table(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
