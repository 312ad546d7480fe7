//! A search under way: its goal, its clock and its counts.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use asyspa_claims::Verdict;

use crate::goal::Goal;
use crate::score::Score;
use crate::space::Space;
use crate::{Coverage, Report, Settings, Witness};

pub(crate) struct Search<'a> {
    pub goal: Goal<'a>,
    pub settings: &'a Settings,
    go_on: &'a (dyn Fn(u64) -> bool + Sync),
    started: Instant,
    starts: AtomicU64,
    cases: AtomicU64,
    uninformative: AtomicU64,
    unconfirmed: AtomicU64,
    /// The largest of each [`Score::log10_reach`] so far.
    log10_reach: Mutex<[Option<f64>; 2]>,
}

impl<'a> Search<'a> {
    pub fn new(goal: Goal<'a>, settings: &'a Settings, go_on: &'a (dyn Fn(u64) -> bool + Sync)) -> Self {
        let [starts, cases, uninformative, unconfirmed] = [0; 4].map(AtomicU64::new);
        let (started, log10_reach) = (Instant::now(), Mutex::default());
        Self { goal, settings, go_on, started, starts, cases, uninformative, unconfirmed, log10_reach }
    }

    pub fn has_time(&self) -> bool {
        self.started.elapsed() < self.settings.limit && (self.go_on)(self.cases.load(Relaxed))
    }

    pub fn count_start(&self) {
        self.starts.fetch_add(1, Relaxed);
    }

    pub fn count_case(&self, score: Score) {
        self.cases.fetch_add(1, Relaxed);
        if !score.informative {
            self.uninformative.fetch_add(1, Relaxed);
        }
    }

    pub fn record_reach(&self, reach: [Option<f64>; 2]) {
        let mut largest = self.log10_reach.lock().unwrap_or_else(PoisonError::into_inner);
        *largest = larger(*largest, reach);
    }

    /// Whether the checker agrees that `point` is a violation.
    pub fn confirms<S: Space>(&self, space: &S, point: &S::Point) -> bool {
        let claim = space.case(point).and_then(|case| self.goal.judge(&case).ok());
        let agrees = claim.is_some_and(|claim| claim.verdict == Verdict::Violated);
        self.unconfirmed.fetch_add(u64::from(!agrees), Relaxed);
        agrees
    }

    /// The report of a search that ends now, among the cases that `space` describes.
    pub fn report(&self, space: String, case: Option<Witness>) -> Report {
        let cases = self.cases.load(Relaxed);
        let covered = Coverage {
            space,
            cases,
            informative: cases - self.uninformative.load(Relaxed),
            starts: self.starts.load(Relaxed),
            unconfirmed: self.unconfirmed.load(Relaxed),
        };
        let reach = *self.log10_reach.lock().unwrap_or_else(PoisonError::into_inner);
        Report::new(&self.goal, self.settings.seed, self.started.elapsed(), covered, reach, case)
    }
}

/// The larger in each place.
pub(crate) fn larger(a: [Option<f64>; 2], b: [Option<f64>; 2]) -> [Option<f64>; 2] {
    [0, 1].map(|place| if b[place] > a[place] { b[place] } else { a[place] })
}
