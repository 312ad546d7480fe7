//! Where in a run something happened.

/// A place in a run. A log gives all of it; a run of the generalized subgradient method only `k`.
#[derive(Clone, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Place {
    /// The node's name.
    pub node: Option<String>,
    /// The file of the log.
    pub file: Option<String>,
    /// The line of that file.
    pub line: Option<u64>,
    /// The paper's index k: an instant of a log, or a step of the method.
    pub k: Option<u64>,
    /// The event's index in the log.
    #[serde(skip)]
    pub event: Option<usize>,
}
