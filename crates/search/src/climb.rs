//! Simulated annealing from many starts, on every thread.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rand::{RngExt, SeedableRng};

use crate::hunt::Hunt;
use crate::space::{Random, Score, Space};

/// The best point of a climb.
pub(crate) struct Peak<P> {
    pub point: P,
    pub score: Score,
}

/// Climbs that are numbered and seeded in advance, so that the first to succeed does not depend on
/// the number of threads.
pub(crate) struct Race<'a, S: Space> {
    pub hunt: &'a Hunt<'a>,
    pub space: &'a S,
    /// Sets this race's random numbers apart from those of the hunt's other races.
    pub round: u64,
    pub climbs: u64,
    /// A counterexample to undercut. Without one, the starts are random.
    pub rival: Option<&'a S::Point>,
}

impl<S: Space> Race<'_, S> {
    /// The first confirmed violation, or else the tightest case.
    pub fn run(&self) -> Option<Peak<S::Point>> {
        let (next, winner) = (AtomicU64::new(0), AtomicU64::new(self.climbs));
        let best = Mutex::new(None::<(u64, Peak<S::Point>)>);
        rayon::broadcast(|_| {
            let numbers = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
            let is_wanted = |number: u64| number < winner.load(Relaxed) && self.hunt.has_time();
            for number in numbers.take_while(|&number| is_wanted(number)) {
                let Some(peak) = self.climb(number, || is_wanted(number)) else { continue };
                if peak.score.violated {
                    winner.fetch_min(number, Relaxed);
                }
                let Ok(mut best) = best.lock() else { return };
                if best
                    .as_ref()
                    .is_none_or(|(held, other)| outranks((number, peak.score), (*held, other.score)))
                {
                    *best = Some((number, peak));
                }
            }
        });
        Some(best.into_inner().ok()??.1)
    }

    fn climb(&self, number: u64, is_wanted: impl Fn() -> bool) -> Option<Peak<S::Point>> {
        let (space, hunt) = (self.space, self.hunt);
        let stream = Random::seed_from_u64(hunt.settings.seed).random::<u64>();
        let random = &mut Random::seed_from_u64(stream ^ (self.round << 40) ^ number);
        let mut point = match self.rival {
            Some(rival) => space.cut(rival, random)?,
            None => space.random(random),
        };
        let mut score = self.score(&point)?;
        hunt.tally.starts.fetch_add(1, Relaxed);
        let mut peak = Peak { point: point.clone(), score };
        for step in 0..S::STEPS {
            if peak.score.violated || !is_wanted() {
                break;
            }
            let mut next = point.clone();
            space.mutate(&mut next, random);
            let Some(next_score) = self.score(&next) else { continue };
            if next_score.beats(&peak.score) {
                peak = Peak { point: next.clone(), score: next_score };
            }
            let heat = S::HEAT * (1.0 - f64::from(step) / f64::from(S::STEPS));
            if next_score.guide >= score.guide + heat * (1.0 - random.random::<f64>()).ln() {
                (point, score) = (next, next_score);
            }
        }
        (!peak.score.violated || hunt.confirms(space, &peak.point)).then_some(peak)
    }

    fn score(&self, point: &S::Point) -> Option<Score> {
        if self.rival.is_some_and(|rival| self.space.size(point) >= self.space.size(rival)) {
            return None;
        }
        let score = self.space.score(point, self.hunt.aim)?;
        self.hunt.tally.count(score);
        Some(score)
    }
}

/// Of two violations the earlier wins, and of two other cases the tighter.
fn outranks((number, score): (u64, Score), (other_number, other): (u64, Score)) -> bool {
    if score.violated && other.violated {
        return number < other_number;
    }
    score.beats(&other) || (!other.beats(&score) && number < other_number)
}
