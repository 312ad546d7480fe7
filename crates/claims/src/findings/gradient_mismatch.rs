//! A gradient is not a subgradient of its node's function at z.

use asyspa_model::vector::{dot, norm};
use asyspa_model::words::number;
use asyspa_problems::{Objective, Problem};

use super::{Kind, Tier, logs_where};
use crate::replay::Mismatch;
use crate::run::Run;
use crate::{Finding, Severity};

pub(super) const KIND: Kind =
    Kind { name: "gradient-mismatch", severity: Severity::Error, tier: Tier::Fault, find };

/// Trying the other nodes' functions may take about this many multiply-adds.
const SEARCH_BUDGET: usize = 1_000_000_000;

fn find(run: &Run<'_>) -> Vec<Finding> {
    let Some((first, problem)) = run.replay.grad.first.as_ref().zip(run.problem.as_ref()) else {
        return Vec::new();
    };
    let now = &first.moment;
    let mut expected = vec![0.0; problem.dimension()];
    problem.subgradient(now.node, &now.z.entries, &mut expected);
    let step = now.step_taken(run.replay.rule).value;
    let used: Vec<f64> = if now.logged.grad.is_empty() {
        now.push.entries.iter().map(|push| push / step).collect()
    } else {
        now.logged.grad.clone()
    };
    let field = if now.logged.grad.is_empty() { "a step with grad" } else { "grad" };
    let start = logs_where(run, now.node, field, &used, "its subgradient at z is", &expected);
    let message = format!("{start}. {}.", cause(run, problem, first, &used, &expected));
    vec![
        Finding::new(run.place_of_update(now.update), message)
            .times(run.replay.grad.mismatches)
            .comparing(&expected, &used),
    ]
}

fn cause(run: &Run<'_>, problem: &Problem, first: &Mismatch, used: &[f64], expected: &[f64]) -> String {
    let now = &first.moment;
    let spread = (used.len() as f64).sqrt();
    let fits = |node: usize, at: &[f64], error: f64| {
        problem.subgradient_error(node, at, spread * error, used) <= first.tolerance
    };
    let factor = dot(used, expected) / dot(expected, expected);
    let residual: Vec<f64> =
        used.iter().zip(expected).map(|(used, expected)| used - factor * expected).collect();
    let reversed: Vec<f64> = used.iter().zip(expected).map(|(used, expected)| used + expected).collect();
    let mut others = (0..problem.nodes()).take(SEARCH_BUDGET / problem.cost().max(1));
    if fits(now.node, &now.w.entries, now.w.error) {
        "That is the gradient at w; it must be taken at z = w/y".to_owned()
    } else if let Some(other) = others.find(|&other| fits(other, &now.z.entries, now.z.error)) {
        format!(
            "That would suit node {}'s function: check the problem's order of nodes, and each node's data",
            run.name(other)
        )
    } else if norm(&reversed) <= first.tolerance {
        "That is the gradient with its sign reversed: x must be w − α·grad".to_owned()
    } else if used.len() > 1 && norm(&residual) <= first.tolerance {
        format!("That is {} times the gradient: check for a mean in place of a sum", number(factor))
    } else {
        "Check that it is taken at the new z, and that the problem is the one that was run; a stochastic gradient cannot be \
         checked, so audit such a run without the problem"
            .to_owned()
    }
}
