//! A linear map as a list of weighted sums, which is applied forwards and transposed backwards.
//!
//! Either sweep costs one multiply-add for each term and lane, whatever the number of nodes.

/// Smaller numbers become 0, since arithmetic on subnormal ones is a hundred times slower.
const NEGLIGIBLE: f64 = 1e-290;
const NO_SLOT: usize = usize::MAX;

/// Where a value enters the map.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Source {
    /// This node's start.
    Start(usize),
    /// The gradient that a node takes in a turn.
    Gradient { node: usize, turn: usize },
}

/// A multiple of one entry of a tape.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Term {
    pub entry: usize,
    pub factor: f64,
}

struct Entry {
    /// `None` for the plain sum of the terms. A gradient's terms add up to its point.
    source: Option<Source>,
    first_term: usize,
}

/// Entries that each depend on earlier ones.
#[derive(Default)]
pub(crate) struct Tape {
    entries: Vec<Entry>,
    terms: Vec<Term>,
}

impl Tape {
    /// Adds an entry, and returns it as a term.
    pub fn push(&mut self, source: Option<Source>, terms: impl IntoIterator<Item = Term>) -> Term {
        self.entries.push(Entry { source, first_term: self.terms.len() });
        self.terms.extend(terms);
        Term { entry: self.entries.len() - 1, factor: 1.0 }
    }

    /// Adds a term to the last entry.
    pub fn extend(&mut self, term: Term) {
        self.terms.push(term);
    }

    /// Makes room for `factor` times what it holds. Without that room it still grows as needed.
    pub fn expect_growth(&mut self, factor: usize) {
        _ = self.entries.try_reserve(self.entries.len().saturating_mul(factor));
        _ = self.terms.try_reserve(self.terms.len().saturating_mul(factor));
    }

    /// Every gradient, in order.
    pub fn gradients(&self) -> impl Iterator<Item = Term> {
        let is_gradient =
            |&entry: &usize| matches!(self.entries[entry].source, Some(Source::Gradient { .. }));
        (0..self.entries.len()).filter(is_gradient).map(|entry| Term { entry, factor: 1.0 })
    }

    /// The map to `outputs`, where `None` is 0.
    ///
    /// An entry needs memory only until its last use, so entries share slots as variables share registers.
    pub fn into_map(mut self, mut outputs: Vec<Option<Term>>) -> LinearMap {
        let mut slots = vec![NO_SLOT; self.entries.len()];
        let (mut free, mut count) = (Vec::new(), 0);
        let mut place = |term: &mut Term, slots: &mut [usize], free: &mut Vec<usize>| {
            if slots[term.entry] == NO_SLOT {
                slots[term.entry] = free.pop().unwrap_or(count);
                count = count.max(slots[term.entry] + 1);
            }
            term.entry = slots[term.entry];
        };
        outputs.iter_mut().flatten().for_each(|output| place(output, &mut slots, &mut free));
        let mut end = self.terms.len();
        for (index, entry) in self.entries.iter().enumerate().rev() {
            if slots[index] != NO_SLOT {
                self.terms[entry.first_term..end]
                    .iter_mut()
                    .for_each(|term| place(term, &mut slots, &mut free));
                free.push(slots[index]);
            }
            end = entry.first_term;
        }
        LinearMap { tape: self, slots, slot_count: count, outputs }
    }
}

/// A tape with its outputs. Each value is a vector of `width` lanes, which the sums treat alike.
pub(crate) struct LinearMap {
    /// Its terms name slots, and no longer entries.
    tape: Tape,
    /// Each entry's slot. One that no output depends on has none.
    slots: Vec<usize>,
    slot_count: usize,
    outputs: Vec<Option<Term>>,
}

impl LinearMap {
    /// The outputs, one after another. `supply(source, point, value)` writes the value of each source.
    pub fn forward(&self, width: usize, mut supply: impl FnMut(Source, &[f64], &mut [f64])) -> Vec<f64> {
        let (mut memory, mut sum) = (vec![0.0; self.slot_count * width], vec![0.0; width]);
        for (slot, source, terms) in self.live_entries() {
            sum.fill(0.0);
            terms.iter().for_each(|term| add(&mut sum, term.factor, &memory[term.entry * width..]));
            let value = &mut memory[slot * width..][..width];
            match source {
                Some(source) => supply(source, &sum, value),
                None => value.iter_mut().zip(&sum).for_each(|(value, &sum)| *value = flushed(sum)),
            }
        }
        let mut outputs = vec![0.0; self.outputs.len() * width];
        for (output, term) in outputs.chunks_mut(width).zip(&self.outputs) {
            term.iter().for_each(|term| add(output, term.factor, &memory[term.entry * width..]));
        }
        outputs
    }

    /// The transpose of [`Self::forward`], applied to `seeds`. `collect(source, adjoint, point)` gets the
    /// adjoint of each source, from last to first, and may write that of its point, which starts as 0.
    pub fn backward(&self, width: usize, seeds: &[f64], mut collect: impl FnMut(Source, &[f64], &mut [f64])) {
        let mut memory = vec![0.0; self.slot_count * width];
        for (seed, term) in seeds.chunks(width).zip(&self.outputs) {
            term.iter().for_each(|term| add(&mut memory[term.entry * width..], term.factor, seed));
        }
        let mut passed = vec![0.0; width];
        for (slot, source, terms) in self.live_entries().rev() {
            let adjoint = &mut memory[slot * width..][..width];
            match source {
                Some(source) => {
                    passed.fill(0.0);
                    collect(source, adjoint, &mut passed);
                }
                None => passed.iter_mut().zip(&*adjoint).for_each(|(passed, &own)| *passed = flushed(own)),
            }
            adjoint.fill(0.0);
            terms.iter().for_each(|term| add(&mut memory[term.entry * width..], term.factor, &passed));
        }
    }

    fn live_entries(&self) -> impl DoubleEndedIterator<Item = (usize, Option<Source>, &[Term])> {
        let Tape { entries, terms } = &self.tape;
        self.slots.iter().enumerate().filter(|&(_, &slot)| slot != NO_SLOT).map(|(index, &slot)| {
            let end = entries.get(index + 1).map_or(terms.len(), |next| next.first_term);
            (slot, entries[index].source, &terms[entries[index].first_term..end])
        })
    }
}

/// Adds a multiple of `source` to `target`, as far as the shorter goes.
#[inline]
fn add(target: &mut [f64], factor: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(target, source)| *target += factor * source);
}

#[inline]
fn flushed(value: f64) -> f64 {
    if value.abs() < NEGLIGIBLE { 0.0 } else { value }
}
