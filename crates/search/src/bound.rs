//! A claim as an inequality: how near its two sides are, its sharp form, and a tighter one.

use asyspa_claims::{Claim, Verdict};
use asyspa_model::words::{number, power_of_ten};

/// An observed value below this may be rounding alone, and then its ratio to a bound means nothing.
const ROUNDING: f64 = 1e-10;

/// What a claim says of its observed value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    /// It is at most the bound.
    Upper,
    /// It is at least the bound.
    Lower,
    /// It is zero, up to rounding.
    Identity,
    /// It has a limit or a rate, which no finite run can refute.
    Asymptotic,
}

impl Shape {
    pub fn is_inequality(self) -> bool {
        matches!(self, Self::Upper | Self::Lower)
    }

    /// log₁₀ of the side that should be the smaller over the other: 0 where the bound is attained.
    pub fn log10_ratio(self, claim: &Claim) -> Option<f64> {
        let (observed, bound) = (claim.observed?.log10(), log10_bound(claim)?);
        Some(if self == Self::Lower { bound - observed } else { observed - bound })
            .filter(|ratio| !ratio.is_nan())
    }

    /// The same for an inequality, where it is more than rounding.
    pub fn log10_reach(self, claim: &Claim) -> Option<f64> {
        let is_real = self == Self::Lower || (self == Self::Upper && claim.observed? >= ROUNDING);
        let applies = claim.verdict != Verdict::NotApplicable;
        Some(self.log10_ratio(claim).filter(|_| is_real && applies)?.min(0.0))
    }

    /// `claim` with its bound made tighter by `factor`.
    pub fn tightened(self, mut claim: Claim, factor: f64) -> Claim {
        let (Some(reach), Some(observed)) = (self.log10_reach(&claim), claim.observed) else { return claim };
        let (sign, word) = if self == Self::Lower { (-1.0, "below") } else { (1.0, "above") };
        let log10_bound = log10_bound(&claim).unwrap_or_default() + sign * factor.log10();
        claim.bound = claim.bound.map(|bound| bound * factor.powf(sign));
        claim.log10_bound = Some(log10_bound);
        claim.slack = claim.bound.map(|bound| sign * (bound - observed));
        let [observed, bound] = [number(observed), power_of_ten(log10_bound)];
        if claim.verdict == Verdict::Violated || reach > factor.log10() + 1e-12 {
            claim.verdict = Verdict::Violated;
            claim.message = format!("The observed {observed} is {word} the tightened bound {bound}.");
        } else {
            claim.message = format!("The observed {observed} keeps to the tightened bound {bound}.");
        }
        claim
    }
}

fn log10_bound(claim: &Claim) -> Option<f64> {
    claim.log10_bound.or(claim.bound.map(f64::log10))
}

/// `claim` with the figures of its sharp bound in place of its own, if it has one.
pub(crate) fn sharp_form(claim: &Claim) -> Option<Claim> {
    let sharp = claim.sharp.clone()?;
    let mut claim = claim.clone();
    (claim.verdict, claim.tightest, claim.message) = (sharp.verdict, sharp.tightest, sharp.message);
    (claim.observed, claim.bound, claim.log10_bound) = (sharp.observed, sharp.bound, None);
    let sign = if sharp.verdict == Verdict::Violated { -1.0 } else { 1.0 };
    claim.slack = sharp.observed.zip(sharp.bound).map(|(observed, bound)| sign * (bound - observed).abs());
    Some(claim)
}
