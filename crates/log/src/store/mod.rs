//! Compact storage for events, column by column.

mod catalog;
mod labels;
mod row;
mod vectors;

use std::io;

use asyspa_files::limits;
pub(crate) use catalog::{Deferred, Entry, Tags, Variables};
use labels::Interner;
pub(crate) use labels::{Label, NodeCodes};
use row::Layouts;
pub(crate) use row::{Row, exact_integer};
use vectors::Vectors;

use crate::event::has;
use crate::{Event, EventKind, Scalars, Values, VariableId};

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

/// The events of a log, or of one block of it. Ids and coefficients are indexed by event; values by
/// slot, of which each init and update has one.
#[derive(Debug, Default)]
pub(crate) struct Columns {
    pub(crate) events: Vec<Event>,
    ids: Column<u64>,
    id_texts: Interner,
    coefficients: Column<f64>,
    pub(crate) has_weights: bool,
    pub(crate) weight_fault: Deferred,
    pub(crate) phases: Tags,
    pub(crate) channels: Tags,
    pub(crate) variables: Variables,
    slots: usize,
    ys: Column<f64>,
    steps: Column<f64>,
    ls: Column<u64>,
    /// Where a slot's other values start in `vectors`, and the number of their layout.
    offsets: Column<u64>,
    layout_numbers: Column<u32>,
    layouts: Layouts,
    /// The kind and layout of the latest row with such values, which the next is likely to share.
    latest: Option<(EventKind, u32, u8)>,
    vectors: Vectors,
    /// The length that x, z and grad share, and the first event that shows it.
    dimension: Option<(usize, usize)>,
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

/// Refuses a vector that is too long to keep.
pub(crate) fn check_length(name: &str, length: usize) -> Result<(), String> {
    if length <= limits::VECTOR {
        return Ok(());
    }
    Err(format!("{name} has more than the limit of {} numbers: log a fixed slice of it", limits::VECTOR))
}

/// Refuses a weight that is no entry of a matrix.
pub(crate) fn check_weight(weight: f64) -> Result<(), String> {
    if weight.is_finite() { Ok(()) } else { Err(format!("the weight is {weight}: give a finite number")) }
}

impl Columns {
    #[inline(always)]
    pub(crate) fn push_message(&mut self, mut event: Event, id: Option<Label<'_>>, coefficient: Option<f64>) {
        let row = self.events.len();
        let key = id.map(|id| match id {
            Label::Number(number) if number < TEXT_ID => number,
            label => TEXT_ID | u64::from(self.id_texts.intern_label(label)),
        });
        event.fields =
            self.ids.put(row, key, has::ID) | self.coefficients.put(row, coefficient, has::COEFFICIENT);
        self.has_weights |= coefficient.is_some() && event.kind == EventKind::Recv;
        self.events.push(event);
    }

    /// Adds an init or update, whose values, if any, are in the next slot already.
    #[inline]
    pub(crate) fn push_bare(&mut self, event: Event) {
        self.events.push(Event { detail: self.slots as u32, ..event });
        self.slots += 1;
    }

    /// Adds an init or update with its values. One that fails adds no event.
    #[inline]
    pub(crate) fn push_row(&mut self, mut event: Event, row: &Row) -> Result<(), String> {
        let slot = self.slots;
        if !row.layout.is_empty() {
            let (_, number, fields) = match self.latest {
                Some(latest) if latest.0 == event.kind && self.layouts.get(latest.1) == row.layout => latest,
                _ => self.admit_layout(event.kind, row)?,
            };
            event.fields = fields;
            self.layout_numbers.put(slot, Some(number), 0);
            self.offsets.put(slot, Some(self.vectors.len()), 0);
            self.vectors.extend(&row.numbers);
        }
        let Scalars { y, step, l } = row.scalars;
        event.fields |= self.ys.put(slot, y, has::Y)
            | self.steps.put(slot, step, has::STEP)
            | self.ls.put(slot, l, has::L);
        if event.kind == EventKind::Update && event.fields & !self.on_updates != 0 {
            self.note_update_fields(event.fields);
        }
        self.push_bare(event);
        Ok(())
    }

