//! Algorithm 2 in exact rationals, written from the paper: ρ(k) = 1/k and f_i(x) = |x − i|.

use asyspa_model::{Rational, Scalar};
use num_traits::Signed;

use crate::naive::{Message, Naive};

/// x_i(0).
pub fn start(node: usize) -> f64 {
    [3.0, -2.0, 7.0, 0.5, 1.0][node % 5]
}

pub fn rho(k: u64) -> Rational {
    Rational::count(1) / Rational::count(k as usize)
}

/// The order of an activation's parts.
#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    /// Receive, step, push: Algorithm 2.
    PushLast,
    /// Push, receive, step: the authors' program.
    PushFirst,
}

/// What one update computes.
pub struct Step {
    pub y: Rational,
    pub z: Rational,
    /// α.
    pub size: Rational,
    /// α times the subgradient.
    pub push: Rational,
}

/// The messages of a node's broadcast after the update `source`, each with its index and share.
pub fn shares(run: &Naive, node: usize, source: Option<usize>) -> Vec<(usize, Rational)> {
    let is_in = |(_, message): &(usize, &Message)| (message.from, message.source) == (node, source);
    let sent: Vec<_> = run.messages.iter().enumerate().filter(is_in).collect();
    let even = || rho(sent.len() as u64 + 1);
    sent.iter().map(|(index, message)| (*index, message.share.map_or_else(even, Rational::of))).collect()
}

pub fn steps(run: &Naive, order: Order) -> Vec<Step> {
    let mut held: Vec<_> =
        (0..run.nodes).map(|node| [Rational::of(start(node)), Rational::count(1)]).collect();
    let mut carried = vec![[Rational::default(), Rational::default()]; run.messages.len()];
    let split = |mass: &mut [Rational; 2], carried: &mut [[Rational; 2]], node, source| {
        let whole = mass.clone();
        for (message, share) in shares(run, node, source) {
            carried[message] = whole.clone().map(|entry| entry * &share);
            mass.iter_mut().zip(&carried[message]).for_each(|(kept, sent)| *kept -= sent);
        }
    };
    held.iter_mut().enumerate().for_each(|(node, mass)| split(mass, &mut carried, node, None));
    let (counters, mut steps) = (run.counters(), Vec::new());
    for (index, update) in run.updates.iter().enumerate() {
        let (node, mass) = (update.node, &mut held[update.node]);
        if order == Order::PushFirst {
            split(mass, &mut carried, node, Some(index));
        }
        for (_, part) in run.messages.iter().zip(&carried).filter(|(message, _)| message.user == Some(index))
        {
            mass.iter_mut().zip(part).for_each(|(sum, part)| *sum += part);
        }
        let (y, z) = (mass[1].clone(), &mass[0] / &mass[1]);
        let size: Rational = (counters[update.k - 1][node]..counters[update.k][node]).map(rho).sum();
        let push = &size * (&z - Rational::count(node)).signum();
        mass[0] -= &push;
        steps.push(Step { y, z, size, push });
        if order == Order::PushLast {
            split(mass, &mut carried, node, Some(index));
        }
    }
    steps
}

/// The entries (row, column, value) of Ã(k) by the paper's formula, where a message that is used
/// after u + `offset` instants enters virtual node u.
pub fn matrix(run: &Naive, k: usize, depth: usize, offset: usize) -> Vec<(usize, usize, Rational)> {
    let nodes = run.nodes;
    let mut entries: Vec<_> =
        (nodes..nodes * (depth + 1)).map(|row| (row - nodes, row, Rational::count(1))).collect();
    for node in 0..nodes {
        let source = run.updates.iter().position(|update| (update.node, update.k) == (node, k));
        let sent = if k == 0 || source.is_some() { shares(run, node, source) } else { Vec::new() };
        entries.push((
            node,
            node,
            Rational::count(1) - sent.iter().map(|(_, share)| share).sum::<Rational>(),
        ));
        for (index, share) in sent {
            let message = &run.messages[index];
            entries.push((nodes * (run.due(message) - k - offset) + message.to, node, share));
        }
    }
    entries
}

pub fn times(matrix: &[(usize, usize, Rational)], vector: &[Rational]) -> Vec<Rational> {
    let mut product = vec![Rational::default(); vector.len()];
    matrix.iter().for_each(|(row, column, entry)| product[*row] += entry * &vector[*column]);
    product
}

/// A vector with `real(i)` at each real node, and empty virtual nodes.
pub fn augmented(nodes: usize, depth: usize, real: fn(usize) -> f64) -> Vec<Rational> {
    (0..nodes * (depth + 1)).map(|row| Rational::of(if row < nodes { real(row) } else { 0.0 })).collect()
}

/// A depth that fits every message with either offset.
pub fn depth(run: &Naive) -> usize {
    run.messages.iter().map(|message| run.due(message) - run.sent(message)).max().unwrap_or(0)
}
