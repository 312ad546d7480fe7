//! The comparisons of one logged field.

use super::Moment;
use crate::measure::{Extreme, keep_largest};

/// How many mismatches of one field are kept, to tell their likely causes apart.
const KEPT: usize = 64;

/// The first update at which a field differs from what it should be.
#[derive(Clone, Debug)]
pub(crate) struct Mismatch {
    pub moment: Moment,
    pub difference: f64,
    pub tolerance: f64,
}

/// The comparisons of one field.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tally {
    pub compared: u64,
    /// Those that passed with a tolerance so wide that leaving the step out would have passed too.
    blunt: u64,
    pub mismatches: u64,
    pub first: Option<Mismatch>,
    /// The first few updates that mismatch, each with its tolerance.
    pub early: Vec<(usize, f64)>,
    /// The difference and the tolerance where the first came nearest to the second.
    pub tightest: Option<Extreme<(f64, f64, f64)>>,
}

impl Tally {
    /// The comparisons that could have failed.
    pub fn telling(&self) -> u64 {
        self.compared - self.blunt
    }

    /// As [`Self::record`], for a value that a step of size `effect` goes into.
    #[inline]
    pub(super) fn record_effect(
        &mut self,
        moment: &Moment,
        difference: f64,
        tolerance: f64,
        effect: f64,
    ) -> bool {
        let passes = tolerance.is_finite() && difference <= tolerance;
        self.blunt += u64::from(passes && effect != 0.0 && effect.abs() <= tolerance);
        self.record(moment, difference, tolerance)
    }

    /// Records one comparison, unless either side is unknown. Returns whether it failed.
    #[inline]
    pub(super) fn record(&mut self, moment: &Moment, difference: f64, tolerance: f64) -> bool {
        if !(difference.is_finite() && tolerance.is_finite()) {
            return false;
        }
        self.compared += 1;
        if difference <= tolerance {
            keep_largest(
                &mut self.tightest,
                (difference / tolerance.max(f64::MIN_POSITIVE), difference, tolerance),
                moment.update,
            );
            return false;
        }
        self.mismatches += 1;
        self.first.get_or_insert_with(|| Mismatch { moment: moment.clone(), difference, tolerance });
        if self.early.len() < KEPT {
            self.early.push((moment.update, tolerance));
        }
        true
    }
}
