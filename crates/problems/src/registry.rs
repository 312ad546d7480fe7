//! What describes a family of built-in problems, and how to look one up.

use asyspa_model::Rational;
use serde_json::Value;

use crate::analysis::Analysis;
use crate::kinds::ALL;
use crate::{BuildOptions, Objective, ProblemError, ProblemSpec};

pub(crate) type Built = Result<Box<dyn Analysis>, ProblemError>;
pub(crate) type BuiltExactly = Result<Box<dyn Objective<Rational>>, ProblemError>;

/// A family of built-in problems.
#[derive(Clone, Copy, Debug)]
pub struct Kind {
    /// What `--problem` and a description's `kind` call it.
    pub name: &'static str,
    /// Its summand f_i, in a line.
    pub summary: &'static str,
    /// The parameters of a default instance, as a JSON object.
    pub(crate) generate: fn(Size) -> Result<Value, ProblemError>,
    pub(crate) build: fn(&ProblemSpec, &BuildOptions) -> Built,
    pub(crate) build_exactly: Option<fn(&ProblemSpec) -> BuiltExactly>,
}

/// What a default instance is generated from.
#[derive(Clone, Copy)]
pub(crate) struct Size {
    pub nodes: usize,
    pub dimension: usize,
    pub seed: u64,
}

/// Every family of built-in problems.
pub fn kinds() -> &'static [Kind] {
    ALL
}

/// Looks a family up, in any letter case and with `_` or a space for `-`.
pub(crate) fn find(name: &str) -> Result<&'static Kind, ProblemError> {
    let plain = name.trim().to_lowercase().replace(['_', ' '], "-");
    ALL.iter().find(|kind| kind.name == plain).ok_or_else(|| ProblemError::UnknownKind(name.to_owned()))
}
