//! What is measured on a schedule, before anything is judged.

mod bounds;
mod mixing;
mod observed;

pub(crate) use asyspa_measure::{Counters, Extreme, StepSums, Waits, keep_largest, keep_smallest};
pub(crate) use bounds::LemmaTwo;
pub use bounds::{Bounds, Windows};
pub use mixing::{Contraction, Curve, CurvePoint};
pub use observed::Observed;
