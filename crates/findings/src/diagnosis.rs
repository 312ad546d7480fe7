//! One thing that went wrong in a run.

use asyspa_log::Location;

use crate::Kind;

/// Where something first shows.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum At {
    /// At no row of the log.
    Nowhere,
    /// At an event.
    Event(usize),
    /// At an update of the schedule.
    Update(usize),
    /// At the send of a message of the schedule.
    Message(usize),
    /// At a row of this node, which is numbered as the turns of a replay number it.
    Row {
        /// The row.
        line: u64,
        /// Its node.
        node: usize,
    },
    /// At a line that holds no event.
    Line(Location),
}

/// One thing that went wrong in a run, however often it repeats. Nodes and rows are indexes into the log.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Diagnosis {
    /// Its kind.
    pub kind: Kind,
    /// Whether the run is wrong, and not merely worth a look.
    pub is_error: bool,
    /// Where it first shows.
    pub at: At,
    /// The node to look at, if that is not the one on whose row it shows.
    pub culprit: Option<usize>,
    /// The other node, when it concerns a link or a pair.
    pub peer: Option<usize>,
    /// What happened. Holds names from the log, unescaped.
    pub message: String,
    /// How often it happened.
    pub count: u64,
    /// The other events that went into it.
    pub events: Vec<usize>,
    /// Further figures, which differ from kind to kind.
    pub details: serde_json::Map<String, serde_json::Value>,
    /// Whether it shifts a link without ids, so that every later recv meets the wrong send.
    pub(crate) misaligns: bool,
    /// When it first shows, in a pass, which cannot look that up later.
    pub(crate) time: Option<asyspa_model::Time>,
    /// Whether the log names no rule, and fits another than the one that it was audited under.
    pub is_another_rule: bool,
}

impl Diagnosis {
    /// Something that happened once.
    pub fn new(kind: Kind, at: At, message: String) -> Self {
        Self {
            kind,
            is_error: kind.is_error(),
            at,
            culprit: None,
            peer: None,
            message,
            count: 1,
            events: Vec::new(),
            details: serde_json::Map::new(),
            misaligns: false,
            time: None,
            is_another_rule: false,
        }
    }

    /// Sets how often it happened.
    pub fn times(self, count: u64) -> Self {
        Self { count, ..self }
    }

    /// Names the node to look at.
    pub fn blaming(self, node: usize) -> Self {
        Self { culprit: Some(node), ..self }
    }

    /// Names the other node.
    pub fn with_peer(self, peer: usize) -> Self {
        Self { peer: Some(peer), ..self }
    }

    /// Adds events that went into it.
    pub fn with_events(mut self, events: impl IntoIterator<Item = usize>) -> Self {
        self.events.extend(events);
        self
    }

    /// Adds a figure of this kind's own to the JSON.
    pub fn with(mut self, key: &str, value: impl serde::Serialize) -> Self {
        self.details.insert(key.to_owned(), serde_json::to_value(value).unwrap_or_default());
        self
    }

    pub(crate) fn misaligning(self, misaligns: bool) -> Self {
        Self { misaligns, ..self }
    }
}
