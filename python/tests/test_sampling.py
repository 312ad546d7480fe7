"""`sample=`: which coordinates are logged, and that no others are read."""

import json
import math

import numpy as np
import pytest

import asyspa


def numbered(**shapes):
    """Tensors whose entries count up from 0, so that a logged value tells its place."""
    tensors, start = {}, 0
    for name, shape in shapes.items():
        tensors[name] = np.arange(start, start + math.prod(shape), dtype=float).reshape(shape)
        start += math.prod(shape)
    return tensors


def record(path, start, sample, **update):
    with asyspa.Recorder(path, 0, sample=sample) as log:
        log.init(start)
        log.update(**update)
    return [json.loads(line) for line in path.read_text().splitlines()][1:]


@pytest.mark.parametrize("sample", [1, 4, 5, 64, 1034])
def test_each_tensor_has_its_stated_count_of_distinct_coordinates(path, sample):
    model = numbered(wide=(30, 30), bias=(30,), empty=(0, 3), scalar=(), deep=(2, 4, 13))
    meta, init, _ = record(path, model, sample)
    assert meta["sampled"] is True
    assert len(set(init["x"])) == len(init["x"]) == max(sample, 4)
    owners = [next(name for name, tensor in model.items() if value in tensor) for value in init["x"]]
    assert owners == [name for name, count in meta["tensors"] for _ in range(count)]
    assert set(owners) == {"wide", "bias", "scalar", "deep"}


def test_nodes_agree_whatever_the_order_of_their_dicts(path):
    model = numbered(b=(40, 5), a=(70,), c=(9, 9))
    one, other = record(path, model, 20), record(path, dict(reversed(model.items())), 20)
    assert (one[0], one[1]["x"]) == (other[0], other[1]["x"])


def test_every_form_of_a_vector_gives_the_same_coordinates(path):
    model = numbered(b=(40, 5), a=(70,))
    forms = {
        "z": dict(reversed(model.items())),
        "grad": (np.asfortranarray(tensor) for tensor in model.values()),
        "flat": np.arange(270),
        "pairs": iter(model.items()),
        "lists": {name: tensor.tolist() for name, tensor in model.items()},
    }
    _, init, update = record(path, model, 10, y=np.full(270, 0.5), **forms)
    assert [update[name] for name in forms] == [init["x"]] * len(forms)
    assert update["y"] == 0.5


def test_only_the_sampled_entries_are_read(path):
    # Each is one number seen 10^12 times, so any copy would run out of memory.
    huge = [np.broadcast_to(float(value), (10**6, 10**6)) for value in range(3)]
    meta, _, update = record(path, huge, 6, x=huge)
    assert update["x"] == [0, 0, 1, 1, 2, 2]
    assert meta["tensors"] == [["[0]", 2], ["[1]", 2], ["[2]", 2]]


def test_an_update_of_ten_million_parameters_takes_under_20_kb(path):
    model = list(np.random.default_rng(1).standard_normal((100, 1000, 100), np.float32))
    record(path, model, 64, x=model, z=model, grad=model)
    assert len(path.read_text().splitlines()[-1]) < 20_000


@pytest.mark.parametrize("sample", [None, 6, 100])
def test_a_whole_model_keeps_its_order_and_is_not_called_sampled(path, sample):
    meta, init, update = record(path, numbered(b=(2, 2), a=(2,)), sample, grad=[None, np.ones(2)])
    assert meta == {"event": "meta", "tensors": [["b", 4], ["a", 2]]}
    assert (init["x"], update["grad"]) == ([0, 1, 2, 3, 4, 5], [0, 0, 0, 0, 1, 1])


@pytest.mark.parametrize(
    ("z", "message"),
    [({"a": np.ones(50)}, "has the tensor 'b'"), (np.ones(99), "z has 99 entries, and the first .* 100")],
)
def test_a_vector_of_another_shape_is_refused(path, z, message):
    with pytest.raises(ValueError, match=message):
        record(path, numbered(a=(50,), b=(50,)), 8, z=z)


@pytest.mark.parametrize("left_out", [None, "bias"])
def test_a_tiny_layer_left_out_of_the_gossip_is_named(path, left_out):
    random = np.random.default_rng(1)
    W = (np.eye(4) + np.roll(np.eye(4), 1, axis=0)) / 2
    sizes = {"embedding": 50_000, "bias": 1, "head": 300}
    X = {name: random.normal(size=(4, size)) for name, size in sizes.items()}
    log = asyspa.Rounds(path, rule="consensus", sample=16)
    log.init(X)
    for _ in range(10):
        X = {name: tensor if name == left_out else W @ tensor for name, tensor in X.items()}
        log.round(W, x=X)
    errors = [finding.tensors for finding in asyspa.audit(log).findings if finding.severity == "error"]
    assert errors == ([[left_out]] if left_out else [])
