//! ‖Φ(k,t) − φ1ᵀ‖₁ ≤ √(nΔ/y_min) · (1 − γ)^(⌊(k−t)/W⌋/2), with γ = y_min/(nΔN).
//!
//! W = b₁ + b, any W instants hold at most N updates, and 1/Δ is the smallest share.

use std::f64::consts::LN_10;

use serde::Serialize;

use super::Measures;
use super::{smallest_share, unsent_updates};

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct PolynomialBound {
    /// W.
    pub window: usize,
    /// N.
    pub updates: usize,
    pub gamma: f64,
    /// √(nΔ/y_min).
    pub factor: f64,
    /// −ln of the factor by which it falls in each instant.
    pub rate: f64,
    /// The k − t at which it falls to the trivial 2.
    pub vacuous_until: f64,
}

impl PolynomialBound {
    /// For a run that meets Lemma 2's hypotheses. `None` if a share or a weight is 0.
    pub fn of(run: &Measures<'_>) -> Option<Self> {
        let (schedule, instants) = (run.schedule, run.observed.instants);
        let unsent = unsent_updates(run).map(|update| instants + 1 - update.instant());
        let window = run.observed.b1? + unsent.fold(run.augmented.depth() + 1, usize::max);
        let held =
            |first: usize| schedule.updates_at(first + window - 1).end - schedule.updates_at(first).start;
        let updates = (1..=instants).map(held).max()?;
        // The starts have weight 1.
        let lightest = smallest_share(schedule) * run.observed.y_min.min(1.0) / run.observed.nodes as f64;
        let (gamma, factor) = (lightest / updates as f64, lightest.sqrt().recip());
        let rate = -(-gamma).ln_1p() / (2.0 * window as f64);
        let vacuous_until = ((factor / 2.0).ln() / (rate * window as f64)).ceil() * window as f64;
        gamma.is_normal().then_some(Self { window, updates, gamma, factor, rate, vacuous_until })
    }

    pub fn log10_bound(&self, lag: usize) -> f64 {
        self.factor.log10() - self.rate * (lag - lag % self.window) as f64 / LN_10
    }
}