    #[cold]
    fn note_update_fields(&mut self, fields: u8) {
        self.on_updates |= fields;
        for (id, bit) in [(VariableId::Y, has::Y), (VariableId::STEP, has::STEP), (VariableId::L, has::L)] {
            if fields & bit != 0 {
                let entry = self.variables.entry(id);
                entry.variable.on_updates = true;
                entry.note_length(1, self.events.len());
            }
        }
    }

    /// Checks the lengths in a row that is laid out unlike the one before it.
    fn admit_layout(&mut self, kind: EventKind, row: &Row) -> Result<(EventKind, u32, u8), String> {
        let (event, mut fields) = (self.events.len(), 0);
        for (id, range) in &row.layout {
            let bit = match (*id, kind) {
                (VariableId::X, _) => has::X,
                (VariableId::Z, EventKind::Update) => has::Z,
                (VariableId::GRAD, EventKind::Update) => has::GRAD,
                _ => continue,
            };
            fields |= bit;
            // A rule may use these names for numbers.
            if range.len() > 1 || !self.variables.entry(*id).declared {
                self.check_dimension(VariableId::STANDARD[id.index()], range.len(), event)?;
            }
        }
        for (id, range) in &row.layout {
            let entry = self.variables.entry(*id);
            entry.variable.on_inits |= kind == EventKind::Init;
            entry.variable.on_updates |= kind == EventKind::Update;
            entry.note_length(range.len(), event);
        }
        Ok(*self.latest.insert((kind, self.layouts.number(&row.layout), fields)))
    }

    fn check_dimension(&mut self, name: &str, length: usize, event: usize) -> Result<(), String> {
        check_length(name, length)?;
        match *self.dimension.get_or_insert((length, event)) {
            (dimension, _) if dimension != length => Err(format!(
                "{name} has length {length}, but the vectors before it have length {dimension}: every x, z and grad needs the same length"
            )),
            _ => Ok(()),
        }
    }

    /// Makes room for about `rows` more events that log what those of `sample` do.
    pub(crate) fn reserve_like(&mut self, sample: &Self, rows: usize) {
        let _ = self.events.try_reserve(rows);
        let times = rows.div_ceil(sample.events.len().max(1));
        self.layout_numbers.reserve_like(&sample.layout_numbers, times);
        for (column, sample) in
            [(&mut self.ids, &sample.ids), (&mut self.ls, &sample.ls), (&mut self.offsets, &sample.offsets)]
        {
            column.reserve_like(sample, times);
        }
        for (column, sample) in [
            (&mut self.coefficients, &sample.coefficients),
            (&mut self.ys, &sample.ys),
            (&mut self.steps, &sample.steps),
        ] {
            column.reserve_like(sample, times);
        }
    }

