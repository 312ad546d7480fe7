//! `proptest` strategies that reach the hard cases.
//!
//! ```
//! use asyspa_claims::{Options, audit};
//! use asyspa_proofs_checks::generators::timelines;
//! use proptest::prelude::*;
//!
//! proptest!(ProptestConfig::with_cases(8), |(timeline in timelines(2..=5, 3..=10))| {
//!     // Drive your own nodes by the events of this log, and audit what they record.
//!     let log = timeline.log()?;
//!     prop_assert!(audit(&log, &Options::default())?.summary.passed);
//! });
//! ```

mod digraphs;
mod method_runs;
mod problems;
mod timelines;

#[allow(deprecated, reason = "the released name stays")]
pub use asyspa_search::Timeline;
pub use asyspa_search::{TickSchedule, Trip};
pub use digraphs::digraphs;
pub use method_runs::{method_runs, noises, orders, stepsizes};
pub use problems::problems;
pub use timelines::{timelines, timelines_with_shares};
