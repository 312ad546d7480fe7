//! A log file for each node of a real run.

use std::fs::{self, File};
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

use asyspa_files::{FileError, Guard};
use asyspa_log::JsonLinesWriter;

use crate::RunError;
use crate::error::require;

/// A folder of `rank0.jsonl`, `rank1.jsonl`, …, written in place so that a killed run leaves them.
#[derive(Clone, Debug)]
pub struct LogFolder {
    path: PathBuf,
    pub(super) guard: Guard,
    #[cfg(feature = "mpi")]
    pub(super) gathered: bool,
}

impl LogFolder {
    /// The folder `path`, which need not exist. `guard` holds the files not to overwrite.
    pub fn new(path: impl Into<PathBuf>, guard: &Guard) -> Self {
        Self {
            path: path.into(),
            guard: guard.clone(),
            #[cfg(feature = "mpi")]
            gathered: false,
        }
    }

    /// Whether rank 0 ends with every rank's log in its folder, even with no shared file system.
    #[cfg(feature = "mpi")]
    #[must_use]
    pub fn gathered(self, gathered: bool) -> Self {
        Self { gathered, ..self }
    }

    /// The folder.
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub(super) fn file(&self, node: usize) -> PathBuf {
        self.path.join(format!("rank{node}.jsonl"))
    }

    /// Starts the logs of `own`, out of so many `nodes`.
    pub fn create(&self, own: Range<usize>, nodes: usize) -> Result<Vec<JsonLinesWriter<File>>, RunError> {
        for stale in [self.file(nodes), self.path.join("run.jsonl")] {
            require!(
                !stale.exists(),
                "{} is from another run, and an audit would mix the two: empty the folder, or choose another",
                stale.display()
            );
        }
        fs::create_dir_all(&self.path).map_err(|error| unwritable(&self.path, error))?;
        own.clone().try_for_each(|node| self.guard.check(self.file(node)))?;
        let create = |path: PathBuf| File::create(&path).map_err(|error| unwritable(&path, error));
        own.map(|node| create(self.file(node)).map(JsonLinesWriter::new)).collect()
    }

    /// Writes out the rest of the logs from [`Self::create`].
    pub fn finish(&self, logs: Vec<JsonLinesWriter<File>>) -> Result<(), RunError> {
        logs.into_iter().try_for_each(|log| log.finish().map(drop)).map_err(|e| unwritable(&self.path, e))
    }
}

fn unwritable(path: &Path, error: io::Error) -> RunError {
    FileError::Write { file: path.display().to_string(), error }.into()
}
