//! The step that an update should take, and the one that it took.

use asyspa_log::Logged;
use asyspa_model::Stepsize;

use super::{Estimate, Precision, peak};

/// How an algorithm gets its step α from ρ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StepRule {
    /// AsySPA: the sum of ρ over the values that the counter l passes.
    Counter,
    /// SynSPA and the naive method: ρ at the node's own count of updates.
    OwnCount,
}

impl StepRule {
    /// The rule that the log commits to, by naming its algorithm or by logging a counter.
    pub fn declared(algorithm: Option<&str>, logged: Logged) -> Option<Self> {
        match algorithm.map(str::to_lowercase).as_deref() {
            Some("asyspa") => Some(Self::Counter),
            Some("synspa" | "naive" | "centralized") => Some(Self::OwnCount),
            _ => logged.l.then_some(Self::Counter),
        }
    }
}

/// Sums of ρ in constant time: a slow node's counter may jump by thousands.
pub(super) struct StepTable {
    stepsize: Stepsize,
    /// ρ(1) + … + ρ(k), as far as has been needed.
    prefix: Vec<f64>,
    /// No true counter passes this, so a wild logged one cannot fill the memory.
    limit: u64,
}

impl StepTable {
    pub fn new(stepsize: Stepsize, updates: usize) -> Self {
        Self { stepsize, prefix: vec![0.0], limit: updates as u64 + 16 }
    }

    /// ρ(first) + … + ρ(end − 1).
    #[inline]
    pub fn sum(&mut self, first: u64, end: u64) -> Estimate {
        if first == 0 || end <= first || end > self.limit {
            return Estimate::UNKNOWN;
        }
        if end == first + 1 {
            return Estimate { value: self.stepsize.at(first), error: 0.0 };
        }
        while (self.prefix.len() as u64) < end {
            let k = self.prefix.len();
            self.prefix.push(self.prefix[k - 1] + self.stepsize.at(k as u64));
        }
        let total = self.prefix[end as usize - 1];
        Estimate {
            value: total - self.prefix[first as usize - 1],
            error: (end - first) as f64 * total * f64::EPSILON,
        }
    }
}

/// The α for which α·`grad` comes nearest to `push`.
#[inline]
pub(super) fn recover(push: &[f64], push_error: f64, grad: &[f64], precision: &Precision) -> Estimate {
    // Scaled, because the squares of a diverged run's values overflow.
    let scale = peak(grad.iter().copied());
    let (mut along, mut squares, mut length) = (0.0, 0.0, 0.0);
    for (push, unit) in push.iter().zip(grad.iter().map(|entry| entry / scale)) {
        along += push * unit;
        squares += unit * unit;
        length += unit.abs();
    }
    let value = along / squares / scale;
    let error = (push_error + value.abs() * precision.grad.error(scale)) * length / squares / scale;
    Estimate { value, error }
}
