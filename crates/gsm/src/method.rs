//! One step of the method, the paper's equation `ism`.

use asyspa_model::{Scalar, Stepsize, vector};
use asyspa_problems::Objective;

/// The state of the generalized subgradient method: x(k) and the counters r_i(k), which start at 0.
///
/// A step of node i with increment Δr and noise ε is
/// x ← x − (ρ(r_i + 1) + … + ρ(r_i + Δr)) ∇f_i(x + ε), and then r_i ← r_i + Δr.
#[derive(Clone, Debug)]
pub(crate) struct Method<S> {
    stepsize: Stepsize,
    pub x: Vec<S>,
    pub counters: Vec<u64>,
    /// The largest counter.
    pub lead: u64,
    pub gradient: Vec<S>,
}

impl<S: Scalar> Method<S> {
    pub fn new(nodes: usize, stepsize: Stepsize, start: Vec<S>) -> Self {
        Self { stepsize, gradient: start.clone(), x: start, counters: vec![0; nodes], lead: 0 }
    }

    /// Takes the subgradient at `point`, which is x + ε, and returns the size of the step.
    pub fn prepare<O>(&mut self, objective: &O, node: usize, increment: u64, point: &[S]) -> S
    where
        O: Objective<S> + ?Sized,
    {
        objective.subgradient(node, point, &mut self.gradient);
        self.stepsize.sum(self.counters[node] + 1, self.counters[node] + increment)
    }

    /// Takes the step that [`Self::prepare`] worked out.
    pub fn advance(&mut self, node: usize, increment: u64, size: S) {
        vector::add_scaled(&mut self.x, &-size, &self.gradient);
        self.counters[node] += increment;
        self.lead = self.lead.max(self.counters[node]);
    }
}
