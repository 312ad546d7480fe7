//! Why a file cannot be read or written.

use std::io;

/// Why a file cannot be read or written. Every message names the file.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FileError {
    /// The system refused to read.
    #[error("cannot read {file}: {error}")]
    Read {
        /// The file.
        file: String,
        /// What the system said.
        error: io::Error,
    },
    /// The system refused to write.
    #[error("cannot write {file}: {error}")]
    Write {
        /// The file.
        file: String,
        /// What the system said.
        error: io::Error,
    },
    /// The file as a whole is not what was expected.
    #[error("{file}: {cause}")]
    Unusable {
        /// The file.
        file: String,
        /// What is wrong, and what to change.
        cause: String,
    },
    /// Something is wrong on one line.
    #[error("{file}:{line}: {cause}")]
    Invalid {
        /// The file.
        file: String,
        /// The line, from 1.
        line: u64,
        /// What is wrong, and what to change.
        cause: String,
    },
    /// An output is also an input.
    #[error("writing {file} would overwrite an input: choose another name or folder for the output")]
    WouldOverwrite {
        /// The output.
        file: String,
    },
}

impl FileError {
    /// Something is wrong with `file` as a whole.
    pub fn unusable(file: &str, cause: impl Into<String>) -> Self {
        Self::Unusable { file: file.to_owned(), cause: cause.into() }
    }

    /// Something is wrong on `line` of `file`.
    pub fn invalid(file: &str, line: u64, cause: impl Into<String>) -> Self {
        Self::Invalid { file: file.to_owned(), line, cause: cause.into() }
    }
}
