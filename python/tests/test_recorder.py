import json
import math
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import asyspa
from asyspa_log import Recorder


def rows(path, **options):
    return [json.loads(line, **options) for line in path.read_text().splitlines()]


class Tensor:
    """Like a tensor on a GPU that requires a gradient: only `tolist` works."""

    def __init__(self, values):
        self.values = values

    def tolist(self):
        return self.values

    def __array__(self):
        raise TypeError("cannot convert a device tensor")


def test_the_four_calls_write_format_1(path, monkeypatch):
    # The clock is set back before the last call.
    clock = iter([1797746739000000001, 1797746739642494211, 1797746740000000000, 5])
    monkeypatch.setattr(time, "time_ns", lambda: next(clock))
    with Recorder(path, 0, stepsize="1/k", graph={np.int64(0): ["b"]}) as log:
        log.init(1)
        log.send("b", id=7, share=0.25)
        log.recv("b")
        log.update(y=0.75, z=[math.nan], x=-math.inf, l=2)
    assert path.read_text().splitlines() == [
        '{"event":"meta","format":1,"stepsize":"1/k","graph":{"0":["b"]}}',
        '{"time":1797746739.000000001,"node":0,"event":"init","x":[1.0]}',
        '{"time":1797746739.642494211,"node":0,"event":"send","peer":"b","id":7,"share":0.25}',
        '{"time":1797746740.000000000,"node":0,"event":"recv","peer":"b"}',
        '{"time":1797746740.000000000,"node":0,"event":"update","y":0.75,"z":[NaN],"x":[-Infinity],"l":2}',
    ]


@pytest.mark.parametrize(
    "x",
    [
        np.array([[1, 2], [3, 4]]),
        np.array([1, 2, 3, 4], dtype=np.float32),
        np.asfortranarray([[1.0, 2.0], [3.0, 4.0]]),
        Tensor([[1.0, 2.0], [3.0, 4.0]]),
        [Tensor([[1.0, 2.0]]), np.float64(3), (4,)],
        range(1, 5),
    ],
)
def test_arrays_and_tensors_are_flattened(path, x):
    with Recorder(path, np.int64(3), graph=np.array([[3, 4]]), problem={"centers": np.eye(1)}) as log:
        log.update(x=x, y=Tensor([0.5]), step=np.float32(0.25), l=np.int32(2))
    meta, update = rows(path)
    assert (meta["graph"], meta["problem"]) == ([[3, 4]], {"centers": [[1.0]]})
    assert [update[key] for key in ("node", "x", "y", "step", "l")] == [3, [1, 2, 3, 4], 0.5, 0.25, 2]


def test_a_bad_argument_raises_and_writes_nothing(path):
    with Recorder(path, 0) as log:
        with pytest.raises(ValueError, match="y must be one number"):
            log.update(y=np.array([1, 2]))
        with pytest.raises(TypeError, match="not a dict"):
            log.update(x={1: 2.0})
        with pytest.raises(TypeError, match="a text or an integer"):
            log.send(None)
    assert len(rows(path)) == 1


def test_threads_write_whole_lines_in_order_of_time(path):
    with Recorder(path, 'a "b"\n') as log, ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda id: log.recv(1, id=id), range(4000)))
    events = rows(path, parse_float=Decimal)[1:]
    assert sorted(event["id"] for event in events) == list(range(4000))
    assert [event["time"] for event in events] == sorted(event["time"] for event in events)


def test_a_killed_process_with_only_the_copied_file_loses_nothing(path, tmp_path, root):
    shutil.copy(root / "python" / "asyspa_log.py", tmp_path)
    script = f"""
import os, signal
from asyspa_log import Recorder
log = Recorder({str(path)!r}, 0)
for l in range(100):
    log.update(l=l)
os.kill(os.getpid(), signal.SIGKILL)
"""
    process = subprocess.run([sys.executable, "-S", "-c", script], cwd=tmp_path, check=False)
    assert process.returncode == -signal.SIGKILL
    assert [event["l"] for event in rows(path)[1:]] == list(range(100))


def test_both_names_are_one_class():
    assert Recorder is asyspa.Recorder


def test_a_rules_own_fields_are_written(path):
    with Recorder(path, 0, rule="push-pull", constants={"box": math.inf, "m": np.float32(0.5)}) as log:
        log.init([1, 2], tracker=np.zeros(2), time=-0.25)
        log.send(1, channel="tracker", share=0.5, time=0)
        log.recv(1, channel="x", weight=0.25, time=Fraction(1, 3))
        log.update(phase="x", h=[3, 4], u=np.ones(1), y=np.full(2, 0.5), time=Decimal("1797746739.642494211"))
    assert path.read_text().splitlines() == [
        '{"event":"meta","format":1,"rule":"push-pull","constants":{"box":"inf","m":0.5}}',
        '{"time":-0.250000000,"node":0,"event":"init","x":[1.0,2.0],"tracker":[0.0,0.0]}',
        '{"time":0.000000000,"node":0,"event":"send","peer":1,"share":0.5,"channel":"tracker"}',
        '{"time":0.333333333,"node":0,"event":"recv","peer":1,"weight":0.25,"channel":"x"}',
        '{"time":1797746739.642494211,"node":0,"event":"update","phase":"x","y":0.5,"h":[3.0,4.0],"u":1.0}',
    ]


def test_times_that_would_reorder_events_are_refused(path):
    with Recorder(path, 0) as log:
        log.init(0, time=2)
        with pytest.raises(ValueError, match="on every call"):
            log.send(1)
        with pytest.raises(ValueError, match="before this node's last event"):
            log.send(1, time=1)
        with pytest.raises(ValueError, match="finite"):
            log.send(1, time=math.nan)
        with pytest.raises(TypeError, match="`weight` is a field of the log"):
            log.update(weight=1.0, time=3)
    assert len(rows(path)) == 2


def test_a_log_holds_its_rule_file_and_stands_without_it(path, tmp_path):
    rule = tmp_path / "halving.toml"
    rule.write_text(
        'format = 1\nestimate = "x"\n[constants]\nbox = inf\n[update]\nx = "clip(prev(x) / 2, -box, box)"\n',
        encoding="utf-8-sig",
    )
    with Recorder(path, 0, rule=rule) as log:
        log.init(math.pi)
        log.update(x=math.pi / 2)
        log.update(x=math.pi / 3)
    rule.unlink()
    assert [(finding.variable, finding.line) for finding in asyspa.audit(path).findings] == [("x", 4)]


def test_a_bad_rule_file_leaves_the_earlier_log(path, tmp_path):
    Recorder(path, 0).close()
    (tmp_path / "bad.toml").write_text("x = ")
    with pytest.raises(ValueError, match=r"cannot read the rule in .*bad\.toml"):
        Recorder(path, 0, rule=tmp_path / "bad.toml")
    assert len(rows(path)) == 1
