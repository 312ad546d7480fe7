"""`check` passes correct nodes, and shrinks each planted bug to a few steps."""

import pytest
from test_node import Node

import asyspa
from asyspa._node import stepsize_at


def failure(make_node, tmp_path, **options):
    with pytest.raises(asyspa.CheckFailed) as raised:
        asyspa.check(make_node, out=tmp_path, **options)
    return raised.value


def test_a_correct_node_passes_with_every_variable_checked():
    summary = asyspa.check(Node, rule="asyspa", require=["x", "y", "z", "l", "step", "grad"])
    assert summary.schedules == 100
    assert summary.checked["y"] > 1000


class OneSlotForEachPeer(Node):
    def __init__(self, setup):
        super().__init__(setup)
        self.slots = {}

    def receive(self, peer, message):
        self.slots[peer] = message

    def update(self):
        self.held += self.slots.values()
        self.slots = {}
        return super().update()


@pytest.mark.parametrize("seed", range(3))
def test_an_overwritten_mailbox_needs_a_burst_and_shrinks_to_it(tmp_path, seed):
    asyspa.check(OneSlotForEachPeer, lockstep=True, schedules=5, seed=seed)
    found = failure(OneSlotForEachPeer, tmp_path, seed=seed)
    assert [step.split()[2] for step in found.steps] == ["updates", "receives", "receives", "updates"]
    assert "On 2 nodes" in str(found)
    assert asyspa.audit(found.log).findings[0] == found.finding
    assert failure(OneSlotForEachPeer, tmp_path, seed=seed).steps == found.steps


class DropsLateMessages(Node):
    def __init__(self, setup):
        super().__init__(setup)
        self.newest = dict.fromkeys(setup.in_neighbours, 0)

    def receive(self, peer, message):
        if message[2] > self.newest[peer]:
            self.newest[peer] = message[2]
            super().receive(peer, message)


def test_a_reliance_on_order_is_found_unless_declared(tmp_path):
    asyspa.check(DropsLateMessages, reorder=False, schedules=20)
    found = failure(DropsLateMessages, tmp_path)
    assert [step.split()[4] for step in found.steps if "receives" in step] == ["2", "1"]


class SplitsByInDegree(Node):
    def send(self):
        (x, y, l), parts = self.held[0], len(self.setup.in_neighbours) + 1
        self.held[0] = (x / parts, y / parts, l)
        return dict.fromkeys(self.setup.out_neighbours, self.held[0])


def test_a_reliance_on_balance_is_found_unless_declared(tmp_path):
    asyspa.check(SplitsByInDegree, undirected=True, schedules=20)
    found = failure(SplitsByInDegree, tmp_path)
    assert found.finding.variable == "y"
    assert [step.split()[2] for step in found.steps] in (["updates"], ["receives", "updates"])


class AddsInPlace(Node):
    def receive(self, peer, message):
        (x, y, l), (more_x, more_y, other_l) = self.held[0], message
        x += more_x
        self.held = [(x, y + more_y, l), *self.held[1:], (0, 0, other_l)]


def test_a_message_that_aliases_live_state_is_found_in_shared_memory(tmp_path):
    asyspa.check(AddsInPlace, schedules=20)
    assert failure(AddsInPlace, tmp_path, shared_memory=True).finding.variable == "z"


class NeedsAMessage(Node):
    def update(self):
        _own, _first, *_ = self.held
        return super().update()


def test_an_exception_is_shrunk_and_kept_as_the_cause(tmp_path):
    found = failure(NeedsAMessage, tmp_path)
    assert (len(found.steps), found.finding, type(found.__cause__)) == (1, None, ValueError)


def test_a_node_may_wait():
    asyspa.check(type("Waits", (NeedsAMessage,), {"ready": lambda self: len(self.held) > 1}), schedules=20)


class PushPull:
    """Two phases and two channels, with unequal weights and shares."""

    def __init__(self, setup):
        self.setup, self.x = setup, setup.x
        self.grad = self.tracker = setup.gradient(setup.x)
        self.pulled, self.mass, self.arrived, self.k = {}, 0, 0, 0

    def weight(self, peer):
        return 0.1 + 0.01 * peer

    def send(self, channel):
        peers = self.setup.out_neighbours
        if channel == "x":
            return dict.fromkeys(peers, self.x)
        whole, self.mass = self.mass, self.mass * (1 - sum(map(self.weight, peers)))
        return {peer: asyspa.Share(whole * self.weight(peer), self.weight(peer)) for peer in peers}

    def receive(self, peer, message, channel):
        if channel == "x":
            self.pulled[peer] = message
            return self.weight(peer)
        self.arrived = self.arrived + message

    def update(self, phase):
        if phase == "tracker":
            self.tracker, self.arrived = self.mass + self.arrived, 0
            return {"tracker": self.tracker}
        self.k += 1
        mixed = self.x + sum(self.weight(peer) * (x - self.x) for peer, x in self.pulled.items())
        self.x, self.pulled = mixed - self.setup.rho(self.k) * self.tracker, {}
        old, self.grad = self.grad, self.setup.gradient(self.x)
        self.mass = self.tracker + self.grad - old
        return {"x": self.x, "grad": self.grad}


def test_phases_channels_weights_and_shares(tmp_path):
    asyspa.check(PushPull, rule="push-pull", reorder=False, schedules=30, require=["x", "tracker"])
    # It takes the last x to arrive for the newest.
    assert failure(PushPull, tmp_path, rule="push-pull").finding.variable == "x"


def test_a_node_may_have_its_own_function():
    def make_node(setup):
        return Node(asyspa.Setup(**{**vars(setup), "gradient": lambda z: 0.3 * z}))

    assert "grad" not in asyspa.check(make_node, stepsize="0.1/sqrt(k)", schedules=5).checked
    with pytest.raises(AssertionError, match="Not checked: grad"):
        asyspa.check(make_node, schedules=2, require=["grad"])


@pytest.mark.parametrize(
    ("methods", "error", "message"),
    [
        ({"update": lambda self: Node.update(self) and {}}, AssertionError, "No value was checked"),
        ({"send": lambda self: {}}, AssertionError, "No node sent a message"),
        ({"update": lambda self: {"w": 1}}, ValueError, "no variable `w`"),
        ({"update": lambda self: None}, TypeError, "update must return"),
        ({"send": lambda self: {99: 0}}, ValueError, "not among its out_neighbours"),
        ({"receive": None}, TypeError, "needs the method `receive`"),
    ],
)
def test_a_check_that_could_say_nothing_does_not_pass(methods, error, message):
    with pytest.raises(error, match=message):
        asyspa.check(type("Odd", (Node,), methods), schedules=2)


def test_rho_follows_the_formula():
    assert [stepsize_at(s, 4) for s in (0.5, "1/k", "k^-0.5", "3/sqrt(k)", "6/(k+5)^0.5")] == [
        0.5,
        0.25,
        0.5,
        1.5,
        2,
    ]
    with pytest.raises(ValueError, match="one formula in k"):
        stepsize_at("0.1 until 80, then 0.01", 1)
