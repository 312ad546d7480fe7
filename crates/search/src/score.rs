//! How near a case is to a violation.

use asyspa_claims::{Claim, Verdict};

use crate::bound::{Shape, sharp_form};

/// How near a case is to a violation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Score {
    pub violated: bool,
    /// Whether the bound says anything about this case.
    pub informative: bool,
    /// What ranks the cases: it rises to 0 where the bound is attained.
    pub closeness: f64,
    /// What the annealing raises.
    pub guide: f64,
    /// log₁₀ of the part of the bound that the case reaches, and the same for the sharp bound.
    pub log10_reach: [Option<f64>; 2],
}

impl Score {
    /// `None` where the claim does not apply.
    pub fn of(claim: &Claim, shape: Shape) -> Option<Self> {
        let violated = claim.verdict == Verdict::Violated;
        let (closeness, most) = match shape {
            // Half of the promised exponent is slow enough.
            Shape::Asymptotic => (slowness(claim), std::f64::consts::LOG10_2),
            // What rounding lifts above the bound is no nearer to a violation.
            _ => (
                shape.log10_ratio(claim).map(|ratio| if violated { ratio } else { ratio.min(0.0) }),
                f64::INFINITY,
            ),
        };
        let closeness = closeness.unwrap_or(f64::NEG_INFINITY);
        (claim.verdict != Verdict::NotApplicable).then(|| Self {
            violated,
            informative: !matches!(claim.verdict, Verdict::Vacuous | Verdict::Unknown),
            closeness,
            guide: closeness.min(most),
            log10_reach: [
                shape.log10_reach(claim),
                sharp_form(claim).and_then(|sharp| shape.log10_reach(&sharp)),
            ],
        })
    }

    /// Whether it would make a better report than `other`.
    pub fn beats(&self, other: &Self) -> bool {
        (self.violated, self.informative, self.closeness)
            > (other.violated, other.informative, other.closeness)
    }
}

/// log₁₀ of the exponent at which d² should fall, over the one at which it does.
fn slowness(claim: &Claim) -> Option<f64> {
    let detail = |key| claim.details.get(key).and_then(serde_json::Value::as_f64);
    let slowness = (detail("exponent").unwrap_or(1.0) / detail("fitted_exponent")?.max(1e-9)).log10();
    // A run at rest next to the optimum has a flat fit, and is not slow.
    (claim.verdict != Verdict::Consistent || slowness <= 1.0).then_some(slowness)
}
