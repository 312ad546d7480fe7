//! Replays a log's values through the augmented system.
//!
//! Each update is checked against the *logged* values that went into it. So rounding does not pile
//! up, one fault does not spoil every later check, and the first mismatch is the faulty line.

mod compare;
mod precision;
mod steps;
mod tally;
mod walk;

pub(crate) use compare::Replay;
pub(crate) use precision::Precision;
pub(crate) use steps::StepRule;
pub(crate) use tally::{Mismatch, Tally};
pub(crate) use walk::{Moment, Replayer};

/// A number, and how far the program's own may lie from it. An unknown has an infinite error.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Estimate {
    pub value: f64,
    pub error: f64,
}

impl Estimate {
    pub const UNKNOWN: Self = Self { value: f64::NAN, error: f64::INFINITY };

    pub fn is_known(&self) -> bool {
        self.error.is_finite() && self.value.is_finite()
    }

    /// Whether it is 0, and not merely printed as 0.
    pub fn is_zero(&self) -> bool {
        self.value == 0.0 && self.error < 1e-12
    }
}

/// The largest absolute entry, or NaN if any is NaN. All errors of vectors are in this norm.
#[inline]
pub(crate) fn peak(entries: impl IntoIterator<Item = f64>) -> f64 {
    let (most, poison) =
        entries.into_iter().fold((0f64, false), |(most, nan), v| (most.max(v.abs()), nan | v.is_nan()));
    if poison { f64::NAN } else { most }
}

/// The [`peak`] of `a − factor·b`.
#[inline]
pub(crate) fn gap(a: &[f64], factor: f64, b: &[f64]) -> f64 {
    peak(a.iter().zip(b).map(|(a, b)| a - factor * b))
}

#[test]
fn any_number_of_nans_poisons_the_peak() {
    assert_eq!(peak([1.0, -3.0]), 3.0);
    assert!(peak([f64::NAN, 1.0]).is_nan() && peak([f64::NAN, f64::NAN]).is_nan());
}
