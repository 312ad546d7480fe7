//! Lemma 1(a): short schedules in which a node waits through many instants.

use asyspa_claims::{Claim, Verdict};
use asyspa_model::words::count;

use super::Target;
use crate::bound::Shape;
use crate::periodic::Limits;
use crate::schedules::Schedules;

pub(super) const TARGET: Target = Target {
    id: "activation-window",
    shape: Shape::Upper,
    has_sharp_form: false,
    search: |search| search.over(&SPACE),
};

const SPACE: Schedules = Schedules { limits: Limits { nodes: 5, rounds: 12 }, remark };

fn remark(claim: &Claim) -> String {
    let node = claim.tightest.as_ref().and_then(|place| place.node.as_deref()).unwrap_or_default();
    let idle = (claim.observed.unwrap_or_default() as usize).saturating_sub(1);
    let wait = format!("Node {node} sits out {} in a row.", count(idle, "instant"));
    if claim.verdict == Verdict::Violated {
        return format!("{wait} An open interval of length τ̄ can hold ⌈τ̄/τ̲⌉ updates of each other node.");
    }
    wait
}
