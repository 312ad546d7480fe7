//! A whole run of the method as a file.

use std::path::Path;

use asyspa_files::{FileError, read_text};
use asyspa_problems::ProblemSpec;
use serde::{Deserialize, Serialize};

use crate::{GsmError, MethodPlan};

const FORMAT: u32 = 1;

/// A problem and a [`MethodPlan`]: all that is needed to repeat a run, bit for bit.
///
/// ```
/// let run = asyspa_gsm::RunFile::parse(r#"
///     format = 1
///     problem = { kind = "abs", centers = [[0.0], [1.0]] }
///     method = { stepsize = "1/k", steps = 3, start = [5.0], order = [1, 1, 2] }
/// "#)?;
/// assert_eq!(asyspa_gsm::RunFile::parse(&run.to_toml()?)?, run);
/// # Ok::<(), asyspa_gsm::GsmError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RunFile {
    format: u32,
    /// The objective.
    pub problem: ProblemSpec,
    /// The method's sequences.
    pub method: MethodPlan,
}

/// Read first, so that a later format is refused by its number and not by its first new field.
#[derive(Deserialize)]
struct Version {
    format: Option<u32>,
}

impl RunFile {
    /// A run in the current format.
    pub fn new(problem: ProblemSpec, method: MethodPlan) -> Self {
        Self { format: FORMAT, problem, method }
    }

    /// Reads a run in TOML or JSON.
    pub fn parse(text: &str) -> Result<Self, GsmError> {
        match deserialize::<Version>(text)?.format {
            Some(FORMAT) => deserialize(text),
            Some(other) => {
                Err(GsmError::Plan(format!("it has format {other}, and this release reads {FORMAT}")))
            }
            None => Err(GsmError::Plan("a run file needs `format = 1`, `[problem]` and `[method]`".into())),
        }
    }

    /// Reads a run file in TOML or JSON.
    pub fn read(path: &Path) -> Result<Self, GsmError> {
        let (text, _) = read_text(path)?;
        let blame = |error: GsmError| FileError::unusable(&path.display().to_string(), error.to_string());
        Ok(Self::parse(&text).map_err(blame)?)
    }

    /// The run as TOML.
    pub fn to_toml(&self) -> Result<String, GsmError> {
        toml::to_string(self)
            .map_err(|error| GsmError::Plan(format!("cannot write the run as TOML: {error}")))
    }
}

fn deserialize<T: serde::de::DeserializeOwned>(text: &str) -> Result<T, GsmError> {
    let parsed = if text.trim_start().starts_with('{') {
        serde_json::from_str(text).map_err(|error| error.to_string())
    } else {
        toml::from_str(text).map_err(|error| error.to_string())
    };
    parsed.map_err(|cause| GsmError::Plan(cause.trim_end().to_owned()))
}
