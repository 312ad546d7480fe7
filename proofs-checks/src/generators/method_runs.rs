//! Orders, increments and noise that keep to the paper's Assumption 4.

use std::ops::RangeInclusive;

use asyspa_gsm::{Increments, MethodPlan, Noise, Order, Radius, RunFile};
use asyspa_model::Stepsize;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::problems;

/// ρ(k) = a/k^α with α from 0.5 to 1, often at either end, and a = 1 half of the time.
pub fn stepsizes() -> impl Strategy<Value = Stepsize> {
    let alphas =
        prop_oneof![Just(50), Just(100), 51..100].prop_map(|hundredths| f64::from(hundredths) / 100.0);
    (select(&[1.0, 1.0, 0.25, 2.0][..]), alphas)
        .prop_filter_map("the stepsize must be valid", |(factor, alpha)| {
            Stepsize::new(factor, 0.0, alpha).ok()
        })
}

/// Periodic orders of all `nodes` whose counters stay together: the presets, lists in which some
/// nodes step far more often than others, and lists in which a node runs ahead by large increments.
pub fn orders(nodes: usize) -> impl Strategy<Value = (Order, Increments)> {
    let presets = select(vec![Order::Cyclic, Order::Full, Order::Shuffled, Order::Uneven]);
    let lists = vec(1..=nodes, 0..=6)
        .prop_map(move |more| (1..=nodes).chain(more).collect::<Vec<_>>())
        .prop_shuffle();
    let listed = (lists, proptest::option::of(0..=2usize)).prop_map(|(order, extra)| {
        let increments = extra.map_or(Increments::CatchUp, |extra| balanced(&order, extra));
        (Order::Listed(order), increments)
    });
    prop_oneof![presets.prop_map(|order| (order, Increments::CatchUp)), listed]
}

/// Increments that give every node the same total in a period, most of it at the node's first step.
fn balanced(order: &[usize], extra: usize) -> Increments {
    let turns = |node: &usize| order.iter().filter(|&other| other == node).count();
    let total = order.iter().map(turns).max().unwrap_or(1) + extra;
    let increment =
        |(place, node)| if order[..place].contains(node) { 1 } else { (total + 1 - turns(node)) as u64 };
    Increments::Listed(order.iter().enumerate().map(increment).collect())
}

/// No noise, or a random or adversarial one of up to 4ρ(k).
pub fn noises() -> impl Strategy<Value = Noise> {
    let radii = || select(&[0.1, 1.0, 4.0][..]).prop_map(|size| Radius::new(size, None));
    prop_oneof![2 => Just(Noise::None), 1 => radii().prop_map(Noise::Random), 1 => radii().prop_map(Noise::Adversarial)]
}

/// Whole runs of the generalized subgradient method, in one or two dimensions.
pub fn method_runs(
    nodes: RangeInclusive<usize>,
    steps: RangeInclusive<u64>,
) -> impl Strategy<Value = RunFile> {
    (nodes, 1..=2usize).prop_flat_map(move |(nodes, dimension)| {
        let start = vec((-6..=6).prop_map(f64::from), dimension);
        (problems(nodes, dimension), stepsizes(), steps.clone(), start, orders(nodes), noises(), any::<u64>())
            .prop_map(|(problem, stepsize, steps, start, (order, increments), noise, seed)| {
                let mut plan = MethodPlan::new(stepsize, steps, start);
                (plan.order, plan.increments, plan.noise, plan.seed) = (order, increments, noise, seed);
                RunFile::new(problem, plan)
            })
    })
}
