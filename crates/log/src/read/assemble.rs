//! Joins parsed blocks, in order, into a log.

use asyspa_files::escape::{quoted, terminal};
use asyspa_files::{Table, limits};

use super::chunk::{Chunk, Sightings};
use super::meta::MetaReader;
use super::options::{ReadOptions, Rename};
use crate::event_log::{Origin, Part};
use crate::store::NodeCodes;
use crate::{EventLog, Location, LogError};

#[derive(Default)]
pub(super) struct Assembler {
    pub(super) log: EventLog,
    /// The size of the files that is not yet added; 0 where it is not known.
    pub(super) unread_bytes: u64,
    nodes: NodeCodes,
    meta: MetaReader,
    fields: u32,
    /// Of the current file.
    commented_rows: Vec<u64>,
    zoned: Option<Location>,
    zoneless: Option<Location>,
    null_in_vector: Option<Location>,
}

impl Assembler {
    /// One block of the file `name`, as a log of its own.
    pub(super) fn one_block(name: String, chunk: Chunk) -> Result<EventLog, LogError> {
        let mut assembler = Self::default();
        assembler.start_file(name, None);
        assembler.add(chunk)?;
        let Self { mut log, nodes, .. } = assembler;
        log.names = nodes.into_names(&mut log.columns.events);
        Ok(log)
    }

    pub(super) fn start_file(&mut self, name: String, origin: Option<Origin>) {
        self.log.parts.push(Part { name, first_event: self.log.events().len(), origin });
    }

    pub(super) fn end_file(&mut self, notes: Vec<String>) {
        let Some(part) = self.log.parts.last() else { return };
        self.log.notes.extend(notes);
        self.log
            .notes
            .extend(Table::note_on_commented_rows(&part.name, &std::mem::take(&mut self.commented_rows)));
        if part.first_event == self.log.events().len() {
            self.log.notes.push(format!("{}: holds no events", terminal(&part.name)));
        }
    }

    fn at(&self, line: u64) -> Location {
        Location { file: self.log.parts.last().map(|part| part.name.clone()).unwrap_or_default(), line }
    }

    pub(super) fn add(&mut self, chunk: Chunk) -> Result<(), LogError> {
        self.make_room(&chunk);
        let recode = self.nodes.absorb(&chunk.nodes);
        let mut error =
            self.log.columns.append(&chunk.columns, recode).err().map(|(line, cause)| (line.into(), cause));
        if let Some(last) = chunk.columns.events.last().filter(|_| self.nodes.len() > limits::NODES) {
            let advice = "is the node field really the name of a process?";
            error.get_or_insert((
                last.line.into(),
                format!("more than the limit of {} nodes by here: {advice}", limits::NODES),
            ));
        }
        if let Some((line, cause)) = error.or(chunk.error) {
            return Err(LogError::Invalid { at: self.at(line), cause });
        }
        for line in chunk.metas {
            let at = self.at(line.line);
            self.meta.add(line, &at);
        }
        self.fields |= chunk.fields;
        self.commented_rows.extend(chunk.commented_rows);
        self.log.truncated.extend(chunk.truncated.map(|line| self.at(line)));
        self.add_sightings(chunk.sightings)
    }

    /// Reserves for all the rows to come, judging by this block's: growing by doubling would copy the
    /// events again and again, and hold them twice meanwhile.
    fn make_room(&mut self, chunk: &Chunk) {
        let (events, rows) = (&self.log.columns.events, chunk.columns.events.len());
        if events.capacity() - events.len() < rows {
            let expected = 1.25 * rows as f64 * self.unread_bytes as f64 / chunk.bytes as f64;
            self.log.columns.reserve_like(&chunk.columns, (expected as usize).min(limits::EVENTS));
        }
        self.unread_bytes = self.unread_bytes.saturating_sub(chunk.bytes as u64);
    }

    fn add_sightings(&mut self, seen: Sightings) -> Result<(), LogError> {
        self.zoned = self.zoned.take().or_else(|| Some(self.at(seen.zoned?)));
        self.zoneless = self.zoneless.take().or_else(|| Some(self.at(seen.zoneless?)));
        self.null_in_vector = self.null_in_vector.take().or_else(|| Some(self.at(seen.null_in_vector?)));
        let (Some(zoned), Some(at)) = (&self.zoned, &self.zoneless) else { return Ok(()) };
        let cause = format!(
            "this time has no zone, and the one at {zoned} has: give every time a zone, such as Z or +02:00"
        );
        Err(LogError::Invalid { at: at.clone(), cause })
    }

    /// The finished log, which messages call `name`.
    pub(super) fn finish(self, name: String, options: &ReadOptions) -> Result<EventLog, LogError> {
        let Self { mut log, nodes, meta, fields, zoneless, null_in_vector, .. } = self;
        if log.events().is_empty() {
            let cut = if log.truncated.is_empty() { "" } else { " before it is cut off" };
            let cause =
                format!("the log holds no events{cut}: check that the run wrote to it and flushed it");
            return Err(LogError::Unusable { log: name, cause });
        }
        let (meta, notes) = meta.finish();
        log.meta = meta;
        for rename in options.columns.iter().filter(|rename| !rename.name.is_empty()) {
            check_rename(&mut log, rename, fields, options)
                .map_err(|cause| LogError::Unusable { log: name.clone(), cause })?;
        }
        log.notes.extend(notes);
        for (at, note) in [
            (zoneless, "the times have no zone, and were read as UTC"),
            (null_in_vector, "read null in a vector as NaN"),
        ] {
            log.notes.extend(at.map(|at| format!("{}: {note}", terminal(&at.to_string()))));
        }
        log.names = nodes.into_names(&mut log.columns.events);
        log.notes.extend(log.columns.note());
        Ok(log)
    }
}

/// Refuses a `--column` that had no effect. The log has the `fields`, as bits.
fn check_rename(
    log: &mut EventLog,
    rename: &Rename,
    fields: u32,
    options: &ReadOptions,
) -> Result<(), String> {
    let (target, variables) = (&rename.target, &log.columns.variables);
    let found = match options.field_of(rename) {
        Some(field) => fields & field.bit() != 0,
        None => {
            let entry = variables.find(target).map(|id| &variables.entries[id.index()]);
            if !entry.is_some_and(|entry| entry.declared) {
                let unknown = format!("--column {target}=…: {target} is no field of the log format");
                if variables.entries.iter().any(|entry| entry.declared) {
                    return Err(format!("{unknown} and no variable of the rule: correct it"));
                }
                log.notes.extend(
                    log.meta
                        .rule
                        .is_none()
                        .then(|| format!("{unknown}, so only a rule that has it will read it")),
                );
            }
            entry.is_some_and(|entry| entry.is_logged() || entry.fault.0.is_some())
        }
    };
    if found {
        Ok(())
    } else {
        Err(format!("nothing in the log is called {}: correct --column {target}=…", quoted(&rename.name)))
    }
}
