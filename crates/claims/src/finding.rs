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
    /// Whether it shifts a link without ids, so that every later recv meets the wrong send.
    #[serde(skip)]
    pub(crate) misaligns: bool,
}

impl Finding {
    /// A finding that happened once. Its kind and severity are filled in from its `findings::Kind`.
    pub(crate) fn new(place: Place, message: String) -> Self {
        let details = serde_json::Map::new();
        Self {
            kind: "",
            severity: Severity::Error,
            place,
            peer: None,
            message,
            count: 1,
            details,
            misaligns: false,
        }
    }

    pub(crate) fn times(self, count: u64) -> Self {
        Self { count, ..self }
    }

    /// Names the node to look at, when that is not the one on whose line the fault shows.
    pub(crate) fn blaming(mut self, node: &str) -> Self {
        self.place.node = Some(node.to_owned());
        self
    }

    pub(crate) fn misaligning(self, misaligns: bool) -> Self {
        Self { misaligns, ..self }
    }

    pub(crate) fn with_peer(self, peer: &str) -> Self {
        Self { peer: Some(peer.to_owned()), ..self }
    }

    /// Adds a figure of this kind's own to the JSON.
    pub(crate) fn with(mut self, key: &str, value: impl serde::Serialize) -> Self {
        self.details.insert(key.to_owned(), serde_json::to_value(value).unwrap_or_default());
        self
    }

    /// Records what the update rule gives and what the log has. A vector is cut to its first entries.
    pub(crate) fn comparing(self, expected: &[f64], logged: &[f64]) -> Self {
        let value = |entries: &[f64]| match entries {
            [scalar] => serde_json::json!(scalar),
            _ => serde_json::json!(entries[..entries.len().min(16)]),
        };
        self.with("expected", value(expected)).with("logged", value(logged))
    }
}
