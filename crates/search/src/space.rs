//! What a claim's search must supply.

use asyspa_claims::Claim;

use crate::Case;
use crate::goal::Goal;
use crate::score::Score;

pub(crate) type Random = rand_xoshiro::Xoshiro256PlusPlus;

/// The cases that one claim's search moves through.
pub(crate) trait Space: Sync {
    /// A case in a form that is easy to change.
    type Point: Clone + Send + Sync;

    /// How many mutations are tried from one start.
    const STEPS: u32 = 200;
    /// The fall in [`Score::guide`] that is readily accepted at first. It cools to 0.
    const TEMPERATURE: f64 = 0.0;
    /// How many starts from a [`Self::cut`] may fail before shrinking ends.
    const PATIENCE: u64 = 20;

    /// The cases that it holds, as a noun phrase for the report.
    fn describe(&self) -> String;

    /// A start.
    fn random(&self, random: &mut Random) -> Self::Point;

    /// Makes one small change.
    fn mutate(&self, point: &mut Self::Point, random: &mut Random);

    /// The run that a point stands for; `None` when it breaks the claim's hypotheses. Judging one
    /// should take under a tenth of a second, since time is checked only between cases.
    fn case(&self, point: &Self::Point) -> Option<Case>;

    /// How near a point is to a violation. It may be a fast estimate: what is reported is judged anew.
    fn score(&self, point: &Self::Point, goal: &Goal<'_>) -> Option<Score> {
        goal.score(&self.case(point)?)
    }

    /// Strictly simpler points, the boldest first. Shrinking takes the first that is as good.
    fn simpler(&self, point: &Self::Point) -> Vec<Self::Point>;

    /// A start of a smaller [`Self::size`] near a counterexample, for a step that needs new annealing.
    fn cut(&self, _point: &Self::Point, _random: &mut Random) -> Option<Self::Point> {
        None
    }

    /// What [`Self::cut`] reduces.
    fn size(&self, _point: &Self::Point) -> usize {
        0
    }

    /// What happens in the case, in a few sentences. The claim's own message is shown after them.
    fn explain(&self, point: &Self::Point, claim: &Claim) -> String;
}
