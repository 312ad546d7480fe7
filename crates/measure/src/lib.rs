//! What is measured on a schedule, before anything is explained or judged.

mod broadcasts;
mod counters;
mod extreme;
mod step_sums;
mod waits;

pub use broadcasts::broadcasts_fully;
pub use counters::Counters;
pub use extreme::{Extreme, keep_largest, keep_smallest};
pub use step_sums::StepSums;
pub use waits::Waits;
