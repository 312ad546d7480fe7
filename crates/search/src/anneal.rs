//! Simulated annealing from many starts, on every thread.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rand::{RngExt, SeedableRng};

use crate::score::Score;
use crate::search::{Search, larger};
use crate::space::{Random, Space};

/// The best point of some annealing.
pub(crate) struct Best<P> {
    pub point: P,
    pub score: Score,
}

/// Starts that are numbered and seeded in advance, so that the first to succeed does not depend on
/// the number of threads.
pub(crate) struct Restarts<'a, S: Space> {
    pub search: &'a Search<'a>,
    pub space: &'a S,
    /// Sets these random numbers apart from those of the search's other rounds.
    pub round: u64,
    pub starts: u64,
    /// A counterexample to find a smaller one than. Without one, the starts are random.
    pub smaller_than: Option<&'a S::Point>,
}

impl<S: Space> Restarts<'_, S> {
    /// The first confirmed violation, or else the tightest case.
    pub fn run(&self) -> Option<Best<S::Point>> {
        let (next, winner) = (AtomicU64::new(0), AtomicU64::new(self.starts));
        let overall = Mutex::new(None::<(u64, Best<S::Point>)>);
        rayon::broadcast(|_| {
            let numbers = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
            let is_wanted = |number: u64| number < winner.load(Relaxed) && self.search.has_time();
            for number in numbers.take_while(|&number| is_wanted(number)) {
                let Some(best) = self.anneal(number, || is_wanted(number)) else { continue };
                if best.score.violated {
                    winner.fetch_min(number, Relaxed);
                }
                let Ok(mut overall) = overall.lock() else { return };
                if overall
                    .as_ref()
                    .is_none_or(|(held, other)| outranks((number, best.score), (*held, other.score)))
                {
                    *overall = Some((number, best));
                }
            }
        });
        Some(overall.into_inner().ok()??.1)
    }

    fn anneal(&self, number: u64, is_wanted: impl Fn() -> bool) -> Option<Best<S::Point>> {
        let (space, search) = (self.space, self.search);
        let stream = Random::seed_from_u64(search.settings.seed).random::<u64>();
        let random = &mut Random::seed_from_u64(stream ^ (self.round << 40) ^ number);
        let mut point = match self.smaller_than {
            Some(known) => space.cut(known, random)?,
            None => space.random(random),
        };
        let mut score = self.score(&point)?;
        search.count_start();
        let mut best = Best { point: point.clone(), score };
        let mut reach = score.log10_reach;
        for step in 0..S::STEPS {
            if best.score.violated || !is_wanted() {
                break;
            }
            let mut next = point.clone();
            space.mutate(&mut next, random);
            let Some(next_score) = self.score(&next) else { continue };
            reach = larger(reach, next_score.log10_reach);
            if next_score.beats(&best.score) {
                best = Best { point: next.clone(), score: next_score };
            }
            let temperature = S::TEMPERATURE * (1.0 - f64::from(step) / f64::from(S::STEPS));
            if next_score.guide >= score.guide + temperature * (1.0 - random.random::<f64>()).ln() {
                (point, score) = (next, next_score);
            }
        }
        search.record_reach(reach);
        (!best.score.violated || search.confirms(space, &best.point)).then_some(best)
    }

    fn score(&self, point: &S::Point) -> Option<Score> {
        if self.smaller_than.is_some_and(|known| self.space.size(point) >= self.space.size(known)) {
            return None;
        }
        let score = self.space.score(point, &self.search.goal)?;
        self.search.count_case(score);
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
