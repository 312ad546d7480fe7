//! What is measured on a schedule, before anything is judged.

mod bounds;
mod counters;
mod mixing;
mod observed;
mod step_sums;
mod timing;

pub(crate) use bounds::LemmaTwo;
pub use bounds::{Bounds, Windows};
pub(crate) use counters::Counters;
pub use mixing::{Contraction, Curve, CurvePoint};
pub use observed::Observed;
pub(crate) use step_sums::StepSums;
pub(crate) use timing::Timing;

/// The most extreme value of a quantity, and the update or message where it first occurs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Extreme<T> {
    pub value: T,
    pub at: usize,
}

#[inline]
pub(crate) fn keep_largest<T: PartialOrd>(most: &mut Option<Extreme<T>>, value: T, at: usize) {
    if most.as_ref().is_none_or(|most| value > most.value) {
        *most = Some(Extreme { value, at });
    }
}

#[inline]
pub(crate) fn keep_smallest<T: PartialOrd>(least: &mut Option<Extreme<T>>, value: T, at: usize) {
    if least.as_ref().is_none_or(|least| value < least.value) {
        *least = Some(Extreme { value, at });
    }
}
