//! `gsm-convergence`, Theorem 1: x(k) → x*.
//!
//! A limit, so a run gives evidence only. The two forms differ in how they weigh the noise, which
//! matters only where ρ drops steeply. For a stepsize in pieces both sums are reported.

use asyspa_model::words::number;

use super::{Check, Definition, Outcome};
use crate::Statement;
use crate::rates::{Trial, convergence, unmet};

pub(super) const CLAIM: Definition = Definition { statement: STATEMENT, check: Check::Method(check) };

const STATEMENT: Statement = Statement {
    id: "gsm-convergence",
    paper: "Theorem 1",
    aliases: &["prop2"],
    hypotheses: "Assumption 1(b): ρ decreases, Σρ = ∞ and Σρ² < ∞. Assumption 1(c): each f_i is convex with \
                 subgradients bounded by c, and f has a minimizer. Assumption 4: (a) every σ₁ consecutive steps \
                 hold every node; (b) no increment, and no difference of two counters, exceeds σ₂; \
                 (c) Σρ(k)‖ε(k)‖ < ∞.",
    printed: "The iterates x(k) of the generalized subgradient method converge to a minimizer of f.",
    repaired: "The same, with Σa_k‖ε(k)‖ < ∞ for Assumption 4(c), where a_k is the size of step k. The two \
               conditions agree when ρ(k)/ρ(2k) is bounded, as it is for every power of k.",
    status: "asymptotic; true as printed unless ρ has ever steeper drops",
};

fn check(trial: &Trial) -> Outcome {
    let all = &trial.survey.hypotheses;
    let needed = [&all.stepsize, &all.subgradients, &all.order, &all.counters, &all.summable_noise];
    let constants = &trial.survey.constants;
    let sums = (!trial.plan.stepsize.is_power_law() && constants.noise_by_step > 0.0).then(|| {
        let [printed, repaired] = [constants.noise_by_rho, constants.noise_by_step].map(number);
        format!("The noise weighs {printed} in the printed Σρ(k)‖ε(k)‖, and {repaired} in the repaired Σa_k‖ε(k)‖.")
    });
    Outcome::of(|form| {
        let claim = match unmet(&STATEMENT, form, &needed) {
            Some(unmet) => unmet.adding(&trial.trend.journey()),
            None => convergence(&STATEMENT, form, &trial.trend),
        };
        sums.iter().fold(claim, |claim, sums| claim.adding(sums))
    })
}
