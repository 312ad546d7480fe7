//! Why a log cannot be read.

use crate::Location;

/// Why a log cannot be read. Every message says what to change.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LogError {
    /// Something is wrong at one place of the log.
    #[error("{at}: {cause}")]
    Invalid {
        /// The file and line.
        at: Location,
        /// What is wrong, and what to change.
        cause: String,
    },
}
