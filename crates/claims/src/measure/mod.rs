//! What is measured on a schedule, before anything is judged.

mod bounds;
mod broadcasts;
mod measures;
mod mixing;
mod observed;
mod polynomial;

pub(crate) use asyspa_measure::{Counters, Extreme, StepSums, Waits, keep_largest, keep_smallest};
pub(crate) use bounds::LemmaTwo;
pub use bounds::{Bounds, Windows};
pub(crate) use broadcasts::{diameter, smallest_share, unsent_updates};
pub(crate) use measures::{Measures, lazily};
pub use mixing::{Contraction, Curve, CurvePoint};
pub use observed::Observed;
pub(crate) use polynomial::PolynomialBound;
