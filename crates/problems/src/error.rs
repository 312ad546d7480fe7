//! Why a problem could not be built.

use asyspa_files::FileError;

/// A test keeps this equal to the list of kinds.
const KIND_NAMES: &str = "abs, huber, hinge, quadratic, least-squares, power, logistic, svm";

/// Why a problem could not be read or built.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ProblemError {
    /// No built-in problem has this name.
    #[error("there is no problem called {0:?}: choose from {KIND_NAMES}")]
    UnknownKind(String),
    /// The description is malformed, or a value in it is out of range.
    #[error("{0}")]
    Invalid(String),
    /// A problem file or a data file is missing, unreadable or malformed.
    #[error(transparent)]
    File(#[from] FileError),
    /// The data file no longer holds the values that the description was made from.
    #[error(
        "{0} has changed since the problem was described: restore it, or drop `fingerprint` from the description"
    )]
    DataChanged(String),
}

/// Refuses a description unless `condition` holds.
pub(crate) fn require(condition: bool, complaint: impl FnOnce() -> String) -> Result<(), ProblemError> {
    if condition { Ok(()) } else { Err(ProblemError::Invalid(complaint())) }
}
