//! Measures how far a point is from the best one.

use asyspa_problems::{Objective, Optimum, Problem};

/// A problem and its optimum, where that is known.
#[derive(Clone, Debug)]
pub struct Reference {
    pub(crate) problem: Problem,
    pub(crate) optimum: Option<Optimum>,
}

impl Reference {
    /// Runs the reference solver, if the problem needs it and has not skipped it.
    pub fn new(problem: &Problem) -> Self {
        Self { problem: problem.clone(), optimum: problem.optimum().cloned() }
    }

    /// Keeps the optimum, and lets go of all data but that of `shard`, a part of the same problem.
    #[must_use]
    pub fn on_shard(self, shard: &Problem) -> Self {
        Self { problem: shard.clone(), ..self }
    }

    /// Whether it can tell a gap.
    pub fn knows_optimum(&self) -> bool {
        self.optimum.is_some()
    }

    /// f(x) − f*.
    pub(crate) fn gap(&self, x: &[f64]) -> Option<f64> {
        self.gap_given(x, || self.problem.total(x))
    }

    /// f(x) − f*, from `value` = f(x) unless a closed form gives it without cancellation.
    pub(crate) fn gap_given(&self, x: &[f64], value: impl FnOnce() -> f64) -> Option<f64> {
        match self.problem.samples() {
            None => self.problem.gap(x),
            Some(_) => self.optimum.as_ref().map(|optimum| value() - optimum.value).map(at_least_zero),
        }
    }

    /// The paper's averaged error: the gap for each row of the data set, if there is one.
    pub(crate) fn averaged(&self, gap: f64) -> f64 {
        gap / self.problem.samples().unwrap_or(1) as f64
    }
}

/// Rounding can put f a hair below f*. NaN stays NaN.
fn at_least_zero(gap: f64) -> f64 {
    if gap < 0.0 { 0.0 } else { gap }
}
