//! What a claim's search must supply.

use asyspa_claims::{Claim, Form, Verdict};

use crate::Case;

pub(crate) type Random = rand_xoshiro::Xoshiro256PlusPlus;

/// The form of the claim that is searched against.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Aim {
    pub id: &'static str,
    pub form: Form,
}

/// The cases that one claim's search moves through.
pub(crate) trait Space: Sync {
    /// A case in a form that is easy to change.
    type Point: Clone + Send + Sync;

    /// How many mutations one climb tries.
    const STEPS: u32 = 200;
    /// The fall in [`Score::guide`] that a climb readily accepts at its start. It cools to 0.
    const HEAT: f64 = 0.0;
    /// How many climbs from a [`Self::cut`] may fail before shrinking ends.
    const PATIENCE: u64 = 20;

    /// The cases that it holds, as a noun phrase for the report.
    fn describe(&self) -> String;

    /// A start for a climb.
    fn random(&self, random: &mut Random) -> Self::Point;

    /// Makes one small change.
    fn mutate(&self, point: &mut Self::Point, random: &mut Random);

    /// The run that a point stands for; `None` when it breaks the claim's hypotheses. Judging one
    /// should take under a tenth of a second, since time is checked only between cases.
    fn case(&self, point: &Self::Point) -> Option<Case>;

    /// How near a point is to a violation. It may be a fast estimate: what is reported is judged anew.
    fn score(&self, point: &Self::Point, aim: Aim) -> Option<Score> {
        Score::of(&self.case(point)?.judge(aim).ok()?)
    }

    /// Strictly simpler points, the boldest first. Shrinking takes the first that is as good.
    fn simpler(&self, point: &Self::Point) -> Vec<Self::Point>;

    /// A start of a smaller [`Self::size`] near a counterexample, for a step that needs a new climb.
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

/// How near a case is to a violation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Score {
    pub violated: bool,
    /// Whether the bound says anything about this case.
    pub informative: bool,
    /// log₁₀(observed / bound): 0 where the bound is attained.
    pub log10_load: f64,
    /// What a climb raises.
    pub guide: f64,
}

impl Score {
    /// The score of a verdict on an upper bound; `None` where the claim does not apply.
    pub fn of(claim: &Claim) -> Option<Self> {
        Self::with_load(claim, |observed, bound| observed - bound)
    }

    /// The same with the load made from the logarithms of the observed value and of the bound.
    pub fn with_load(claim: &Claim, load: impl FnOnce(f64, f64) -> f64) -> Option<Self> {
        let bound = claim.log10_bound.or(claim.bound.map(f64::log10));
        let load = claim.observed.zip(bound).map(|(observed, bound)| load(observed.log10(), bound));
        let load = load.filter(|load| !load.is_nan()).unwrap_or(f64::NEG_INFINITY);
        let violated = claim.verdict == Verdict::Violated;
        // What rounding lifts above the bound is no nearer to a violation.
        let log10_load = if violated { load } else { load.min(0.0) };
        let informative = !matches!(claim.verdict, Verdict::Vacuous | Verdict::Unknown);
        (claim.verdict != Verdict::NotApplicable).then_some(Self {
            violated,
            informative,
            log10_load,
            guide: log10_load,
        })
    }

    /// Whether it would make a better report than `other`.
    pub fn beats(&self, other: &Self) -> bool {
        (self.violated, self.informative, self.log10_load)
            > (other.violated, other.informative, other.log10_load)
    }
}
