//! Merges the rows of a log into turns in causal order, in one pass.
//!
//! A [`Merge`] takes each node's rows in program order, and gives a [`Merged`] turn as soon as the rows
//! that complete it have come. It holds only the rows that wait for that, and the messages in flight.
//! [`Measures`] folds those turns into the run's timing and its rate of mixing.

mod clock;
mod intake;
mod link;
mod measures;
mod merge;
mod merged;
mod rate;

pub use clock::ClockStep;
pub use link::Unanswered;
pub use measures::{Measures, NodeTiming};
pub use merge::{Horizon, Merge, NodeRows};
pub use merged::{Arrival, Id, Merged, Row, Stray, StrayKind};
