//! Why a problem could not be built.

use std::path::PathBuf;

/// Why a problem could not be read or built.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ProblemError {
    /// No built-in problem has this name.
    #[error("there is no problem called {0:?}: choose from {names}", names = crate::registry::names())]
    UnknownKind(String),
    /// The description is malformed, or a value in it is out of range.
    #[error("{0}")]
    Invalid(String),
    /// A problem file is at fault.
    #[error("{}: {cause}", path.display())]
    File {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
}

/// Refuses a description unless `condition` holds.
pub(crate) fn require(condition: bool, complaint: impl FnOnce() -> String) -> Result<(), ProblemError> {
    if condition { Ok(()) } else { Err(ProblemError::Invalid(complaint())) }
}
