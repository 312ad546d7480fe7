//! A log in memory.

use std::path::PathBuf;
use std::time::SystemTime;

use asyspa_files::FileError;

use crate::event::has;
use crate::store::{Columns, Label};
use crate::{Event, Location, LogError, Logged, Meta, Scalars, Values};

/// One file of a log.
#[derive(Debug)]
pub(crate) struct Part {
    pub(crate) name: String,
    pub(crate) first_event: usize,
    pub(crate) origin: Option<Origin>,
}

/// A file on disk as it was when read, to tell whether its lines are still the log's.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Origin {
    pub(crate) path: PathBuf,
    pub(crate) bytes: u64,
    pub(crate) modified: Option<SystemTime>,
}

/// The events of one run, in the order of their files and lines.
///
/// An event takes 24 bytes, and an optional field takes memory only in a log that has it. The
/// vectors of a long log are kept in an unnamed temporary file.
#[derive(Debug, Default)]
pub struct EventLog {
    pub(crate) names: Vec<String>,
    pub(crate) columns: Columns,
    pub(crate) parts: Vec<Part>,
    pub(crate) files: Vec<PathBuf>,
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
        &self.columns.events
    }

    /// What the log's `meta` lines say. A field that could not be understood is `None`, and is
    /// named in [`Self::notes`].
    pub fn meta(&self) -> &Meta {
        &self.meta
    }

    /// The files that were read, with `-` for standard input: what no output may overwrite.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// The file and line of an event.
    pub fn location(&self, event: usize) -> Location {
        Location {
            file: self.parts.get(self.part_of(event)).map(|part| part.name.clone()).unwrap_or_default(),
            line: self.events().get(event).map_or(0, |event| event.line.into()),
        }
    }

    pub(crate) fn part_of(&self, event: usize) -> usize {
        self.parts.partition_point(|part| part.first_event <= event).saturating_sub(1)
    }

    /// A key for the id of a send or recv: two events have equal keys exactly when their ids are
    /// equal. An id that is a whole number below 2^63 is its own key.
    #[inline]
    pub fn id(&self, event: usize) -> Option<u64> {
        self.columns.id(event)
    }

    /// The id of a send or recv as it was written.
    pub fn id_text(&self, event: usize) -> Option<String> {
        self.columns.id_label(event).as_ref().map(Label::to_string)
    }

    /// The share that a send logs: a finite number in (0, 1].
    #[inline]
    pub fn share(&self, event: usize) -> Option<f64> {
        self.columns.share(event)
    }

    /// Which values appear on at least one update.
    pub fn logged(&self) -> Logged {
        let bits = [has::X, has::Y, has::Z, has::GRAD, has::STEP, has::L];
        let [x, y, z, grad, step, l] = bits.map(|bit| self.columns.on_updates & bit != 0);
        Logged { x, y, z, grad, step, l }
    }

    /// The length of every x, z and grad; 0 when there are none.
    pub fn dimension(&self) -> usize {
        self.columns.dimension
    }

    /// The y, step and l of an update. These are always in memory.
    #[inline]
    pub fn scalars(&self, event: usize) -> Scalars {
        self.columns.scalars(event)
    }

    /// Overwrites `values` with those of an init or update, reusing its buffers.
    #[inline]
    pub fn values(&self, event: usize, values: &mut Values) -> Result<(), LogError> {
        let file = || "the temporary file that holds the log's vectors".to_owned();
        self.columns.values(event, values).map_err(|error| FileError::Read { file: file(), error }.into())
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
