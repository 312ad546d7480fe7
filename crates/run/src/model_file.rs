//! A run's result on disk.

use std::path::Path;

use asyspa_files::{FileError, Guard, read_text};
use serde::{Deserialize, Serialize};

use crate::RunSummary;

const FORMAT: u32 = 1;

/// A saved model, in JSON.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ModelFile {
    format: u32,
    /// The point.
    pub x: Vec<f64>,
    /// The description of the problem that it was trained on.
    #[serde(default)]
    pub problem: serde_json::Value,
    /// For a data set: the classes, the features with their preprocessing, and x as a table.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub classifier: Option<serde_json::Value>,
    /// How many updates the run made.
    #[serde(default)]
    pub updates: u64,
}

impl ModelFile {
    /// The model of a finished run, on the problem that `problem` describes.
    pub fn new(summary: &RunSummary, problem: &asyspa_problems::Problem) -> Self {
        Self {
            format: FORMAT,
            x: summary.model.clone(),
            problem: problem.spec().to_json(),
            classifier: problem.model(&summary.model),
            updates: summary.updates,
        }
    }

    /// Writes the file whole. A model that is not finite is refused, since JSON cannot hold it.
    pub fn write(&self, path: &Path, guard: &Guard) -> Result<(), FileError> {
        if !self.x.iter().all(|entry| entry.is_finite()) {
            let cause = "not written, because the run diverged: try a smaller stepsize";
            return Err(FileError::unusable(&path.display().to_string(), cause));
        }
        guard.write(path, serde_json::json!(self).to_string() + "\n")
    }

    /// Reads a file that this or an earlier release wrote.
    pub fn read(path: &Path) -> Result<Self, FileError> {
        #[derive(Deserialize)]
        struct Version {
            format: u32,
        }
        let (text, _) = read_text(path)?;
        let unusable = |cause: String| FileError::unusable(&path.display().to_string(), cause);
        let malformed = |error: serde_json::Error| unusable(format!("not a saved model: {error}"));
        match serde_json::from_str(&text).map_err(malformed)? {
            Version { format: FORMAT } => serde_json::from_str(&text).map_err(malformed),
            Version { format } => {
                Err(unusable(format!("the model has format {format}, and this release reads {FORMAT}")))
            }
        }
    }
}
