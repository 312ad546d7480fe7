//! Lemma 1(a): every node updates in any b₁ consecutive instants. False as printed; the repaired
//! bound is attained for every n, τ̲ and τ̄.

use asyspa_log::LogError;

use super::lemma_one::{self, Part};
use super::{Check, Definition, Outcome};
use crate::run::Run;
use crate::{Claim, Statement, Verdict};

pub(super) const CLAIM: Definition = Definition { statement: STATEMENT, check: Check::Log(check) };

const STATEMENT: Statement = Statement {
    id: "activation-window",
    paper: "Lemma 1(a)",
    aliases: &["lemma1"],
    hypotheses: "Each node's updates are at least τ̲ and at most τ̄ apart (Assumption 2).",
    printed: "Every node updates in (t(k), t(k+b₁)], where b₁ = (n−1)⌊τ̄/τ̲⌋ + 1.",
    repaired: "The same with b₁ = (n−1)⌈τ̄/τ̲⌉ + 1.",
    status: "false as printed: the floor must be a ceiling",
};

fn check(run: &Run<'_>) -> Result<Outcome, LogError> {
    Ok(Outcome::of(|form| {
        let Some(b1) = run.timing.b1 else {
            return Claim::new(
                &STATEMENT,
                form,
                Verdict::NotApplicable,
                "Assumption 2 fails: a node never updates.",
            );
        };
        let Some(bound) = run.bounds.form(form).b1 else {
            return lemma_one::without_bounds(&STATEMENT, form, run);
        };
        let (observed, trivial) = (b1.value as u64, run.observed.instants as u64);
        let part =
            Part { key: "b1", name: "b₁", observed, bound, trivial, place: run.place_of_update(b1.at) };
        lemma_one::judge(&STATEMENT, form, &[part])
    }))
}
