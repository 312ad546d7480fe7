//! Compact storage for events, column by column.

mod labels;
mod vectors;

use std::io;

use asyspa_files::limits;
use labels::Interner;
pub(crate) use labels::{Label, NodeCodes};
use vectors::Vectors;

use crate::event::has;
use crate::{Event, EventKind, Scalars, UpdateRecord, Values};

/// Marks the key of an id that is an index into the texts, and not the id itself.
const TEXT_ID: u64 = 1 << 63;

/// An optional field. It reaches only as far as the last row that has it.
#[derive(Debug, Default)]
struct Column<T>(Vec<T>);

impl<T: Copy + Default> Column<T> {
    /// Stores `value`, if any, at a row past all earlier ones; returns `bit` if it did.
    #[inline]
    fn put(&mut self, row: usize, value: Option<T>, bit: u8) -> u8 {
        let Some(value) = value else { return 0 };
        self.0.resize(row, T::default());
        self.0.push(value);
        bit
    }

    /// The value at `row`, if `fields` has `bit`.
    #[inline]
    fn get(&self, row: usize, fields: u8, bit: u8) -> Option<T> {
        if fields & bit == 0 { None } else { self.0.get(row).copied() }
    }

    /// Makes room for `times` as many rows as `sample` has. It is a guess, so a refusal is no error.
    fn reserve_like(&mut self, sample: &Self, times: usize) {
        let _ = self.0.try_reserve(sample.0.len().saturating_mul(times));
    }

    fn append(&mut self, first_row: usize, other: &Self, map: impl Fn(T) -> T) {
        if !other.0.is_empty() {
            self.0.resize(first_row, T::default());
            self.0.extend(other.0.iter().copied().map(map));
        }
    }
}

/// The events of a log, or of one block of it. Ids and shares are indexed by event; values by
/// slot, of which each init and update has one.
#[derive(Debug, Default)]
pub(crate) struct Columns {
    pub(crate) events: Vec<Event>,
    ids: Column<u64>,
    id_texts: Interner,
    shares: Column<f64>,
    slots: usize,
    ys: Column<f64>,
    steps: Column<f64>,
    ls: Column<u64>,
    /// Where a slot's x, z and grad start in `vectors`.
    offsets: Column<u64>,
    vectors: Vectors,
    pub(crate) dimension: usize,
    /// The fields that some update has.
    pub(crate) on_updates: u8,
}

/// Refuses a share that is no fraction of a node's mass.
pub(crate) fn check_share(share: f64) -> Result<(), String> {
    if share > 0.0 && share <= 1.0 {
        return Ok(());
    }
    Err(format!("the share is {share}: give the fraction of the sender's mass, above 0 and at most 1"))
}

impl Columns {
    #[inline(always)]
    pub(crate) fn push_message(&mut self, mut event: Event, id: Option<Label<'_>>, share: Option<f64>) {
        let row = self.events.len();
        let key = id.map(|id| match id {
            Label::Number(number) if number < TEXT_ID => number,
            label => TEXT_ID | u64::from(self.id_texts.intern_label(label)),
        });
        event.fields = self.ids.put(row, key, has::ID) | self.shares.put(row, share, has::SHARE);
        self.events.push(event);
    }

    /// Adds an init or update, whose values, if any, are in the next slot already.
    #[inline]
    pub(crate) fn push_bare(&mut self, event: Event) {
        self.events.push(Event { detail: self.slots as u32, ..event });
        self.slots += 1;
    }

    #[inline]
    pub(crate) fn push_values(&mut self, mut event: Event, values: &UpdateRecord<'_>) -> Result<(), String> {
        let vectors = [("x", has::X, values.x), ("z", has::Z, values.z), ("grad", has::GRAD, values.grad)];
        let vectors = || vectors.iter().filter(|(_, _, vector)| !vector.is_empty());
        vectors().try_for_each(|(name, _, vector)| self.check_length(name, vector.len()))?;
        let slot = self.slots;
        self.offsets.put(slot, vectors().next().map(|_| self.vectors.len()), 0);
        for (_, bit, vector) in vectors() {
            event.fields |= bit;
            self.vectors.extend(vector);
        }
        event.fields |= self.ys.put(slot, values.y, has::Y)
            | self.steps.put(slot, values.step, has::STEP)
            | self.ls.put(slot, values.l, has::L);
        if event.kind == EventKind::Update {
            self.on_updates |= event.fields;
        }
        self.push_bare(event);
        Ok(())
    }

    fn check_length(&mut self, name: &str, length: usize) -> Result<(), String> {
        if length > limits::VECTOR {
            return Err(format!(
                "{name} has more than the limit of {} numbers: log a fixed slice of it",
                limits::VECTOR
            ));
        }
        if self.dimension != 0 && self.dimension != length {
            return Err(format!(
                "{name} has length {length}, but the vectors before it have length {}: every x, z and grad needs the same length",
                self.dimension
            ));
        }
        self.dimension = length;
        Ok(())
    }

