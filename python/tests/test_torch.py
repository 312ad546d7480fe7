"""The recorder on PyTorch's tensors, and the PyTorch example over gloo."""

import importlib
import json
import subprocess
import sys

import pytest

import asyspa

pytestmark = pytest.mark.torch


@pytest.fixture
def torch():
    """Imported late, so that a run which leaves these tests out does not need it."""
    return importlib.import_module("torch")


def logged(path, name):
    return [row[name] for row in map(json.loads, path.read_text().splitlines()) if name in row]


@pytest.mark.parametrize(
    "like",
    [
        lambda tensor: tensor.clone().requires_grad_(),
        lambda tensor: tensor.T.contiguous().T,
        lambda tensor: tensor.bfloat16(),
        lambda tensor: tensor.half(),
        lambda tensor: tensor.long(),
        lambda tensor: tensor.to_sparse(),
        lambda tensor: tensor.numpy(),
    ],
)
def test_every_kind_of_tensor_gives_the_same_sample(torch, path, like):
    tensor = torch.arange(1.0, 201.0).reshape(10, 20)
    with asyspa.Recorder(path, 0, sample=7) as log:
        log.init({"w": tensor.tolist()})
        log.update(x={"w": like(tensor)})
    first, second = logged(path, "x")
    assert first == second
    assert len(set(first)) == 7


def test_a_module_is_logged_by_name_with_its_frozen_layer(torch, path):
    model = torch.nn.Sequential(torch.nn.Linear(3, 50), torch.nn.Linear(50, 1))
    model[0].requires_grad_(False)
    model(torch.ones(3)).backward()
    with asyspa.Recorder(path, 0, sample=4) as log:
        log.init(model.named_parameters())
        flat = torch.nn.utils.parameters_to_vector(model.parameters())
        log.update(x=flat, z=model.state_dict(), grad=[p.grad for p in model.parameters()], y=torch.ones(1))
    assert logged(path, "tensors") == [[["0.bias", 1], ["0.weight", 1], ["1.bias", 1], ["1.weight", 1]]]
    assert logged(path, "x") == 2 * logged(path, "z")
    assert logged(path, "grad")[0][:3] == [0, 0, 1]


def test_rounds_take_tensors(torch, path):
    W = torch.tensor([[0.7, 0.3], [0.1, 0.9]])
    X = torch.tensor([[1.0, 2.0], [5.0, 3.0]])
    log = asyspa.Rounds(path, rule="consensus")
    log.init(X)
    for matrix in (W, W.to_sparse()) * 10:
        X = W @ X
        log.round(matrix, x=X)
    asyspa.audit(log).assert_ok()


@pytest.fixture
def train(examples, tmp_path):
    def record_and_audit(*flags):
        command = [sys.executable, examples / "sgp_torch.py", tmp_path, *flags]
        process = subprocess.run(command, capture_output=True, text=True, check=False, timeout=300)
        assert "last loss" in process.stdout, process.stderr
        report = asyspa.audit(tmp_path)
        assert process.returncode == (not report.passed)
        return report

    return record_and_audit


def test_correct_training_passes(train):
    report = train()
    assert (report.passed, report.findings) == (True, [])
    assert {"x", "y", "z"} <= set(report.summary.checked)


def test_a_layer_left_out_of_the_gossip_is_named(train):
    first = train("--bug", "unmixed-layer").findings[0]
    assert (first.variable, sorted(first.tensors)) == ("z", ["head.bias", "head.weight"])
    assert "head.weight" in first.message


def test_a_missing_division_by_the_weight_is_named(train):
    first = train("--bug", "undivided").findings[0]
    assert (first.kind, first.variable) == ("state-mismatch", "z")
    assert "`z = push(x)`" in first.message
