//! Lemma 1(a): short schedules in which a node waits through many instants.

use asyspa_claims::{Claim, Verdict};
use asyspa_model::words::count;

use super::Target;
use crate::pattern::Extent;
use crate::schedules::Schedules;
use crate::space::Score;

pub(super) const TARGET: Target = Target { id: "activation-window", search: |hunt| hunt.over(&SPACE) };

const SPACE: Schedules = Schedules { extent: Extent { nodes: 5, rounds: 12 }, score: Score::of, moral };

fn moral(claim: &Claim) -> String {
    let node = claim.tightest.as_ref().and_then(|place| place.node.as_deref()).unwrap_or_default();
    let idle = (claim.observed.unwrap_or_default() as usize).saturating_sub(1);
    let wait = format!("Node {node} sits out {} in a row.", count(idle, "instant"));
    if claim.verdict == Verdict::Violated {
        return format!("{wait} An open interval of length τ̄ can hold ⌈τ̄/τ̲⌉ updates of each other node.");
    }
    wait
}
