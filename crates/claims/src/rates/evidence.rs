//! Verdicts on a limit and on an "exists c₀", which a finite run can support but not decide.

use asyspa_model::Stepsize;
use asyspa_model::words::number;
use asyspa_problems::Holder;

use super::{Fit, Trend};
use crate::{Claim, Form, Place, Statement, Verdict};

/// The slowest fall of d², as an exponent of k, that is told apart from settling at a wrong point.
const SLOWEST_FALL: f64 = 0.1;
/// The part of the promised exponent that a fit must reach. Lower-order terms cost the rest.
const FIT_MARGIN: f64 = 0.9;
const WITHIN_A_STEP: &str = "The run stays within one step of the optimal set";
const TOO_SHORT: &str = "The run is too short to show a trend.";

impl Trend {
    /// The fitted exponent, if there is one.
    pub fn exponent(&self) -> Option<f64> {
        if let Fit::Exponent(fitted) = self.fit() { Some(fitted) } else { None }
    }

    /// How far from the optimal set the run began and ended, as a sentence.
    pub fn journey(&self) -> String {
        let [first, last] = [self.first.unwrap_or(self.last), self.last].map(number);
        format!("The distance to the optimal set goes from {first} to {last}.")
    }
}

fn ends_far(distance: f64) -> String {
    format!(
        "Near its end the run is {} from the optimal set, further than it began, so it shows no convergence.",
        number(distance)
    )
}

/// Whether the trend agrees that the iterates converge to an optimum.
pub(crate) fn convergence(statement: &Statement, form: Form, trend: &Trend) -> Claim {
    let (verdict, reason) = match trend.fit() {
        Fit::TooShort => (Verdict::Unknown, TOO_SHORT.to_owned()),
        _ if let Some(far) = trend.far_end() => (Verdict::Unknown, ends_far(far)),
        Fit::Arrived => (Verdict::Consistent, "The run ends in that set, up to rounding.".to_owned()),
        Fit::Exponent(fitted) if fitted >= SLOWEST_FALL => {
            (Verdict::Consistent, format!("Its square is falling as k^-{}.", number(fitted)))
        }
        Fit::Exponent(_) if trend.is_within_a_step() => (Verdict::Consistent, format!("{WITHIN_A_STEP}.")),
        Fit::Exponent(_) => (Verdict::Unknown, "It shows no clear fall yet: run longer.".to_owned()),
    };
    let mut claim = Claim::new(statement, form, verdict, format!("{} {reason}", trend.journey()));
    claim.observed = Some(trend.last);
    claim.with("fitted_exponent", trend.exponent())
}

/// Whether θ = ½ and ρ = a/k with 2a·c_h ≤ 1, where the Hölder rate is not proved and can be false.
/// Here and below, `rho` is the stepsize of the method, which for AsySPA is ρ/n.
pub(crate) fn may_be_slow(holder: Holder, rho: Stepsize) -> bool {
    holder.theta == 0.5 && rho.alpha() == 1.0 && 2.0 * rho.scale() * holder.c_h <= 1.0 + 1e-12
}

/// Why this form of a Hölder rate does not speak of these constants, if it does not.
pub(crate) fn excluded(form: Form, holder: Holder, rho: Stepsize) -> Option<String> {
    if holder.theta < 0.5 {
        return Some(format!(
            "The theorem needs θ ≥ 0.5, and this problem has θ = {}.",
            number(holder.theta)
        ));
    }
    (form == Form::Repaired && may_be_slow(holder, rho)).then(|| {
        format!(
            "At θ = ½, with steps of a/k, the repaired form needs 2a·c_h > 1, and this run has {}.",
            number(2.0 * rho.scale() * holder.c_h)
        )
    })
}

/// Whether the trend agrees with d² ≤ c₀ k^(−2θα). `unmet` is the claim to give if a hypothesis
/// fails; the fit is reported with it all the same.
pub(crate) fn holder_rate(
    statement: &Statement,
    form: Form,
    trend: &Trend,
    holder: Holder,
    rho: Stepsize,
    unmet: Option<Claim>,
) -> Claim {
    let promised = 2.0 * holder.theta * rho.alpha();
    let claim = unmet.unwrap_or_else(|| {
        let (verdict, message) = judge_fit(trend, promised, may_be_slow(holder, rho));
        Claim::new(statement, form, verdict, message).at(Place { k: Some(trend.c0_at), ..Place::default() })
    });
    claim
        .with("theta", holder.theta)
        .with("c_h", holder.c_h)
        .with("exponent", promised)
        .with("fitted_exponent", trend.exponent())
        .with("c0", trend.c0)
}

fn judge_fit(trend: &Trend, promised: f64, may_be_slow: bool) -> (Verdict, String) {
    let c0 = format!("the smallest c₀ that fits is {}", number(trend.c0));
    let fitted = match trend.fit() {
        Fit::TooShort => return (Verdict::Unknown, TOO_SHORT.to_owned()),
        _ if let Some(far) = trend.far_end() => return (Verdict::Unknown, ends_far(far)),
        Fit::Arrived => return (Verdict::Consistent, format!("The run ends in the optimal set, and {c0}.")),
        Fit::Exponent(fitted) => fitted,
    };
    let fit = format!(
        "The fitted exponent of d² is {} against 2θα = {}, and {c0}",
        number(fitted),
        number(promised)
    );
    if fitted >= FIT_MARGIN * promised {
        (Verdict::Consistent, format!("{fit}."))
    } else if trend.is_within_a_step() {
        (Verdict::Consistent, format!("{WITHIN_A_STEP}, and {c0}."))
    } else if may_be_slow {
        (
            Verdict::Unknown,
            format!("{fit} so far. At θ = ½ with α = 1 the rate is known to fail when a·c_h is small."),
        )
    } else {
        (Verdict::Unknown, format!("{fit} so far. A slow start can last very long, so this refutes nothing."))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fall_from_an_excursion_is_no_convergence_until_it_is_back() {
        let verdict = |height: f64| {
            let mut trend = Trend::new(1.0, None);
            (1..=1000).for_each(|k| trend.push(k, if k < 20 { 3.0 } else { height / k as f64 }, 0.1));
            convergence(crate::statements().next().unwrap(), Form::Printed, &trend).verdict
        };
        assert_eq!(
            [verdict(2e3), verdict(4e3), verdict(1e20)],
            [Verdict::Consistent, Verdict::Unknown, Verdict::Unknown]
        );
    }

    #[test]
    fn a_run_at_rest_agrees_only_within_a_step_and_only_if_long_enough() {
        let verdict = |steps: u64, stride: f64| {
            let mut trend = Trend::new(1.0, None);
            (1..=steps).for_each(|k| trend.push(k, 0.01, stride));
            convergence(crate::statements().next().unwrap(), Form::Printed, &trend).verdict
        };
        assert_eq!([verdict(1000, 0.011), verdict(1000, 0.009)], [Verdict::Consistent, Verdict::Unknown]);
        // Five half-octaves fit above √K from K = 32 on.
        assert_eq!([verdict(33, 0.011), verdict(31, 0.011)], [Verdict::Consistent, Verdict::Unknown]);
    }
}
