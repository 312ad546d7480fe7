//! One search from start to end: anneal, shrink, and write the case.

use std::time::{Duration, Instant};

use crate::anneal::{Best, Restarts};
use crate::search::Search;
use crate::space::Space;
use crate::{Report, SearchError, Witness};

/// How long shrinking may go on past the time limit.
const GRACE: Duration = Duration::from_millis(300);

impl Search<'_> {
    /// Searches `space` until a violation is found and shrunk, or the time is up.
    pub fn over<S: Space>(&self, space: &S) -> Result<Report, SearchError> {
        let best = Restarts { search: self, space, round: 0, starts: u64::MAX, smaller_than: None }.run();
        let point = best.map(|best| self.shrink(space, best));
        let witness = point.and_then(|point| Some((space.case(&point)?, point))).map(|(case, point)| {
            let explanation = space.explain(&point, &self.goal.judge_as_stated(&case)?);
            Witness::new(self.goal.id(), &case, &self.goal, explanation.trim_end().to_owned())
        });
        Ok(self.report(space.describe(), witness.transpose()?))
    }

    /// Simplifies, and anneals again from a smaller start for as long as that finds a violation.
    fn shrink<S: Space>(&self, space: &S, best: Best<S::Point>) -> S::Point {
        let violated = best.score.violated;
        let mut point = self.simplify(space, best);
        for round in (1..).take_while(|_| violated) {
            let restarts =
                Restarts { search: self, space, round, starts: S::PATIENCE, smaller_than: Some(&point) };
            let Some(smaller) = restarts.run().filter(|best| best.score.violated) else { break };
            point = self.simplify(space, smaller);
        }
        point
    }

    /// Takes simpler points while they stay violations, or else stay as tight.
    fn simplify<S: Space>(&self, space: &S, Best { mut point, score: first }: Best<S::Point>) -> S::Point {
        let is_as_good = |point: &S::Point| match space.score(point, &self.goal) {
            Some(score) if first.violated => score.violated && self.confirms(space, point),
            Some(score) => !first.beats(&score),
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
