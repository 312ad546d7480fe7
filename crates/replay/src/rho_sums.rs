//! Sums of ρ, in memory that does not grow with the run.

use asyspa_model::Stepsize;

/// How many values of ρ are remembered. Every node passes the same k at about the same time.
const REMEMBERED: usize = 1 << 12;

#[derive(Clone)]
pub(crate) struct RhoSums {
    stepsize: Stepsize,
    /// (k, ρ(k)) at the place k modulo the length.
    recent: Vec<(u64, f64)>,
    /// How many more terms may be added. Wild logged counters would otherwise take forever.
    allowance: u64,
}

impl RhoSums {
    pub fn new(stepsize: Stepsize) -> Self {
        Self { stepsize, recent: vec![(0, 0.0); REMEMBERED], allowance: 1 << 20 }
    }

    /// In a correct run an update raises the largest counter by at most 1, and each node sums that ρ once.
    #[inline]
    pub fn allow_update(&mut self, nodes: usize) {
        self.allowance += 2 * nodes as u64 + 16;
    }

    /// ρ(first) + … + ρ(last), or NaN.
    #[inline]
    pub fn sum(&mut self, first: u64, last: u64) -> f64 {
        let Some(left) = last.checked_sub(first).and_then(|more| self.allowance.checked_sub(more)) else {
            return f64::NAN;
        };
        self.allowance = left;
        (first..=last).map(|k| self.at(k)).sum()
    }

    #[inline]
    fn at(&mut self, k: u64) -> f64 {
        let slot = &mut self.recent[k as usize % REMEMBERED];
        if slot.0 != k {
            *slot = (k, self.stepsize.at(k));
        }
        slot.1
    }
}
