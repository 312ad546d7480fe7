"""Times whole `asyspa` commands beside their baselines, and prints a Markdown table.

    cargo build --release
    python benches/commands.py                   # every case; about 4 GB of logs
    python benches/commands.py polars stream     # the readers alone
    python benches/commands.py polars --size 0.05

Needs numpy, polars and scipy, on Linux or macOS. Each time is the best of a few runs. The targets
are meant for --size 1.
"""

import argparse
import json
import multiprocessing
import os
import re
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, TypeVar

ROOT = Path(__file__).resolve().parent.parent
STEPSIZE = "0.5/k^0.75"
T = TypeVar("T")


def apart(function: Callable[..., T], *arguments: object) -> T:
    """Calls `function` in a process of its own.

    A command's peak memory starts from that of the process that launches it, so this one must
    never load polars or a log.
    """
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def write_times(path: Path, nodes: int, updates: int, slowdown: float) -> None:
    """A CSV log of times and ids. Each node sends to the next two; node 0 is `slowdown` times slower."""
    import numpy as np
    import polars as pl

    random = np.random.default_rng(1)
    period = 50_000  # microseconds
    end = period * updates / (nodes - 1 + 1 / slowdown)
    blocks = []
    for node in range(nodes):
        own = period * (slowdown if node == 0 else 1)
        ticks = np.cumsum(own * random.uniform(0.5, 1.5, int(2 * end / own) + 1)).round()
        ticks = ticks[ticks <= end]
        blocks.append((ticks, node, 0, -1))
        for peer in ((node + 1) % nodes, (node + 2) % nodes):
            # Delays are shorter than the shortest period, so a link's n-th recv is of its n-th send.
            arrivals = ticks + random.integers(period // 50, period // 2, len(ticks))
            blocks += [(ticks, node, 1, peer), (arrivals[arrivals <= end], peer, 2, node)]
    who, kind, other = np.repeat(
        np.array([b[1:] for b in blocks], np.int16), [len(b[0]) for b in blocks], 0
    ).T
    columns = {
        "time": np.concatenate([block[0] for block in blocks]) / 1e6,
        "node": who,
        "event": pl.Series(["update", "send", "recv"]).gather(kind),
        "peer": other,
        "id": np.concatenate([np.arange(len(block[0])) for block in blocks]),
    }
    table = pl.DataFrame(columns).sort("time", maintain_order=True)
    is_message = pl.col("peer") >= 0
    table.with_columns(pl.when(is_message).then(pl.col("peer", "id"))).write_csv(path, float_precision=6)


def write_table(source: Path, path: Path) -> None:
    """The JSON Lines log `source`, whose vectors have one number, as CSV."""
    import polars as pl

    table = pl.read_ndjson(source, infer_schema_length=1000).filter(pl.col("event") != "meta")
    fields = ["time", "node", "event", "peer", "id", "x", "y", "z", "grad", "step", "l"]
    table = table.select(name for name in fields if name in table.columns)
    table.with_columns(pl.col(pl.List(pl.Float64)).list.first()).write_csv(path)


def polars_load(path: Path, repeats: int) -> float:
    """The seconds that polars takes to load a log, without starting Python or importing it."""
    import polars as pl

    read = pl.read_csv if path.suffix == ".csv" else pl.read_ndjson
    return min(timeit.repeat(lambda: read(path, infer_schema_length=1000), number=1, repeat=repeats))


def scipy_step(nodes: int, depth: int) -> float:
    """The seconds of one product Ã(k)·Φ, sparse times dense, when node 0 updates."""
    import numpy as np
    from scipy import sparse  # type: ignore[import-untyped, unused-ignore]

    size = nodes * (depth + 1)
    step = np.eye(size, k=nodes)
    step[range(nodes), range(nodes)] = 1
    step[[0, nodes * (depth // 2) + 1, nodes * depth + 2], 0] = 1 / 3
    matrix, phi = sparse.csr_array(step), np.random.default_rng(1).random((size, size))
    return min(timeit.repeat(lambda: matrix @ phi, number=200, repeat=5)) / 200


@dataclass(frozen=True)
class Cost:
    seconds: float
    peak_bytes: int
    output: str

    def __str__(self) -> str:
        return f"{self.seconds:.3g} s, {self.peak_bytes / 1e6:.0f} MB"

    def observed(self, name: str) -> int:
        return int(json.loads(self.output)["observed"][name])


@dataclass(frozen=True)
class Row:
    work: str
    product: str
    baseline: str
    result: str
    target: str
    met: bool

    def __str__(self) -> str:
        cells = [self.work, self.product, self.baseline, self.result, self.target]
        return f"| {' | '.join(cells)} | {'yes' if self.met else 'no'} |"


@dataclass(frozen=True)
class Bench:
    binary: Path
    scratch: Path
    size: float
    repeats: int
    earlier: Path | None

    def scaled(self, count: int) -> int:
        return max(1, round(count * self.size))

    def once(self, *arguments: object, stdin: IO[bytes] | None = None) -> Cost:
        command = [str(part) for part in (self.binary, *arguments)]
        with tempfile.TemporaryFile("w+", encoding="utf-8") as output:
            started = time.perf_counter()
            process = subprocess.Popen(command, stdin=stdin, stdout=output)
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - started
            process.returncode = os.waitstatus_to_exitcode(status)
            # Every run here is correct, so a finding of an error is a failure too.
            if process.returncode != 0:
                sys.exit(f"exit code {process.returncode} from: {' '.join(command)}")
            output.seek(0)
            return Cost(seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024), output.read())

    def best(self, *arguments: object) -> Cost:
        return min((self.once(*arguments) for _ in range(self.repeats)), key=lambda cost: cost.seconds)

    def audit(self, log: Path) -> Cost:
        return self.best("audit", log, "--json")

    def kept(self, name: str, write: Callable[[Path], object]) -> Path:
        """The log `name`, written now unless an earlier run finished writing it."""
        path, partial = self.scratch / name, self.scratch / f"partial-{name}"
        if not path.exists():
            print(f"writing {path}", file=sys.stderr)
            write(partial)
            partial.rename(path)
        return path

    def times(self, nodes: int, updates: int, slowdown: int = 1) -> Path:
        updates = self.scaled(updates)
        name = f"ids-{nodes}-{updates}-{slowdown}.csv"
        return self.kept(name, lambda path: apart(write_times, path, nodes, updates, slowdown))

    def simulated(self, name: str, *flags: object) -> Path:
        return self.kept(f"{name}.jsonl", lambda path: self.once("simulate", *flags, "--log", path))


def rows_of(audit: Cost) -> int:
    """The rows of a log, to within the few messages in flight at its end."""
    return audit.observed("updates") + 2 * audit.observed("messages")


def beside_polars(bench: Bench, log: Path, kind: str, most: float, *flags: object) -> Row:
    ours, theirs = bench.best("audit", log, "--json", *flags), apart(polars_load, log, bench.repeats)
    ratio = ours.seconds / theirs
    work = f"Audit of {rows_of(ours):,} rows of {kind}, 12 nodes"
    return Row(work, str(ours), f"polars' load: {theirs:.3g} s", f"{ratio:.2f}×", f"≤ {most}×", ratio <= most)


def with_values(bench: Bench) -> Path:
    times = bench.times(12, 400_000)
    return bench.simulated(f"values-{times.stem}", "--schedule", times, "--stepsize", STEPSIZE)


def as_table(bench: Bench) -> Path:
    lines = with_values(bench)
    return bench.kept(f"{lines.stem}.csv", lambda path: apart(write_table, lines, path))


def polars(bench: Bench) -> Iterator[Row]:
    yield beside_polars(bench, bench.times(12, 400_000), "CSV with times and ids", 1.3)
    yield beside_polars(bench, as_table(bench), "CSV with values", 1.3, "--stepsize", STEPSIZE)
    yield beside_polars(bench, with_values(bench), "JSON Lines with values", 0.8)


def tracking(bench: Bench) -> Iterator[Row]:
    updates = bench.scaled(400_000)
    flags = ["--rule", "gradient-tracking", "--nodes", 12, "--graph", "ring:2", "--stepsize", 0.001]
    logs = [bench.simulated(f"tracking-{updates}", *flags, "--updates", updates), with_values(bench)]
    ours, theirs = (bench.audit(log) for log in logs)
    sizes = [log.stat().st_size for log in logs]
    ratio = ours.seconds / sizes[0] / (theirs.seconds / sizes[1])
    work = f"Audit of {sizes[0] / 1e6:.0f} MB of gradient tracking"
    baseline = f"{sizes[1] / 1e6:.0f} MB of AsySPA: {theirs}"
    yield Row(work, str(ours), baseline, f"{ratio:.2f}× for each byte", "≤ 1.5×", ratio <= 1.5)


def piped(bench: Bench, updates: int) -> Cost:
    """Streams the log of a simulation while it is made."""
    flags = ["--nodes", "12", "--graph", "ring:2", "--jitter", "0.3", "--updates", str(bench.scaled(updates))]
    reader, writer = os.pipe()
    command = [str(bench.binary), "simulate", *flags, "--log", f"/dev/fd/{writer}"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, pass_fds=[writer]), open(reader, "rb") as log:
        os.close(writer)
        return bench.once("audit", "--stream", "-", "--json", stdin=log)


def stream(bench: Bench) -> Iterator[Row]:
    short, long = piped(bench, 2_000_000), piped(bench, 20_000_000)
    ratio = long.seconds / short.seconds
    work = f"`--stream` of {rows_of(long):,} rows of JSON Lines with values, from a pipe"
    met = ratio <= 12 and long.peak_bytes < 200e6
    yield Row(work, str(long), f"a tenth of the rows: {short}", f"{ratio:.1f}×", "≤ 12×, < 200 MB", met)


def rows(bench: Bench) -> Iterator[Row]:
    short, long = (bench.audit(bench.times(12, updates)) for updates in (400_000, 4_000_000))
    ratio, per_row = long.seconds / short.seconds, long.peak_bytes / rows_of(long)
    work, result = f"Audit of {rows_of(long):,} rows", f"{ratio:.1f}×, {per_row:.0f} bytes a row"
    met = ratio <= 12 and per_row <= 100
    yield Row(work, str(long), f"a tenth of the rows: {short}", result, "≤ 12×, ≤ 100 bytes", met)


def nodes(bench: Bench) -> Iterator[Row]:
    few, many = (bench.audit(bench.times(count, 1_000_000)) for count in (12, 1000))
    ratio = many.seconds / few.seconds
    work = f"Audit of 1,000 nodes, {many.observed('updates'):,} updates"
    met = ratio <= 20 and many.peak_bytes < 2e9
    yield Row(work, str(many), f"12 nodes: {few}", f"{ratio:.1f}×", "≤ 20×, < 2 GB", met)


def vectors(bench: Bench) -> Iterator[Row]:
    flags = ["--nodes", 12, "--graph", "ring:2", "--jitter", 0.5, "--problem", "abs", "--dimension", 385]
    lengths = [bench.scaled(20_000), bench.scaled(80_000)]
    short, long = (bench.audit(bench.simulated(f"vectors-{n}", *flags, "--updates", n)) for n in lengths)
    growth = (long.peak_bytes - short.peak_bytes) / (lengths[1] - lengths[0])
    work = f"Audit of {lengths[1]:,} updates with 385-number vectors"
    result, vector = f"{growth:.0f} more bytes an update", 385 * 8
    target = f"under one vector's {vector} bytes"
    yield Row(work, str(long), f"a quarter of the updates: {short}", result, target, growth < vector)


def straggler(bench: Bench) -> Iterator[Row]:
    # While node 0 waits up to 1.5 periods, the 11 others make about b updates.
    slowdown = max(2, bench.scaled(100_000) // 14)
    even, slow = (bench.audit(bench.times(12, 400_000, factor)) for factor in (1, slowdown))
    ratio = slow.seconds / even.seconds
    work, baseline = (
        f"Audit with a straggler, b = {slow.observed('b'):,}",
        f"b = {even.observed('b')}: {even}",
    )
    yield Row(work, str(slow), baseline, f"{ratio:.2f}×", "≤ 2×, for as many rows", ratio <= 2)


def phi(_: Bench) -> Iterator[Row]:
    command = [
        os.environ.get("CARGO", "cargo"),
        "bench",
        "-q",
        "-p",
        "asyspa-augmented",
        "--bench",
        "phi_step",
    ]
    command += ["--", "phi_step", "--output-format", "bencher"]
    output = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout
    measured = re.findall(r"test (\S+) \.\.\. bench: +([\d,]+) ns/iter", output)
    if not measured:
        sys.exit(f"no result for phi_step from: {' '.join(command)}")
    theirs = apart(scipy_step, 12, 32)
    for name, nanoseconds in measured:
        ours = int(nanoseconds.replace(",", "")) / 1e9
        work, baseline = f"One step of Φ, n = 12, b = 32 (`{name}`)", f"SciPy: {theirs * 1e6:.0f} µs"
        ratio = theirs / ours
        yield Row(work, f"{ours * 1e6:.3g} µs", baseline, f"{ratio:.0f}× as fast", "≥ 200×", ratio >= 200)


def simulator(bench: Bench) -> Iterator[Row]:
    updates = bench.scaled(20_000_000)
    cost = bench.best("simulate", "--nodes", 12, "--graph", "ring:2", "--beta", 0.6, "--updates", updates)
    rate = updates / cost.seconds / 1e6
    work = f"Simulating {updates:,} scalar updates, 12 nodes, no log"
    yield Row(work, str(cost), "", f"{rate:.1f} million a second", "≥ 5 million", rate >= 5)


def rule(bench: Bench) -> Iterator[Row]:
    updates = bench.scaled(8_000_000)
    flags = ["--nodes", 12, "--graph", "ring:2", "--problem", "quadratic", "--stepsize", 0.001]
    cost = bench.best("simulate", "--rule", "gradient-tracking", *flags, "--updates", updates)
    rate = updates / cost.seconds / 1e6
    work = f"Simulating {updates:,} scalar updates of the rule gradient-tracking"
    yield Row(work, str(cost), "", f"{rate:.1f} million a second", "≥ 2 million", rate >= 2)


def release(bench: Bench) -> Iterator[Row]:
    if bench.earlier is None:
        print("skipped release: it needs --earlier", file=sys.stderr)
        return
    logs: dict[str, list[object]] = {
        "CSV with times and ids": [bench.times(12, 400_000)],
        "CSV with values": [as_table(bench), "--stepsize", STEPSIZE],
        "JSON Lines with values": [with_values(bench)],
    }
    sides = [bench, replace(bench, binary=bench.earlier)]
    for kind, arguments in logs.items():
        # In turns, since the speed of a shared machine drifts by more than the two differ.
        pairs = [[side.once("audit", *arguments, "--json") for side in sides] for _ in range(bench.repeats)]
        ours, theirs = sorted(pairs, key=lambda pair: pair[0].seconds / pair[1].seconds)[len(pairs) // 2]
        ratio, baseline = ours.seconds / theirs.seconds, f"the earlier binary: {theirs}"
        yield Row(f"Audit of {kind}", str(ours), baseline, f"{ratio:.2f}×", "≤ 1.2×", ratio <= 1.2)


def gsm(bench: Bench) -> Iterator[Row]:
    steps = bench.scaled(1_000_000)
    cost = bench.best("gsm", "--nodes", 4, "--problem", "abs", "--alpha", 0.75, "--steps", steps, "--json")
    rate = steps / cost.seconds / 1e6
    work = f"{steps:,} steps of `gsm` with all bounds"
    yield Row(work, str(cost), "", f"{rate:.1f} million a second", "≥ 1 million", rate >= 1)


CASES = {
    case.__name__: case
    for case in (
        polars,
        release,
        tracking,
        stream,
        rows,
        nodes,
        vectors,
        straggler,
        phi,
        simulator,
        rule,
        gsm,
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"any of {', '.join(CASES)} (default: all)")
    parser.add_argument("--size", type=float, default=1.0, help="scales the length of every run")
    parser.add_argument("--repeats", type=int, default=3, help="runs of each command (default: 3)")
    parser.add_argument(
        "--binary", type=Path, default=os.environ.get("ASYSPA", ROOT / "target/release/asyspa")
    )
    parser.add_argument("--earlier", type=Path, help="the binary of a release, to compare with")
    parser.add_argument("--scratch", type=Path, default=ROOT / "target/bench-logs", help="keeps the logs")
    options = parser.parse_args()
    if unknown := [name for name in options.cases if name not in CASES]:
        parser.error(f"no case is called {unknown[0]}: choose from {', '.join(CASES)}")
    if not options.size >= 0.005 or options.repeats < 1:
        parser.error("--size must be at least 0.005, and --repeats at least 1")
    if not options.binary.is_file():
        parser.error(f"{options.binary} is missing: run `cargo build --release`, or give --binary")
    options.scratch.mkdir(parents=True, exist_ok=True)
    bench = Bench(options.binary.resolve(), options.scratch, options.size, options.repeats, options.earlier)
    print("| work | asyspa | baseline | result | target | met |\n|---|---|---|---|---|---|", flush=True)
    for name in options.cases or CASES:
        for row in CASES[name](bench):
            print(row, flush=True)


if __name__ == "__main__":
    main()
