//! One row of a log, and the values on it.

use std::fmt;

use asyspa_model::Time;

use crate::UpdateRecord;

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

impl EventKind {
    /// The name that a log gives it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Init => "init",
            Self::Send => "send",
            Self::Recv => "recv",
            Self::Update => "update",
        }
    }
}

/// One bit for each optional field of an event.
pub(crate) mod has {
    pub(crate) const ID: u8 = 1;
    /// The share of a send, or the weight of a recv.
    pub(crate) const COEFFICIENT: u8 = 1 << 1;
    pub(crate) const X: u8 = 1 << 2;
    pub(crate) const Y: u8 = 1 << 3;
    pub(crate) const Z: u8 = 1 << 4;
    pub(crate) const GRAD: u8 = 1 << 5;
    pub(crate) const STEP: u8 = 1 << 6;
    pub(crate) const L: u8 = 1 << 7;
    pub(crate) const VECTOR: u8 = X | Z | GRAD;
}

/// One row of a log. Its optional fields are asked of the [`crate::EventLog`] by the row's index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Event {
    pub(crate) time: Time,
    pub(crate) node: u32,
    /// The peer of a send or recv; the slot of the values of an init or update.
    pub(crate) detail: u32,
    pub(crate) line: u32,
    pub(crate) kind: EventKind,
    /// Which optional fields it has, as bits of [`has`].
    pub(crate) fields: u8,
    /// The phase of an update or the channel of a message, counted from 1; 0 for none.
    pub(crate) tag: u16,
}

impl Event {
    /// An event with no optional fields, whose nodes are yet to be filled in.
    #[inline]
    pub(crate) fn new(time: Time, kind: EventKind, line: u32) -> Self {
        Self { time, node: 0, detail: 0, line, kind, fields: 0, tag: 0 }
    }

    /// When it happened, on its node's clock.
    #[inline]
    pub fn time(&self) -> Time {
        self.time
    }

    /// Its node, as an index into [`crate::EventLog::names`].
    #[inline]
    pub fn node(&self) -> usize {
        self.node as usize
    }

    /// Its line in its file, from 1.
    #[inline]
    pub fn line(&self) -> u64 {
        self.line.into()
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

impl Location {
    /// This line of this file.
    pub fn new(file: String, line: u64) -> Self {
        Self { file, line }
    }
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

impl Values {
    /// These values, borrowed as a [`crate::Sink`] takes them.
    #[inline]
    pub fn record(&self) -> UpdateRecord<'_> {
        let Self { x, y, z, grad, step, l } = self;
        UpdateRecord { x, y: *y, z, grad, step: *step, l: *l, ..UpdateRecord::default() }
    }
}

/// The [`Values`] of an update that are single numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each is the field of `Values` with the same name")]
pub struct Scalars {
    pub y: Option<f64>,
    pub step: Option<f64>,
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
