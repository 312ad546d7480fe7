//! Why a log cannot be read.

use asyspa_files::FileError;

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
    /// Something is wrong with the log as a whole.
    #[error("{log}: {cause}")]
    Unusable {
        /// The file or folder, as it was named to the reader.
        log: String,
        /// What is wrong, and what to change.
        cause: String,
    },
    /// A file cannot be opened or decoded.
    #[error(transparent)]
    File(FileError),
}

impl From<FileError> for LogError {
    fn from(error: FileError) -> Self {
        match error {
            FileError::Invalid { file, line, cause } => Self::Invalid { at: Location { file, line }, cause },
            FileError::Unusable { file, cause } => Self::Unusable { log: file, cause },
            error => Self::File(error),
        }
    }
}
