//! Why a run of the method could not be read or made.

use asyspa_problems::ProblemError;

/// Why a run of the method could not be read or made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum GsmError {
    /// The plan is malformed, or does not fit the problem.
    #[error("{0}")]
    Plan(String),
    /// The problem could not be built.
    #[error(transparent)]
    Problem(#[from] ProblemError),
    /// There is no f* to measure a gap from.
    #[error("the problem has no known optimum, so there is no gap to set against a bound")]
    NoOptimum,
    /// A run file or an order file is unreadable or malformed.
    #[error(transparent)]
    File(#[from] asyspa_files::FileError),
}
