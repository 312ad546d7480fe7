//! Each node's sum of steps, which is its weight in the objective that a run really minimizes.

use asyspa_log::Schedule;

/// Each node's sum of steps.
#[non_exhaustive]
pub struct StepSums {
    /// The sums, by node.
    pub totals: Vec<f64>,
}

impl StepSums {
    /// `None` unless `steps` has every update's step, and some step is not zero.
    pub fn of(schedule: &Schedule, steps: &[f64]) -> Option<Self> {
        let mut totals = vec![0.0; schedule.nodes()];
        for (update, step) in schedule.updates().iter().zip(steps) {
            totals[update.node()] += step;
        }
        let total: f64 = totals.iter().sum();
        (total.is_finite() && total > 0.0).then_some(Self { totals })
    }

    /// Each node's sum over the mean sum.
    pub fn weights(&self) -> Vec<f64> {
        let mean = self.totals.iter().sum::<f64>() / self.totals.len() as f64;
        self.totals.iter().map(|total| total / mean).collect()
    }
}
