//! What a replay is told about a run.

use asyspa_model::Stepsize;
use asyspa_problems::Problem;
use asyspa_rule::Rule;

use crate::Precision;

/// Checking gradients may take about this many multiply-adds; costlier ones are sampled.
const GRADIENT_BUDGET: usize = 2_000_000_000;

/// What a replay is told about a run.
#[derive(Clone)]
#[non_exhaustive]
pub struct Setup<'a> {
    /// The equations.
    pub rule: &'a Rule,
    /// How precise the logged values are.
    pub precision: Precision,
    /// ρ. Without it a `rho` is unknown.
    pub stepsize: Option<Stepsize>,
    /// The objective. Without it a `gradient` is unknown.
    pub problem: Option<&'a Problem>,
    /// One in so many of each node's gradients is checked; none if it is 0.
    pub gradient_stride: u64,
    /// Whether an unlogged step or gradient is whatever the logged values imply, and takes the blame
    /// if that is wrong. Otherwise it follows its equation, and the logged value takes the blame.
    pub blames_implied: bool,
}

impl<'a> Setup<'a> {
    /// A setup with no stepsize and no problem.
    pub fn new(rule: &'a Rule, precision: Precision) -> Self {
        Self { rule, precision, stepsize: None, problem: None, gradient_stride: 1, blames_implied: false }
    }

    /// Sets the problem, and samples its gradients if checking `updates` of them would cost too much.
    pub fn with_problem(self, problem: Option<&'a Problem>, updates: usize) -> Self {
        let cost = problem.map_or(0, |problem| problem.cost().saturating_mul(updates));
        Self { problem, gradient_stride: cost.div_ceil(GRADIENT_BUDGET).max(1) as u64, ..self }
    }
}
