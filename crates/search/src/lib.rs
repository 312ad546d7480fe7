//! Searches for counterexamples to the claims of arXiv 1808.04118.
//!
//! [`falsify`] anneals from random cases towards the least slack, shrinks what it finds, and has
//! `asyspa-claims` confirm the very file that it hands back. [`refute`] does the same for a
//! [`Conjecture`] of one's own, and [`enumerate`] covers every small schedule.
//!
//! ```
//! use asyspa_claims::Form;
//! use asyspa_search::{Settings, falsify};
//!
//! let report = falsify("activation-window", &Settings::new(Form::Printed))?;
//! assert!(report.found);
//! assert_eq!(report.case.unwrap().nodes, 2);
//! # Ok::<(), asyspa_search::SearchError>(())
//! ```

mod adversarial;
mod anneal;
mod bound;
mod case;
mod conjecture;
mod error;
mod exhaustive;
mod falsify;
mod goal;
mod instance;
mod method_runs;
mod periodic;
mod quantities;
mod report;
mod runs;
mod schedules;
mod score;
mod search;
mod settings;
mod shrink;
mod space;
mod targets;
mod tick_schedule;
mod trainings;
mod witness;

pub use case::Case;
pub use conjecture::Conjecture;
pub use error::SearchError;
pub use exhaustive::{Enumeration, Grid, Quantity, Worst, enumerate};
pub use falsify::{falsify, falsify_watched, refute};
pub use report::{Coverage, Power, Report};
pub use settings::Settings;
pub use tick_schedule::{TickSchedule, Trip};
pub use witness::Witness;

/// The earlier name of [`Enumeration`].
#[deprecated(note = "renamed to `Enumeration`")]
pub type Census = Enumeration;

/// The earlier name of [`TickSchedule`].
#[deprecated(note = "renamed to `TickSchedule`")]
pub type Timeline = TickSchedule;
