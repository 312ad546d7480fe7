//! What an audit says about the run itself.

use crate::Place;

/// How much a [`Finding`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Severity {
    /// The run is wrong.
    Error,
    /// The run may be right, but something deserves a look.
    Warning,
}

/// One thing that went wrong in a run, however often it repeats.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// Its kind, such as `lost-message`.
    pub kind: &'static str,
    /// How much it matters.
    pub severity: Severity,
    /// The node to look at, and the first line where it shows.
    #[serde(flatten)]
    pub place: Place,
    /// The other node, when it concerns a link or a pair.
    pub peer: Option<String>,
    /// What happened and the likely cause. Holds names from the log, unescaped.
    pub message: String,
    /// How often it happened.
    pub count: u64,
    /// Further figures, which differ from kind to kind: `expected`, `logged` and others.
    #[serde(flatten)]
    pub details: serde_json::Map<String, serde_json::Value>,
}
