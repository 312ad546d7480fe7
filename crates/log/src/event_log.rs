//! A log in memory.

use std::fmt;

use asyspa_model::Time;

use crate::{LogError, Meta};

/// What an [`Event`] records.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EventKind {
    /// A node's starting point.
    Init,
    /// A message leaves.
    Send,
    /// A message arrives.
    Recv,
    /// A node takes a step.
    Update,
}

/// One row of a log. Its optional fields are asked of the [`EventLog`] by the row's index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Event {
    pub(crate) time: Time,
    pub(crate) node: u32,
    /// The peer of a send or recv; the slot of the values of an init or update.
    pub(crate) detail: u32,
    pub(crate) line: u32,
    pub(crate) kind: EventKind,
}

impl Event {
    /// When it happened, on its node's clock.
    #[inline]
    pub fn time(&self) -> Time {
        self.time
    }

    /// Its node, as an index into [`EventLog::names`].
    #[inline]
    pub fn node(&self) -> usize {
        self.node as usize
    }

    /// What happened.
    #[inline]
    pub fn kind(&self) -> EventKind {
        self.kind
    }

    /// The other node of a send or recv.
    #[inline]
    pub fn peer(&self) -> Option<usize> {
        matches!(self.kind, EventKind::Send | EventKind::Recv).then_some(self.detail as usize)
    }
}

/// A line of a file.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Location {
    /// The file, as it was named to the reader.
    pub file: String,
    /// The line, from 1.
    pub line: u64,
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}

/// The numbers on one init or update. What was not logged is empty or `None`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Values {
    /// The starting point, or the value after the step and before the split.
    pub x: Vec<f64>,
    /// The weight y_i.
    pub y: Option<f64>,
    /// The estimate z_i.
    pub z: Vec<f64>,
    /// The subgradient.
    pub grad: Vec<f64>,
    /// The step α_i.
    pub step: Option<f64>,
    /// The counter l_i after the update.
    pub l: Option<u64>,
}

/// Which values appear on at least one update of a log.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each is the field of `Values` with the same name")]
pub struct Logged {
    pub x: bool,
    pub y: bool,
    pub z: bool,
    pub grad: bool,
    pub step: bool,
    pub l: bool,
}

/// The events of one run, in the order of their files and lines.
#[derive(Debug, Default)]
pub struct EventLog {
    pub(crate) names: Vec<String>,
    pub(crate) events: Vec<Event>,
    /// Each file's name and the index of its first event.
    pub(crate) files: Vec<(String, usize)>,
    pub(crate) ids: Vec<Option<u64>>,
    pub(crate) shares: Vec<Option<f64>>,
    pub(crate) values: Vec<Values>,
    pub(crate) logged: Logged,
    pub(crate) dimension: usize,
    pub(crate) meta: Meta,
    pub(crate) truncated: Vec<Location>,
    pub(crate) notes: Vec<String>,
}

impl EventLog {
    /// The names of all nodes, peers included, in natural order.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// All events. Other methods name an event by its index here.
    #[inline]
    pub fn events(&self) -> &[Event] {
        &self.events
    }

    /// What the log's `meta` lines say.
    pub fn meta(&self) -> &Meta {
        &self.meta
    }

    /// The file and line of an event.
    pub fn location(&self, event: usize) -> Location {
        let file = self.files.iter().rfind(|(_, first)| *first <= event);
        Location {
            file: file.map(|(name, _)| name.clone()).unwrap_or_default(),
            line: self.events.get(event).map_or(0, |event| event.line.into()),
        }
    }

    /// A key for the id of a send or recv: two events have equal keys when their ids are equal.
    #[inline]
    pub fn id(&self, event: usize) -> Option<u64> {
        self.ids.get(event).copied().flatten()
    }

    /// The id of a send or recv as it was written.
    pub fn id_text(&self, event: usize) -> Option<String> {
        self.id(event).map(|id| id.to_string())
    }

    /// The share that a send logs: a finite number in (0, 1].
    #[inline]
    pub fn share(&self, event: usize) -> Option<f64> {
        self.shares.get(event).copied().flatten()
    }

    /// Which values appear on at least one update.
    pub fn logged(&self) -> Logged {
        self.logged
    }

    /// The length of every x, z and grad; 0 when there are none.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// Overwrites `values` with those of an init or update.
    pub fn values(&self, event: usize, values: &mut Values) -> Result<(), LogError> {
        let slot = self.events.get(event).filter(|event| event.peer().is_none());
        *values = slot.and_then(|event| self.values.get(event.detail as usize)).cloned().unwrap_or_default();
        Ok(())
    }

    /// The last lines that a crash cut off, and that were left out.
    pub fn truncated(&self) -> &[Location] {
        &self.truncated
    }

    /// What the reader inferred or skipped, in words for the user.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}
