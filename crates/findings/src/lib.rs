//! Explains what the replay and the schedule of a run show. It knows nothing of any paper.
//!
//! [`diagnose`] takes the finished [`Evidence`] and gives one [`Diagnosis`] for each thing that went
//! wrong. A diagnosis states facts. It names a cause only if replaying under that cause explains the
//! mismatches. A [`Pass`] does the same for a log that is read once and not kept.

mod causes;
mod diagnosis;
mod evidence;
mod explained;
mod history;
mod kind;
mod kinds;
mod other_rules;
mod running;
mod wording;

pub use diagnosis::{At, Diagnosis};
pub use evidence::{Evidence, TimeLimits};
pub use kind::Kind;
pub use kinds::diagnose;
pub use running::{Context, Pass};
pub(crate) use wording::{Source, describe_mismatch};
