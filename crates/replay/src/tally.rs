//! The comparisons of logged values with their equations.

use crate::Mismatch;

/// How many mismatches of one variable are kept in full.
const KEPT: usize = 64;

/// One comparison.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Check {
    /// The variable that is judged.
    pub variable: usize,
    /// How far it is from what its equation gives.
    pub difference: f64,
    /// How far rounding could put it.
    pub tolerance: f64,
    /// Whether it fails by no more than an earlier mismatch accounts for.
    pub follows: bool,
    /// Whether the tolerance is so wide that a wrong value would have passed too.
    pub(crate) blunt: bool,
    pub(crate) detail: Option<Box<Mismatch>>,
}

impl Check {
    /// Whether it passes, and a wrong value would not have.
    #[inline]
    pub fn confirms(&self) -> bool {
        !self.fails() && !self.blunt
    }

    /// Whether it is a mismatch.
    #[inline]
    pub fn fails(&self) -> bool {
        self.difference > self.tolerance
    }
}

/// The comparisons of one variable.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Tally {
    /// How many there were, starts included.
    pub compared: u64,
    /// At how many updates a wrong value would have shown.
    pub telling: u64,
    /// For `step`, how many updates that could have taken one only mixed.
    pub skipped: u64,
    /// How many failed.
    pub mismatches: u64,
    /// The first few mismatches that follow from no other.
    pub early: Vec<Mismatch>,
    /// Of those that passed, the one that came nearest to failing: its difference, tolerance and turn.
    pub tightest: Option<(f64, f64, u64)>,
    /// Its difference over its tolerance.
    closeness: f64,
}

impl Tally {
    /// The first mismatch that follows from no other.
    pub fn first(&self) -> Option<&Mismatch> {
        self.early.first()
    }

    #[inline]
    pub(crate) fn is_full(&self) -> bool {
        self.early.len() >= KEPT
    }

    #[inline]
    pub(crate) fn record(&mut self, check: &mut Check, turn: u64, is_update: bool) {
        self.compared += 1;
        self.telling += u64::from(is_update && (check.fails() || !check.blunt));
        if check.fails() {
            self.mismatches += 1;
            self.early.extend(check.detail.take().map(|detail| *detail));
        } else if self.tightest.is_none() || check.difference > self.closeness * check.tolerance {
            self.closeness = check.difference / check.tolerance.max(f64::MIN_POSITIVE);
            self.tightest = Some((check.difference, check.tolerance.max(f64::MIN_POSITIVE), turn));
        }
    }
}
