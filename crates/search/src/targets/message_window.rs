//! Lemma 1(b): short schedules in which a message waits through many instants.

use asyspa_claims::{Claim, Verdict};

use super::Target;
use crate::bound::Shape;
use crate::periodic::Limits;
use crate::schedules::Schedules;

pub(super) const TARGET: Target = Target {
    id: "message-window",
    shape: Shape::Upper,
    has_sharp_form: false,
    search: |search| search.over(&SPACE),
};

const SPACE: Schedules = Schedules { limits: Limits { nodes: 5, rounds: 12 }, remark };

fn remark(claim: &Claim) -> String {
    let place = claim.tightest.clone().unwrap_or_default();
    let (node, instant) = (place.node.unwrap_or_default(), place.k.unwrap_or_default());
    let message = format!("The tightest message is one that node {node} sends at instant {instant}.");
    if claim.verdict == Verdict::Violated {
        return format!("{message} Each node can update ⌈τ/τ̲⌉ times while a message is on its way.");
    }
    message
}
