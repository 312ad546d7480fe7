//! The names of a log's variables, phases and channels, and the faults that wait until one is used.
//!
//! A rule may be chosen after the log is read, so a field that only some rule would read is kept,
//! and what is wrong with it is reported only to a caller that asks for it.

use asyspa_files::limits;

use crate::{Variable, VariableId};

/// The first thing that is wrong with one field, and the index of the event that has it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Deferred(pub(crate) Option<(usize, String)>);

impl Deferred {
    #[cold]
    pub(crate) fn set(&mut self, event: usize, cause: impl FnOnce() -> String) {
        self.0.get_or_insert_with(|| (event, cause()));
    }

    /// Takes over the fault of a block whose events start at `first_event`.
    pub(super) fn absorb(&mut self, block: &Self, first_event: usize) {
        if let Some((event, cause)) = &block.0 {
            self.set(first_event + event, || cause.clone());
        }
    }
}

/// The names of the phases, or of the channels. An event's tag counts them from 1.
#[derive(Debug, Default)]
pub(crate) struct Tags {
    pub(crate) names: Vec<String>,
    pub(crate) fault: Deferred,
}

impl Tags {
    /// The tag for `name`, which the event at index `event` gives.
    #[inline]
    pub(crate) fn tag(&mut self, name: &str, event: usize) -> u16 {
        let known = self.names.iter().position(|known| known == name);
        known.map_or_else(|| self.add(name, event), |index| index as u16 + 1)
    }

    #[cold]
    fn add(&mut self, name: &str, event: usize) -> u16 {
        if self.names.len() == limits::TAGS || name.len() > limits::NAME_BYTES {
            let (names, bytes) = (limits::TAGS, limits::NAME_BYTES);
            self.fault.set(event, || {
                format!("a log's phases, and its channels, are limited to {names} names of {bytes} bytes: use the rule's names")
            });
            return 0;
        }
        self.names.push(name.to_owned());
        self.names.len() as u16
    }

    /// Adds the names of a block, and returns this log's tag for each of the block's.
    pub(super) fn absorb(&mut self, block: &Self, first_event: usize) -> Vec<u16> {
        self.fault.absorb(&block.fault, first_event);
        std::iter::once(0).chain(block.names.iter().map(|name| self.tag(name, first_event))).collect()
    }
}

#[derive(Debug, Default)]
pub(crate) struct Entry {
    pub(crate) variable: Variable,
    /// Whether the reader was told that the rule has it.
    pub(crate) declared: bool,
    /// The first event with a vector of it.
    pub(crate) first_vector: usize,
    pub(crate) fault: Deferred,
}

impl Entry {
    fn new(name: &str, declared: bool) -> Self {
        Self {
            variable: Variable { name: name.to_owned(), ..Variable::default() },
            declared,
            ..Self::default()
        }
    }

    pub(crate) fn is_logged(&self) -> bool {
        self.variable.on_inits || self.variable.on_updates
    }

    pub(super) fn note_length(&mut self, length: usize, event: usize) {
        let Variable { name, length: known, .. } = &mut self.variable;
        if *known <= 1 {
            (*known, self.first_vector) = (length.max(*known), event);
        } else if length > 1 && length != *known {
            self.fault.set(event, || {
                format!("{name} has length {length}, but it had length {known} before: log the same coordinates each time")
            });
        }
    }
}

/// The variables of a log, indexed by [`VariableId`].
#[derive(Debug)]
pub(crate) struct Variables {
    pub(crate) entries: Vec<Entry>,
    undeclared: usize,
    /// Set when a field was dropped because there are too many.
    pub(crate) overflow: Deferred,
}

impl Default for Variables {
    fn default() -> Self {
        let entries = VariableId::STANDARD.iter().map(|name| Entry::new(name, false)).collect();
        Self { entries, undeclared: 0, overflow: Deferred::default() }
    }
}

impl Variables {
    #[inline]
    pub(crate) fn find(&self, name: &str) -> Option<VariableId> {
        self.entries
            .iter()
            .position(|entry| entry.variable.name == name)
            .map(|index| VariableId(index as u32))
    }

    #[inline]
    pub(crate) fn entry(&mut self, id: VariableId) -> &mut Entry {
        &mut self.entries[id.index()]
    }

    /// Notes that the rule has a variable `name`.
    #[inline]
    pub(crate) fn declare(&mut self, name: &str) -> VariableId {
        let id = self.find(name).unwrap_or_else(|| self.push(name));
        self.entry(id).declared = true;
        id
    }

    /// The id for a field of the event at index `event`, if there is room for it.
    #[inline]
    pub(crate) fn admit(&mut self, name: &str, event: usize) -> Option<VariableId> {
        self.find(name).or_else(|| {
            if self.undeclared == limits::VARIABLES {
                self.overflow.set(event, || {
                    format!(
                        "more than the limit of {} fields by here, so some were not kept: name the rule with --rule",
                        limits::VARIABLES
                    )
                });
                return None;
            }
            self.undeclared += 1;
            Some(self.push(name))
        })
    }

    fn push(&mut self, name: &str) -> VariableId {
        self.entries.push(Entry::new(name, false));
        VariableId(self.entries.len() as u32 - 1)
    }

    /// Adds the variables of a block, and returns this log's id for each of the block's.
    pub(super) fn absorb(&mut self, block: &Self, first_event: usize) -> Vec<Option<VariableId>> {
        self.overflow.absorb(&block.overflow, first_event);
        let absorb = |theirs: &Entry| {
            let Variable { name, on_inits, on_updates, length } = &theirs.variable;
            let id = if theirs.declared { self.declare(name) } else { self.admit(name, first_event)? };
            let ours = self.entry(id);
            ours.variable.on_inits |= on_inits;
            ours.variable.on_updates |= on_updates;
            ours.note_length(*length, first_event + theirs.first_vector);
            ours.fault.absorb(&theirs.fault, first_event);
            Some(id)
        };
        block.entries.iter().map(absorb).collect()
    }
}
