//! One search from start to end: climb, shrink, confirm.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use asyspa_claims::{Form, Verdict};

use crate::climb::{Peak, Race};
use crate::space::{Aim, Score, Space};
use crate::{Coverage, Report, SearchError, Witness, targets};

/// How long shrinking may go on past the time limit.
const GRACE: Duration = Duration::from_millis(300);

/// What to search against, and for how long.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// The form of the claim.
    pub form: Form,
    /// The time limit, which is kept to within a second.
    pub limit: Duration,
    /// A search that ends before its limit finds the same case from the same seed.
    pub seed: u64,
}

impl Settings {
    /// A minute against `form`, from seed 0.
    pub fn new(form: Form) -> Self {
        Self { form, limit: Duration::from_secs(60), seed: 0 }
    }
}

/// Searches for a case that violates the claim `id`, on all of rayon's threads.
pub fn falsify(id: &str, settings: &Settings) -> Result<Report, SearchError> {
    falsify_watched(id, settings, &|_| true)
}

/// The same, telling `go_on` the number of cases so far, very often. When it returns `false`, the
/// search ends as if its time were up.
pub fn falsify_watched(
    id: &str,
    settings: &Settings,
    go_on: &(dyn Fn(u64) -> bool + Sync),
) -> Result<Report, SearchError> {
    let target = targets::ALL.iter().find(|target| target.id == id);
    let target = target.ok_or_else(|| SearchError::UnknownClaim(id.to_owned()))?;
    let aim = Aim { id: target.id, form: settings.form };
    let hunt = Hunt { aim, settings, go_on, started: Instant::now(), tally: Tally::default() };
    // The checkers call rayon, which is slow to enter from outside its pool.
    rayon::scope(|_| (target.search)(&hunt))
}

/// A search under way.
pub(crate) struct Hunt<'a> {
    pub aim: Aim,
    pub settings: &'a Settings,
    pub tally: Tally,
    go_on: &'a (dyn Fn(u64) -> bool + Sync),
    started: Instant,
}

#[derive(Default)]
pub(crate) struct Tally {
    pub starts: AtomicU64,
    cases: AtomicU64,
    uninformative: AtomicU64,
    unconfirmed: AtomicU64,
}

impl Tally {
    pub fn count(&self, score: Score) {
        self.cases.fetch_add(1, Relaxed);
        if !score.informative {
            self.uninformative.fetch_add(1, Relaxed);
        }
    }
}

impl Hunt<'_> {
    /// Searches `space` until a violation is found and shrunk, or the time is up.
    pub fn over<S: Space>(&self, space: &S) -> Result<Report, SearchError> {
        let peak = Race { hunt: self, space, round: 0, climbs: u64::MAX, rival: None }.run();
        let point = peak.map(|peak| self.shrink(space, peak));
        let case = point.as_ref().and_then(|point| Some((point, space.case(point)?)));
        let witness =
            case.map(|(point, case)| Witness::of(&case, self.aim, |claim| space.explain(point, claim)));
        let cases = self.tally.cases.load(Relaxed);
        let covered = Coverage {
            space: space.describe(),
            cases,
            informative: cases - self.tally.uninformative.load(Relaxed),
            starts: self.tally.starts.load(Relaxed),
            unconfirmed: self.tally.unconfirmed.load(Relaxed),
        };
        Ok(Report::new(self.aim, self.settings.seed, self.started.elapsed(), covered, witness.transpose()?))
    }

    pub fn has_time(&self) -> bool {
        self.started.elapsed() < self.settings.limit && (self.go_on)(self.tally.cases.load(Relaxed))
    }

    /// Whether the checker agrees that `point` is a violation.
    pub fn confirms<S: Space>(&self, space: &S, point: &S::Point) -> bool {
        let claim = space.case(point).and_then(|case| case.judge(self.aim).ok());
        let agrees = claim.is_some_and(|claim| claim.verdict == Verdict::Violated);
        self.tally.unconfirmed.fetch_add(u64::from(!agrees), Relaxed);
        agrees
    }

    /// Simplifies, and climbs again from a smaller start for as long as that finds a violation.
    fn shrink<S: Space>(&self, space: &S, peak: Peak<S::Point>) -> S::Point {
        let violated = peak.score.violated;
        let mut point = self.simplify(space, peak);
        for round in (1..).take_while(|_| violated) {
            let race = Race { hunt: self, space, round, climbs: S::PATIENCE, rival: Some(&point) };
            let Some(smaller) = race.run().filter(|peak| peak.score.violated) else { break };
            point = self.simplify(space, smaller);
        }
        point
    }

    /// Takes simpler points while they stay violations, or else stay as tight.
    fn simplify<S: Space>(&self, space: &S, Peak { mut point, score: goal }: Peak<S::Point>) -> S::Point {
        let is_as_good = |point: &S::Point| match space.score(point, self.aim) {
            Some(score) if goal.violated => score.violated && self.confirms(space, point),
            Some(score) => !goal.beats(&score),
            None => false,
        };
        let mut grace_began = None;
        let mut has_time =
            || self.has_time() || grace_began.get_or_insert_with(Instant::now).elapsed() < GRACE;
        loop {
            // If it could grow, cutting and simplifying might undo each other for ever.
            let size = space.size(&point);
            let mut candidates = space.simpler(&point).into_iter().take_while(|_| has_time());
            match candidates.find(|simpler| space.size(simpler) <= size && is_as_good(simpler)) {
                Some(simpler) => point = simpler,
                None => return point,
            }
        }
    }
}
