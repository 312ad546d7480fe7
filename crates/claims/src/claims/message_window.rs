//! Lemma 1(b): a message arrives within b₂ instants, and is used within b. False as printed. The
//! repaired b₂ is attained; the repaired b never is, as the worst b is (n−1)⌈(τ̄+τ)/τ̲⌉ + ⌈τ/τ̲⌉.

use asyspa_log::LogError;

use super::lemma_one::{self, Part};
use super::{Check, Definition, Outcome};
use crate::Statement;
use crate::run::Run;

pub(super) const CLAIM: Definition = Definition { statement: STATEMENT, check: Check::Log(check) };

const STATEMENT: Statement = Statement {
    id: "message-window",
    paper: "Lemma 1(b)",
    aliases: &["lemma1"],
    hypotheses: "Each node's updates are τ̲ to τ̄ apart, and delays are at most τ (Assumptions 2 and 3).",
    printed: "A message sent at t(k) arrives by t(k+b₂) and is used by t(k+b), where b₂ = n⌊τ/τ̲⌋ and b = b₁ + b₂.",
    repaired: "The same with b₂ = n⌈τ/τ̲⌉ and the repaired b₁.",
    status: "false as printed: the floor must be a ceiling",
};

fn check(run: &Run<'_>) -> Result<Outcome, LogError> {
    let trivial = run.observed.instants as u64 - 1;
    // b takes a message to be used by the next update, and not to wait for a phase that reads it.
    let routing = asyspa_replay::routing(&run.replayer.rule);
    let is_used_at_once = routing.phases.iter().all(|phase| phase.reads.len() == routing.channels.len());
    Ok(Outcome::of(|form| {
        let windows = run.bounds.form(form);
        let Some((b2, b)) = windows.b2.zip(windows.b) else {
            return lemma_one::without_bounds(&STATEMENT, form, run);
        };
        let waits = [("b2", "b₂", run.timing.b2, b2), ("b", "b", run.timing.b, b)];
        let parts = waits.into_iter().take(if is_used_at_once { 2 } else { 1 }).filter_map(
            |(key, name, wait, bound)| {
                Some(Part {
                    key,
                    name,
                    observed: wait?.value as u64,
                    bound,
                    trivial,
                    place: run.place_of_message(wait?.at),
                })
            },
        );
        lemma_one::judge(&STATEMENT, form, &parts.collect::<Vec<_>>())
    }))
}
