//! `asyspa-holder-rate`, Theorem 4(b): d(z_i(k))² ≤ c_b k^(−2θα) for some c_b.
//!
//! A log gives evidence only. Both forms are fitted against the θ of the sum f, which the built-in
//! problems share with their summands.

use asyspa_log::LogError;

use super::{Check, Definition, Outcome};
use crate::rates::{Descent, excluded, holder_rate, shared_among};
use crate::run::Run;
use crate::{Claim, Form, Statement, Verdict};

pub(super) const CLAIM: Definition = Definition { statement: STATEMENT, check: Check::Asyspa(check) };

const STATEMENT: Statement = Statement {
    id: "asyspa-holder-rate",
    paper: "Theorem 4(b)",
    aliases: &["theo2"],
    hypotheses: "Assumptions 1(a), 1(c), 2 and 3, ρ(k) = k^(−α) with 0.5 ≤ α ≤ 1, and a Hölder bound with \
                 0.5 ≤ θ ≤ 1, read on a bounded set that holds the run.",
    printed: "If each f_i has the Hölder bound, there is a c_b with d(z_i(k))² ≤ c_b k^(−2θα) for every i and k.",
    repaired: "The same if the sum f has the Hölder bound, and 2a·c_h > n in the one case θ = ½ with ρ(k) = a/k.",
    status: "assumes the Hölder bound of each f_i, and needs it of f",
};

fn check(run: &Run<'_>) -> Result<Outcome, LogError> {
    let figure =
        |descent: &Descent| descent.trend.figure("asyspa-holder-rate", "instant k", "d(zᵢ(k))², all nodes");
    Ok(run.descent().into_iter().map(figure).fold(Outcome::of(|form| claim(run, form)), Outcome::with))
}

fn claim(run: &Run<'_>, form: Form) -> Claim {
    let say = |verdict, reason: &str| Claim::new(&STATEMENT, form, verdict, reason);
    let (descent, rho) = match (run.descent(), run.stepsize) {
        (Ok(descent), Some(rho)) => (descent, rho),
        (Ok(_), None) => return say(Verdict::Unknown, Descent::NO_STEPSIZE),
        (Err(missing), _) => return say(Verdict::Unknown, missing),
    };
    let covered = rho.is_power_law() && rho.scale() > 0.0 && (0.5..=1.0).contains(&rho.alpha());
    let of_mean = shared_among(rho, run.observed.nodes);
    let summands =
        form == Form::Repaired || run.problem.as_ref().is_some_and(|problem| problem.summands_are_holder());
    let unmet = run
        .unmet(Descent::HYPOTHESES)
        .or_else(|| {
            (!covered)
                .then(|| format!("The theorem needs ρ(k) = a/k^α with 0.5 ≤ α ≤ 1, and this run has {rho}."))
        })
        .or_else(|| (!summands).then(|| "Not every f_i has a Hölder bound of its own.".to_owned()))
        .or_else(|| excluded(form, descent.holder?, of_mean))
        .map(|reason| say(Verdict::NotApplicable, &reason));
    match descent.holder {
        Some(holder) => holder_rate(&STATEMENT, form, &descent.trend, holder, of_mean, unmet),
        None => unmet.unwrap_or_else(|| say(Verdict::Unknown, "No Hölder bound is known for this problem.")),
    }
}
