//! Searches for counterexamples to the claims of arXiv 1808.04118.
//!
//! [`falsify`] climbs from random cases towards the least slack, shrinks what it finds, and has
//! `asyspa-claims` confirm the very file that it hands back. [`enumerate`] covers every small schedule.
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

mod case;
mod climb;
mod error;
mod exhaustive;
mod hunt;
mod method_runs;
mod pattern;
mod relay;
mod report;
mod runs;
mod schedules;
mod setting;
mod space;
mod targets;
mod timeline;
mod trainings;

pub use case::{Case, Witness};
pub use error::SearchError;
pub use exhaustive::{Census, Grid, Quantity, Worst, enumerate};
pub use hunt::{Settings, falsify, falsify_watched};
pub use report::{Coverage, Report};
pub use timeline::{Timeline, Trip};
