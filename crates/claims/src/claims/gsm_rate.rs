//! `gsm-rate`, Theorem 2(a): the best gap after kσ steps is O(σ⁵/s(k)).
//!
//! False as printed for small c, and loose by orders of magnitude as repaired. The schedule bound, which
//! is within a factor of two of the known worst cases, is checked with it.

use asyspa_gsm::RateBound;
use asyspa_model::words::number;
use asyspa_model::{Figure, Role, Series};
use serde_json::json;

use super::{Check, Definition, Outcome};
use crate::rates::{GapCheck, Trial, gap_figure, unmet};
use crate::{Claim, Form, Sharp, Statement, Verdict};

pub(super) const CLAIM: Definition = Definition { statement: STATEMENT, check: Check::Method(check) };

const STATEMENT: Statement = Statement {
    id: "gsm-rate",
    paper: "Theorem 2(a)",
    aliases: &["prop3", "Theorem 3"],
    hypotheses: "ρ(k) = k^(−α) with 0.5 ≤ α ≤ 1, Assumption 1(c), Assumption 4(a) and (b), and \
                 ‖ε(k)‖ ≤ c_ε ρ(k). Write σ = σ₁ + σ₂, d = d(x(1)), and s(k) = (k^(1−α) − 1)/(1 − α), or ln k \
                 when α = 1. Every counter starts at 0, and k ≥ 2.",
    printed: "The best gap of x(1), …, x(kσ) is at most (4σ³c/s(k)) (2(c_ε + 3σ²c)/(2α − 1) + 3σ²c·d²). When \
              α = 0.5 it is at most (4σ³c/√k) (2(c_ε + 3σ²c) ln k + 3σ²c·d²).",
    repaired: "As printed whenever 12σ⁵c² ≥ 1, so for any c ≥ 0.052. For every c, the same bound plus d²/s(k), or plus d²/√k when α = 0.5. The schedule bound, which uses the \
               run's own steps in place of σ⁵, is checked with it.",
    status: "true for c ≥ 0.052; false for small c, as the proof drops a term",
};

fn check(trial: &Trial) -> Outcome {
    let printed = claim(trial, Form::Printed, &trial.printed);
    let repaired = with_schedule_bound(trial, claim(trial, Form::Repaired, &trial.repaired));
    let (name, gaps) = ("schedule bound", &trial.schedule);
    let sharp = gaps.claim(&STATEMENT, Form::Repaired, "the schedule bound", "step").map(|claim| {
        let Claim { verdict, observed, bound, tightest, message, .. } = claim;
        Sharp { name, verdict, observed, bound, tightest, message }
    });
    let claims = [printed, repaired].map(|claim| Claim { sharp: sharp.clone(), ..claim });
    Outcome { claims: claims.into(), figures: vec![figure(trial)] }
}

fn claim(trial: &Trial, form: Form, gaps: &GapCheck) -> Claim {
    let rho = trial.plan.stepsize;
    if !RateBound::covers(rho) {
        let reason = format!("The theorem needs ρ(k) = a/k^α with 0.5 ≤ α ≤ 1, and this run has {rho}.");
        return Claim::new(&STATEMENT, form, Verdict::NotApplicable, reason);
    }
    unmet(&STATEMENT, form, &trial.rate_hypotheses())
        .or_else(|| gaps.claim(&STATEMENT, form, "the bound", "step"))
        .unwrap_or_else(|| {
            let steps = 2 * trial.survey.constants.sigma();
            Claim::new(
                &STATEMENT,
                form,
                Verdict::Unknown,
                format!("The bound starts at step 2σ = {steps}: run longer."),
            )
        })
}

/// The schedule bound needs no hypothesis but convexity, so it is checked whatever else fails.
fn with_schedule_bound(trial: &Trial, claim: Claim) -> Claim {
    let gaps = &trial.schedule;
    let details = json!({ "verdict": gaps.verdict(), "tightest": gaps.tightest, "last": gaps.last });
    let violated = gaps.claim(&STATEMENT, Form::Repaired, "the schedule bound", "step");
    let claim = match (violated.filter(|claim| claim.verdict == Verdict::Violated), gaps.last) {
        (Some(violated), _) => violated,
        (None, Some(last)) if last.bound.is_finite() => claim.adding(&format!(
            "The schedule bound ends at {}, over a best gap of {}.",
            number(last.bound),
            number(last.gap)
        )),
        (None, _) => claim,
    };
    claim.with("schedule", details)
}

fn figure(trial: &Trial) -> Figure {
    let gaps = Series::new("best gap so far", Role::Data, trial.best_gaps.points());
    let applies = trial.rate_hypotheses().iter().all(|needed| needed.holds);
    let theorem = |gaps: &GapCheck, label| gaps.series(label).filter(|_| applies);
    let bounds = [
        trial.schedule.series("schedule bound"),
        theorem(&trial.repaired, "Theorem 2(a), repaired"),
        theorem(&trial.printed, "Theorem 2(a), as printed"),
    ];
    let constants = &trial.survey.constants;
    let [c, c_epsilon, d] = [constants.c, constants.c_epsilon, constants.d].map(number);
    gap_figure("gsm-rate", "step", gaps, bounds).captioned(format!(
        "Generalized subgradient method with ρ(k) = {}: σ = {}, c = {c}, c_ε = {c_epsilon}, d = {d}.",
        trial.plan.stepsize,
        constants.sigma()
    ))
}
