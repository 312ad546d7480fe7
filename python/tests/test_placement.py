"""Runs each loop of docs/guides/placement.md on three threads, and audits it under its rule."""

import queue
import re
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import asyspa

PAGE = (Path(__file__).parents[2] / "docs" / "guides" / "placement.md").read_text(encoding="utf-8")
LOOPS = re.findall(r"^## ([^\n]+)\n\nRule `([\w-]+)`.*?```python\n(.*?)```", PAGE, re.S | re.M)
TARGETS = {0: [1, 2], 1: [2], 2: [0]}
CENTRES = np.array([[1.1, 2.3], [-0.7, 0.9], [3.3, -1.7]])


def audit_of(loop, rule, folder):
    links = {(i, j): queue.Queue() for i in TARGETS for j in TARGETS[i]}
    inboxes = {node: queue.Queue() for node in TARGETS}
    # Keeps the loop that never waits for a message from running ahead alone.
    together = threading.Barrier(len(TARGETS))

    def run(node):
        def send(peer, message):
            links[node, peer].put(message)
            inboxes[peer].put((node, message))

        def gradient(z):
            together.wait(60)
            return z - CENTRES[node]

        problem = {"kind": "quadratic", "centers": CENTRES}
        with asyspa.Recorder(
            folder / f"{node}.jsonl", node, rule=rule, stepsize=0.05, problem=problem
        ) as log:
            names = {"log": log, "x": np.pi * CENTRES[node], "y": 1.0, "step": 0.05, "iterations": 40}
            names |= {"send": send, "receive": lambda peer: links[peer, node].get(timeout=60)}
            names |= {"targets": TARGETS[node], "sources": [i for i, j in links if j == node]}
            names |= {"parts": len(TARGETS[node]) + 1, "inbox": inboxes[node], "gradient": gradient}
            exec(loop, names)

    with ThreadPoolExecutor(len(TARGETS)) as pool:
        list(pool.map(run, TARGETS))
    return asyspa.audit(folder, require=["x", "grad"])


def test_every_loop_of_the_page_is_run():
    assert len(LOOPS) == PAGE.count("```python") == 5


@pytest.mark.parametrize(("title", "rule", "loop"), LOOPS, ids=[title for title, *_ in LOOPS])
def test_the_loop_passes(tmp_path, title, rule, loop):
    audit_of(loop, rule, tmp_path).assert_ok()


def test_an_update_logged_after_the_mixing_does_not(tmp_path):
    _, rule, loop = LOOPS[1]
    lines = loop.splitlines()
    misplaced = sorted(lines, key=lambda line: "log.update" in line)
    assert audit_of("\n".join(misplaced), rule, tmp_path).findings[0].kind.endswith("-mismatch")
