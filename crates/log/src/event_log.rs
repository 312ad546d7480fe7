//! A log in memory.

use std::path::PathBuf;
use std::time::SystemTime;

use asyspa_files::FileError;

use crate::event::has;
use crate::store::{Columns, Deferred, Entry, Label};
use crate::{Event, EventKind, Location, LogError, Logged, Meta, Scalars, Values, Variable, VariableId};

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
        self.columns.coefficient(event, EventKind::Send)
    }

    /// The weight that a recv logs: any finite number. Ask [`Self::has_weights`] first.
    #[inline]
    pub fn weight(&self, event: usize) -> Option<f64> {
        self.columns.coefficient(event, EventKind::Recv)
    }

    /// Whether any recv logs a weight. An error if some weight could not be read.
    pub fn has_weights(&self) -> Result<bool, LogError> {
        self.raise(&self.columns.weight_fault).map(|()| self.columns.has_weights)
    }

    /// The phase that an update logs, as an index into [`Self::phase_names`].
    #[inline]
    pub fn phase(&self, event: usize) -> Option<usize> {
        usize::from(self.events().get(event).filter(|event| event.peer().is_none())?.tag).checked_sub(1)
    }

    /// The channel that a send or recv logs, as an index into [`Self::channel_names`].
    #[inline]
    pub fn channel(&self, event: usize) -> Option<usize> {
        usize::from(self.events().get(event).filter(|event| event.peer().is_some())?.tag).checked_sub(1)
    }

    /// The phases that updates log, in order of appearance. An error if some could not be read.
    pub fn phase_names(&self) -> Result<&[String], LogError> {
        self.raise(&self.columns.phases.fault).map(|()| &self.columns.phases.names[..])
    }

    /// The channels that messages log, in order of appearance. An error if some could not be read.
    pub fn channel_names(&self) -> Result<&[String], LogError> {
        self.raise(&self.columns.channels.fault).map(|()| &self.columns.channels.names[..])
    }

    fn raise(&self, fault: &Deferred) -> Result<(), LogError> {
        let Some((event, cause)) = &fault.0 else { return Ok(()) };
        Err(LogError::Invalid { at: self.location(*event), cause: cause.clone() })
    }

    /// Every field of the inits and updates that holds numbers, x, y, z, grad, step and l first.
    pub fn variables(&self) -> Vec<Variable> {
        let logged = self.columns.variables.entries.iter().filter(|entry| entry.is_logged());
        logged.map(|entry| entry.variable.clone()).collect()
    }

    /// The variable called `name`, or else `name` in another case; `None` if it is not logged. An
    /// error if some value of it could not be read.
    pub fn variable(&self, name: &str) -> Result<Option<VariableId>, LogError> {
        let variables = &self.columns.variables;
        let all = || {
            (0..)
                .map(VariableId)
                .zip(&variables.entries)
                .filter(|(_, entry)| entry.is_logged() || entry.fault.0.is_some())
        };
        let standard = VariableId::STANDARD.contains(&name);
        let other_case = |(id, entry): &(VariableId, &Entry)| {
            !standard
                && !id.is_standard()
                && !entry.declared
                && entry.variable.name.to_lowercase() == name.to_lowercase()
        };
        if !standard && !variables.find(name).is_some_and(|id| variables.entries[id.index()].declared) {
            self.raise(&variables.overflow)?;
        }
        let Some((id, entry)) =
            all().find(|(_, entry)| entry.variable.name == name).or_else(|| all().find(other_case))
        else {
            return Ok(None);
        };
        // Without a rule, an init's y, z, grad, step and l mean nothing, and neither do their faults.
        if !standard || entry.declared || self.meta.rule.is_some() {
            self.raise(&entry.fault)?;
            let (length, dimension) = (entry.variable.length, self.dimension());
            if length > 1 && dimension > 1 && length != dimension {
                let cause = format!(
                    "{name} has length {length}, but the log's other vectors have length {dimension}: log the same coordinates of each"
                );
                return Err(LogError::Invalid { at: self.location(entry.first_vector), cause });
            }
        }
        Ok(entry.is_logged().then_some(id))
    }

    /// Overwrites each of `values` with what an init or update logs for the variable at the same
    /// place in `ids`: nothing, one number, or a vector.
    #[inline]
    pub fn read_variables(
        &self,
        event: usize,
        ids: &[Option<VariableId>],
        values: &mut [Vec<f64>],
    ) -> Result<(), LogError> {
        self.columns.read(event, ids, values).map_err(unreadable_vectors)
    }

    /// Which values appear on at least one update.
    pub fn logged(&self) -> Logged {
        let bits = [has::X, has::Y, has::Z, has::GRAD, has::STEP, has::L];
        let [x, y, z, grad, step, l] = bits.map(|bit| self.columns.on_updates & bit != 0);
        Logged { x, y, z, grad, step, l }
    }

    /// The length of every x, z and grad; 0 when there are none.
    pub fn dimension(&self) -> usize {
        self.columns.dimension()
    }

    /// The y, step and l of an update. These are always in memory.
    #[inline]
    pub fn scalars(&self, event: usize) -> Scalars {
        self.columns.scalars(event)
    }

    /// Overwrites `values` with those of an init or update, reusing its buffers.
    #[inline]
    pub fn values(&self, event: usize, values: &mut Values) -> Result<(), LogError> {
        self.columns.values(event, values).map_err(unreadable_vectors)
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

fn unreadable_vectors(error: std::io::Error) -> LogError {
    FileError::Read { file: "the temporary file that holds the log's vectors".to_owned(), error }.into()
}