    /// Makes room for about `rows` more events that log what those of `sample` do.
    pub(crate) fn reserve_like(&mut self, sample: &Self, rows: usize) {
        let _ = self.events.try_reserve(rows);
        let times = rows.div_ceil(sample.events.len().max(1));
        for (column, sample) in
            [(&mut self.ids, &sample.ids), (&mut self.ls, &sample.ls), (&mut self.offsets, &sample.offsets)]
        {
            column.reserve_like(sample, times);
        }
        for (column, sample) in
            [(&mut self.shares, &sample.shares), (&mut self.ys, &sample.ys), (&mut self.steps, &sample.steps)]
        {
            column.reserve_like(sample, times);
        }
    }

    /// Adds the events of `block`, whose node codes `recode` turns into this log's. An error
    /// comes with its line.
    pub(crate) fn append(&mut self, block: &Self, recode: impl Fn(u32) -> u32) -> Result<(), (u32, String)> {
        if let Some(first) = (block.dimension > 0).then(|| block.first_with_vector()).flatten() {
            self.check_length("a vector here", block.dimension).map_err(|cause| (first.line, cause))?;
        }
        let (row, slot, offset) = (self.events.len(), self.slots, self.vectors.len());
        if let Some(excess) = block.events.get(limits::EVENTS - row) {
            return Err((
                excess.line,
                format!("more than the limit of {} events: audit a part of the run", limits::EVENTS),
            ));
        }
        self.events.extend(block.events.iter().map(|event| {
            let detail =
                if event.peer().is_some() { recode(event.detail) } else { event.detail + slot as u32 };
            Event { node: recode(event.node), detail, ..*event }
        }));
        let texts = self.id_texts.absorb(&block.id_texts);
        let rekey =
            |key: u64| key.checked_sub(TEXT_ID).map_or(key, |text| TEXT_ID | u64::from(texts[text as usize]));
        self.ids.append(row, &block.ids, rekey);
        self.shares.append(row, &block.shares, |share| share);
        self.ys.append(slot, &block.ys, |y| y);
        self.steps.append(slot, &block.steps, |step| step);
        self.ls.append(slot, &block.ls, |l| l);
        self.offsets.append(slot, &block.offsets, |start| start + offset);
        self.vectors.append(&block.vectors);
        self.slots += block.slots;
        self.on_updates |= block.on_updates;
        self.spill_if_large();
        Ok(())
    }

    fn first_with_vector(&self) -> Option<&Event> {
        self.events.iter().find(|event| event.fields & has::VECTOR != 0)
    }

    pub(crate) fn spill_if_large(&mut self) {
        self.vectors.spill_if_large(self.events.len());
    }

    /// Frees what only adding events needs. Returns a note if the vectors could not be spilled.
    pub(crate) fn finish(&mut self) -> Option<String> {
        self.id_texts.freeze();
        self.vectors.note()
    }

    #[inline]
    pub(crate) fn id(&self, event: usize) -> Option<u64> {
        self.ids.get(event, self.events.get(event)?.fields, has::ID)
    }

    pub(crate) fn id_label(&self, event: usize) -> Option<Label<'_>> {
        let key = self.id(event)?;
        Some(
            key.checked_sub(TEXT_ID)
                .map_or(Label::Number(key), |text| Label::Text(self.id_texts.get(text as u32))),
        )
    }

    #[inline]
    pub(crate) fn share(&self, event: usize) -> Option<f64> {
        self.shares.get(event, self.events.get(event)?.fields, has::SHARE)
    }

    #[inline]
    fn slot(&self, event: usize) -> (usize, u8) {
        self.events.get(event).map_or((0, 0), |event| (event.detail as usize, event.fields))
    }

    #[inline]
    pub(crate) fn scalars(&self, event: usize) -> Scalars {
        let (slot, fields) = self.slot(event);
        Scalars {
            y: self.ys.get(slot, fields, has::Y),
            step: self.steps.get(slot, fields, has::STEP),
            l: self.ls.get(slot, fields, has::L),
        }
    }

    #[inline]
    pub(crate) fn values(&self, event: usize, values: &mut Values) -> io::Result<()> {
        Scalars { y: values.y, step: values.step, l: values.l } = self.scalars(event);
        let (slot, fields) = self.slot(event);
        let wanted = |bit: u8| if fields & bit == 0 { 0 } else { self.dimension };
        let Values { x, z, grad, .. } = values;
        let offset = self.offsets.get(slot, fields, has::VECTOR).unwrap_or(self.vectors.len());
        self.vectors.read(offset, [(x, wanted(has::X)), (z, wanted(has::Z)), (grad, wanted(has::GRAD))])
    }
}
