//! Searches for counterexamples to the claims of arXiv 1808.04118.
//!
//! [`falsify`] climbs from random cases towards the least slack, shrinks what it finds, and has
//! `asyspa-claims` confirm the very file that it hands back.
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
mod hunt;
mod method_runs;
mod pattern;
mod report;
mod schedules;
mod setting;
mod space;
mod targets;
mod timeline;
mod trainings;

pub use case::{Case, Witness};
pub use error::SearchError;
pub use hunt::{Settings, falsify, falsify_watched};
pub use report::{Coverage, Report};
pub use timeline::{Timeline, Trip};
