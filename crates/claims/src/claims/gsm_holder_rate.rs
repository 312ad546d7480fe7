//! `gsm-holder-rate`, Theorem 2(b): d(x(k))² ≤ c₀ k^(−2θα) for some c₀.
//!
//! Tight at θ = 1, where the iterate keeps swinging by a step. A fit never refutes it; only the closed
//! form of a single quadratic does, at θ = ½ with α = 1.

use asyspa_gsm::Increments;
use asyspa_model::words::number;
use asyspa_problems::{Holder, Objective};

use super::{Check, Definition, Outcome};
use crate::rates::{Trial, excluded, holder_rate, may_be_slow, unmet};
use crate::{Claim, Form, Statement, Verdict};

pub(super) const CLAIM: Definition = Definition { statement: STATEMENT, check: Check::Method(check) };

const STATEMENT: Statement = Statement {
    id: "gsm-holder-rate",
    paper: "Theorem 2(b)",
    aliases: &["prop3"],
    hypotheses: "Those of gsm-rate, with 0 < α ≤ 1, and Assumption 5: f(x) − f* ≥ c_h·d(x)^(1/θ) with \
                 0.5 ≤ θ ≤ 1. For θ < 1 this and bounded subgradients cannot both hold everywhere, so both are \
                 read on a bounded set that holds the run.",
    printed: "There is a c₀ with d(x(k))² ≤ c₀ k^(−2θα) for every k.",
    repaired: "The same, if 2a·c_h > 1 in the one case θ = ½ with ρ(k) = a/k.",
    status: "on a bounded set, false at θ = ½, α = 1 when c_h is small",
};

fn check(trial: &Trial) -> Outcome {
    Outcome::of(|form| claim(trial, form)).with(trial.trend.figure("gsm-holder-rate", "step k", "d(x(k))²"))
}

fn claim(trial: &Trial, form: Form) -> Claim {
    let (rho, alpha) = (trial.plan.stepsize, trial.plan.stepsize.alpha());
    let say = |verdict, reason: String| Claim::new(&STATEMENT, form, verdict, reason);
    let unmet = if rho.is_power_law() && rho.scale() > 0.0 && alpha > 0.0 && alpha <= 1.0 {
        unmet(&STATEMENT, form, &trial.rate_hypotheses())
    } else {
        Some(say(
            Verdict::NotApplicable,
            format!("The theorem needs ρ(k) = a/k^α with 0 < α ≤ 1, and this run has {rho}."),
        ))
    };
    let Some(holder) = trial.holder else {
        return unmet
            .unwrap_or_else(|| say(Verdict::Unknown, "No Hölder bound is known for this problem.".into()));
    };
    let settled = unmet
        .or_else(|| excluded(form, holder, rho).map(|reason| say(Verdict::NotApplicable, reason)))
        .or_else(|| refutation(trial, holder));
    holder_rate(&STATEMENT, form, &trial.trend, holder, rho, settled)
}

/// On f = c_h‖x − x*‖² with ρ = a/k, step k multiplies x − x* by exactly 1 − 2a·c_h/k. So d² falls as
/// k^(−4a·c_h) for ever, which no c₀/k bounds when 4a·c_h < 1. The run must show that rate too.
fn refutation(trial: &Trial, holder: Holder) -> Option<Claim> {
    let (plan, constants) = (trial.plan, &trial.survey.constants);
    let exact = 4.0 * plan.stepsize.scale() * holder.c_h;
    let closed_form = trial.problem.nodes() == 1
        && matches!(trial.problem.spec().kind().to_lowercase().trim(), "quadratic" | "power")
        && !matches!(plan.increments, Increments::Listed(_))
        && constants.c_epsilon == 0.0
        && plan.stepsize.shift() == 0.0;
    let slow = may_be_slow(holder, plan.stepsize) && closed_form && exact < 1.0;
    let fitted = trial.trend.exponent().filter(|&fitted| slow && fitted < 1.0)?;
    let message = format!(
        "This refutes the theorem read on a bounded set; to the letter, its Assumption 1(c) fails here. \
         Each step multiplies d by exactly 1 − {}/k, so d² falls as k^-{} for ever and no c₀/k bounds it. \
         The fitted exponent is {}, against 2θα = 1.",
        number(exact / 2.0),
        number(exact),
        number(fitted)
    );
    let mut claim = Claim::new(&STATEMENT, Form::Printed, Verdict::Violated, message);
    (claim.observed, claim.bound, claim.slack) = (Some(fitted), Some(1.0), Some(fitted - 1.0));
    Some(claim)
}
