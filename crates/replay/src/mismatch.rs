//! A failed comparison, with all that went into it.

use asyspa_rule::Term;

use crate::{Bounded, Origin};

/// How many entries of a vector are kept, to be shown or compared.
const ENTRIES: usize = 16;

/// A value that is not what its equation gives.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Mismatch {
    /// The variable that takes the blame.
    pub variable: usize,
    /// The [`crate::Turn::number`].
    pub turn: u64,
    /// The turn's node.
    pub node: usize,
    /// The turn's phase.
    pub phase: Option<usize>,
    /// The turn's row.
    pub line: Option<u64>,
    /// The variable whose equation fails; `None` for a gradient that has no name.
    pub subject: Option<usize>,
    /// If the subject is not logged, the logged variable that implies it.
    pub implied_by: Option<usize>,
    /// The right side that was evaluated.
    pub term: Term,
    /// The values that went into it.
    pub operands: Vec<Operand>,
    /// The subject's first entries, as logged or implied.
    pub logged: Vec<f64>,
    /// The first entries of what the equation gives; none if all that is known is its sign.
    pub expected: Vec<f64>,
    /// The entries that are off, as ranges.
    pub coordinates: Vec<std::ops::Range<usize>>,
    /// If none of the first entries is off, the first that is: its index, and both its values.
    pub later_entry: Option<(usize, f64, f64)>,
    /// The largest difference.
    pub difference: f64,
    /// What rounding allows.
    pub tolerance: f64,
    /// The size of the largest value involved.
    pub size: f64,
    /// What a mixed value would have to gain for the equation to hold.
    pub residual: Option<Residual>,
}

/// A variable, a `prev`, a mixed value or `k`, as it stood.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Operand {
    /// How the equation names it.
    pub term: Term,
    /// Its first entries; none if it is unknown.
    pub value: Vec<f64>,
    /// Where a variable or a `prev` comes from.
    pub origin: Origin,
    /// The terms of a mixed value.
    pub contributions: Vec<Contribution>,
}

/// One term of a mixed value.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Contribution {
    /// The sender and its message's place in the order of sending; `None` for the node's own part.
    pub message: Option<(usize, u64)>,
    /// Its share or weight.
    pub coefficient: f64,
    /// The first entries of the whole value.
    pub value: Vec<f64>,
    /// Where that value comes from.
    pub origin: Origin,
}

/// By how much a mixed value is off, if its equation is right.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Residual {
    /// The index of the mixed value in [`Mismatch::operands`].
    pub operand: usize,
    /// The first entries.
    pub entries: Vec<f64>,
    /// Their error.
    pub error: f64,
}

pub(crate) fn first_entries(value: &Bounded) -> Vec<f64> {
    value.entries().iter().copied().take(ENTRIES).collect()
}

impl Mismatch {
    /// Where each value that went into it comes from, the terms of mixed values included.
    pub fn origins(&self) -> impl Iterator<Item = Origin> {
        self.operands
            .iter()
            .flat_map(|operand| operand.contributions.iter().map(|part| part.origin).chain([operand.origin]))
    }

    /// Whether every value in it is read from the log, and none computed or recovered by the replay.
    pub fn is_of_logged_values(&self) -> bool {
        let is_logged = |operand: &Operand| match &operand.contributions[..] {
            [] => operand.origin.logged || operand.term == Term::Count,
            parts => parts.iter().all(|part| part.origin.logged),
        };
        self.implied_by.is_none() && self.operands.iter().all(is_logged)
    }

    /// Notes both values, and where they differ by more than `allowed`.
    pub(crate) fn compare(&mut self, logged: &Bounded, expected: &Bounded, allowed: f64) {
        (self.logged, self.expected) = (first_entries(logged), first_entries(expected));
        let length = logged.entries().len().max(expected.entries().len());
        let pairs = logged.entries().iter().cycle().zip(expected.entries().iter().cycle()).take(length);
        for (index, (&a, &b)) in pairs.enumerate().filter(|(_, (a, b))| (*a - *b).abs() > allowed) {
            match self.coordinates.last_mut() {
                Some(range) if range.end == index => range.end += 1,
                last => {
                    if last.is_none() && index >= 4 {
                        self.later_entry = Some((index, a, b));
                    }
                    self.coordinates.push(index..index + 1);
                }
            }
        }
    }
}
