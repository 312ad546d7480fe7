//! `exact-convergence`, Theorem 3: every z_i tends to the same minimizer of f.
//!
//! The paper's main result. It is a limit, so a log gives evidence only.

use asyspa_log::LogError;

use super::{Check, Definition, Outcome};
use crate::rates::{Descent, convergence};
use crate::run::Run;
use crate::{Claim, Form, Statement, Verdict};

pub(super) const CLAIM: Definition = Definition { statement: STATEMENT, check: Check::Asyspa(check) };

const STATEMENT: Statement = Statement {
    id: "exact-convergence",
    paper: "Theorem 3",
    aliases: &["theo1"],
    hypotheses: "Assumption 1: the graph is strongly connected; ρ decreases with Σρ = ∞ and Σρ² < ∞; each f_i \
                 is convex with bounded subgradients, and f has a minimizer. Assumptions 2 and 3: the times \
                 between a node's updates, and the delays, are bounded.",
    printed: "Every node's z_i(k) converges to the same minimizer of f.",
    repaired: "As printed. The proof needs only some finite b, so the repairs of Lemma 1 leave it standing.",
    status: "asymptotic; true",
};

fn check(run: &Run<'_>) -> Result<Outcome, LogError> {
    Ok(Outcome::of(|form| claim(run, form)))
}

fn claim(run: &Run<'_>, form: Form) -> Claim {
    let say = |verdict, reason: &str| Claim::new(&STATEMENT, form, verdict, reason);
    let descent = match run.descent() {
        Ok(descent) => descent,
        Err(missing) => return say(Verdict::Unknown, missing),
    };
    let stepsize = run.stepsize.filter(|rho| !rho.meets_assumption());
    let stepsize =
        stepsize.map(|rho| format!("Assumption 1(b) fails: ρ(k) = {rho} does not have Σρ = ∞ with Σρ² < ∞."));
    match run.unmet(Descent::HYPOTHESES).or(stepsize) {
        Some(reason) => say(Verdict::NotApplicable, &reason).adding(&descent.trend.journey()),
        None if run.stepsize.is_none() => {
            say(Verdict::Unknown, Descent::NO_STEPSIZE).adding(&descent.trend.journey())
        }
        None => convergence(&STATEMENT, form, &descent.trend),
    }
}
