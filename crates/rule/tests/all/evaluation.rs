//! Each term of the language, against values worked out in fractions.

use asyspa_model::{Rational, Scalar};
use asyspa_rule::{Network, Numbers, Packet, Rule};

type Exact = Numbers<Rational, fn(usize, &[Rational], &mut [Rational])>;
type Sent = Packet<Vec<Rational>, Rational>;

/// Three nodes that start at 1, 10 and 100, with f = ½x² and ρ(k) = 1/k.
struct Nodes(Rule, Network<Vec<Rational>, Rational>, Exact);

impl Nodes {
    fn new(rule: Rule) -> Self {
        let mut network = Network::new(&rule, 3);
        let mut exact: Exact = Numbers::new("1/k".parse().ok(), 1, |_, x, slope| slope.clone_from_slice(x));
        for (node, start) in [1, 10, 100].into_iter().enumerate() {
            network.update(&mut exact, node, rule.start().program(), &[], |_, x| {
                *x = vec![Rational::count(start)]
            });
        }
        Self(rule, network, exact)
    }

    fn with(equation: &str) -> Self {
        Self::new(format!("estimate = \"x\"\n[update]\nx = \"{equation}\"").parse().unwrap())
    }

    /// Updates a node, and gives its x.
    fn update(&mut self, node: usize, messages: &[Sent]) -> String {
        self.1.update(&mut self.2, node, self.0.phases()[0].program(), messages, |_, _| {});
        self.value(node, "x")
    }

    fn value(&self, node: usize, name: &str) -> String {
        self.1.value(node, self.0.variable(name).unwrap())[0].to_string()
    }
}

#[test]
fn push_conserves_the_sum_with_any_shares() {
    let mut nodes = Nodes::with("push(x)");
    let equal = nodes.1.send(1, 0, [None, Some(Rational::of(0.5))]);
    let mut half = equal.clone();
    half.share = Some(Rational::of(0.5));
    assert_eq!(
        [nodes.update(0, &[equal]), nodes.update(1, &[]), nodes.update(2, &[half])],
        ["13/3", "5/3", "105"]
    );
}

#[test]
fn pull_takes_the_newest_message_and_latest_remembers_it() {
    for (equation, expected) in [("pull(x)", ["28", "28"]), ("latest(x)", ["28", "83/2"])] {
        let mut nodes = Nodes::with(equation);
        let (old, far) = (nodes.1.send(1, 0, [None]), nodes.1.send(2, 0, [None]));
        assert_eq!(nodes.update(1, &[far]), "55");
        let new = nodes.1.send(1, 0, [None]);
        let first = nodes.update(0, &[new, old]);
        assert_eq!([first, nodes.update(0, &[])], expected);
    }
}

#[test]
fn the_other_terms_follow_their_definitions() {
    for (equation, expected) in [
        ("prev(x) - rho(k + 1) * gradient(prev(x))", ["5", "15/4"]),
        ("rho(k, 2) + -prev(x)", ["-17/2", "9"]),
        ("clip(prev(x) * 2, -1, 30)", ["20", "30"]),
    ] {
        let mut nodes = Nodes::with(equation);
        let first = nodes.update(1, &[]);
        // ρ(3) is no finite decimal, so the first rule goes on from k = 3.
        nodes.1.set_count(1, 0, if equation.contains("gradient") { 2 } else { 1 });
        assert_eq!([first, nodes.update(1, &[])], expected, "{equation}");
    }
}

#[test]
fn an_update_that_only_mixes_keeps_its_momentum_and_its_count() {
    let mut rule = Rule::built_in("sgp").unwrap();
    rule.set("momentum", 0.5).unwrap();
    let mut nodes = Nodes::new(rule.clone());
    assert_eq!(nodes.update(1, &[]), "0");
    let message = nodes.1.send(2, 0, [None]);
    nodes.1.update(&mut nodes.2, 1, rule.phases()[0].mixing_only().unwrap(), &[message], |_, _| {});
    let values = ["x", "z", "step", "momentum_buffer"].map(|name| nodes.value(1, name));
    assert_eq!((values, nodes.1.count(1, 0)), (["50", "100/3", "0", "10"].map(String::from), 1));
}
