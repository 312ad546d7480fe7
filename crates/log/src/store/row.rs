//! The values of one init or update, and how they are laid out in storage.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::{EventKind, Scalars, VariableId};

/// Where each variable lies among a row's numbers.
pub(crate) type Layout = Vec<(VariableId, Range<u32>)>;

/// The values of one init or update, on their way into a log.
#[derive(Debug, Default)]
pub(crate) struct Row {
    /// The y, step and l of an update, which stay in memory however long the log is.
    pub(crate) scalars: Scalars,
    pub(super) layout: Layout,
    pub(super) numbers: Vec<f64>,
}

impl Row {
    #[inline]
    pub(crate) fn clear(&mut self) {
        self.scalars = Scalars::default();
        self.layout.clear();
        self.numbers.clear();
    }

    #[inline]
    pub(crate) fn has(&self, id: VariableId) -> bool {
        self.layout.iter().any(|(other, _)| *other == id)
    }

    /// Adds a value to an event of this kind. An empty value is not logged.
    #[inline]
    pub(crate) fn put(&mut self, kind: EventKind, id: VariableId, value: &[f64]) {
        match (kind, id, value) {
            (_, _, []) => {}
            (EventKind::Update, VariableId::Y, &[y]) => self.scalars.y = Some(y),
            (EventKind::Update, VariableId::STEP, &[step]) => self.scalars.step = Some(step),
            (EventKind::Update, VariableId::L, &[l]) if exact_integer(l).is_some() => {
                self.scalars.l = Some(l as u64)
            }
            _ => {
                let start = self.numbers.len() as u32;
                self.numbers.extend_from_slice(value);
                self.layout.push((id, start..self.numbers.len() as u32));
            }
        }
    }
}

/// `number` as a count, if it is whole and small enough for no rounding to have changed it.
pub(crate) fn exact_integer(number: f64) -> Option<u64> {
    (number >= 0.0 && number.fract() == 0.0 && number <= 2f64.powi(53)).then_some(number as u64)
}

/// The distinct layouts of a log's rows, counted from 1. Most logs have two or three.
#[derive(Debug, Default)]
pub(super) struct Layouts {
    all: Vec<Layout>,
    numbers: FxHashMap<Layout, u32>,
}

impl Layouts {
    #[inline]
    pub(super) fn get(&self, number: u32) -> &[(VariableId, Range<u32>)] {
        self.all.get((number as usize).wrapping_sub(1)).map_or(&[], Vec::as_slice)
    }

    pub(super) fn number(&mut self, layout: &Layout) -> u32 {
        self.numbers.get(layout).copied().unwrap_or_else(|| {
            self.all.push(layout.clone());
            self.numbers.insert(layout.clone(), self.all.len() as u32);
            self.all.len() as u32
        })
    }

    /// Adds the layouts of a block whose variables have these `ids` here, and returns their numbers.
    pub(super) fn absorb(&mut self, block: &Self, ids: &[Option<VariableId>]) -> Vec<u32> {
        let translated = block.all.iter().map(|layout| {
            self.number(
                &layout.iter().filter_map(|(id, range)| Some((ids[id.index()]?, range.clone()))).collect(),
            )
        });
        std::iter::once(0).chain(translated).collect()
    }
}
