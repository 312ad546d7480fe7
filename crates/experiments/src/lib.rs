//! The numerical experiments of arXiv 1808.04118, redone in the simulator's virtual time.
//!
//! A [`Lab`] holds the data. Each of the [`experiments`] gives its figures, and sets the paper's
//! conclusions beside what it measured.

mod conclusion;
mod curve;
mod figures;
mod lab;
mod sections;
mod trial;

pub use conclusion::{Conclusion, Reproduction, Results};
pub use lab::{ExperimentError, Lab};
pub use sections::{Experiment, experiments};

/// The earlier name of [`Reproduction`].
#[deprecated(note = "renamed to `Reproduction`")]
pub use conclusion::Reproduction as Verdict;