    /// Adds the events of `block`, whose node codes `recode` turns into this log's. An error
    /// comes with its line.
    pub(crate) fn append(&mut self, block: &Self, recode: impl Fn(u32) -> u32) -> Result<(), (u32, String)> {
        let (row, slot, offset) = (self.events.len(), self.slots, self.vectors.len());
        if let Some((length, first)) = block.dimension
            && let Some(event) = block.events.get(first)
        {
            self.check_dimension("a vector here", length, row + first)
                .map_err(|cause| (event.line, cause))?;
        }
        if let Some(excess) = block.events.get(limits::EVENTS - row) {
            return Err((
                excess.line,
                format!("more than the limit of {} events: audit a part of the run", limits::EVENTS),
            ));
        }
        let (phases, channels) =
            (self.phases.absorb(&block.phases, row), self.channels.absorb(&block.channels, row));
        self.events.extend(block.events.iter().map(|event| {
            let (detail, tags) = match event.peer() {
                Some(_) => (recode(event.detail), &channels),
                None => (event.detail + slot as u32, &phases),
            };
            Event { node: recode(event.node), detail, tag: tags[usize::from(event.tag)], ..*event }
        }));
        let layouts = self.layouts.absorb(&block.layouts, &self.variables.absorb(&block.variables, row));
        self.layout_numbers.append(slot, &block.layout_numbers, |number| layouts[number as usize]);
        self.has_weights |= block.has_weights;
        self.weight_fault.absorb(&block.weight_fault, row);
        let texts = self.id_texts.absorb(&block.id_texts);
        let rekey =
            |key: u64| key.checked_sub(TEXT_ID).map_or(key, |text| TEXT_ID | u64::from(texts[text as usize]));
        self.ids.append(row, &block.ids, rekey);
        self.coefficients.append(row, &block.coefficients, |coefficient| coefficient);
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

    /// The length of every x, z and grad that is a vector; 1 if all are numbers, and 0 without any.
    pub(crate) fn dimension(&self) -> usize {
        let logs_any =
            self.on_updates & has::VECTOR != 0 || self.variables.entries[VariableId::X.index()].is_logged();
        self.dimension.map_or(usize::from(logs_any), |(length, _)| length)
    }

    pub(crate) fn spill_if_large(&mut self) {
        self.vectors.spill_if_large(self.events.len());
    }

    /// A note, if the vectors could not be spilled.
    pub(crate) fn note(&self) -> Option<String> {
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
    pub(crate) fn coefficient(&self, event: usize, kind: EventKind) -> Option<f64> {
        let fields = self.events.get(event).filter(|event| event.kind == kind)?.fields;
        self.coefficients.get(event, fields, has::COEFFICIENT)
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

    /// Shows `visit` each value of an init or update that is not among its [`Scalars`].
    #[inline]
    pub(crate) fn visit(&self, event: usize, mut visit: impl FnMut(VariableId, &[f64])) -> io::Result<()> {
        let Some(event) = self.events.get(event).filter(|event| event.peer().is_none()) else {
            return Ok(());
        };
        let slot = event.detail as usize;
        let layout = self.layouts.get(self.layout_numbers.0.get(slot).copied().unwrap_or(0));
        let Some((_, last)) = layout.last() else { return Ok(()) };
        self.vectors.with(self.offsets.0[slot], last.end as usize, |numbers| {
            layout
                .iter()
                .for_each(|(id, range)| visit(*id, &numbers[range.start as usize..range.end as usize]));
        })
    }

    #[inline]
    pub(crate) fn values(&self, event: usize, values: &mut Values) -> io::Result<()> {
        Scalars { y: values.y, step: values.step, l: values.l } = self.scalars(event);
        let ((_, fields), dimension) = (self.slot(event), self.dimension());
        let Values { x, z, grad, .. } = values;
        [&mut *x, z, grad].into_iter().for_each(Vec::clear);
        self.visit(event, |id, value| match id {
            _ if value.len() != dimension => {}
            VariableId::X => x.extend_from_slice(value),
            VariableId::Z if fields & has::Z != 0 => z.extend_from_slice(value),
            VariableId::GRAD if fields & has::GRAD != 0 => grad.extend_from_slice(value),
            _ => {}
        })
    }

    #[inline]
    pub(crate) fn read(
        &self,
        event: usize,
        ids: &[Option<VariableId>],
        values: &mut [Vec<f64>],
    ) -> io::Result<()> {
        let Scalars { y, step, l } = self.scalars(event);
        for (id, value) in ids.iter().zip(values.iter_mut()) {
            value.clear();
            value.extend(match *id {
                Some(VariableId::Y) => y,
                Some(VariableId::STEP) => step,
                Some(VariableId::L) => l.map(|l| l as f64),
                _ => None,
            });
        }
        self.visit(event, |id, numbers| {
            for (_, value) in ids.iter().zip(values.iter_mut()).filter(|(wanted, _)| **wanted == Some(id)) {
                // A call to `memcpy` costs more than one number does.
                if let [number] = *numbers { value.push(number) } else { value.extend_from_slice(numbers) }
            }
        })
    }
}
