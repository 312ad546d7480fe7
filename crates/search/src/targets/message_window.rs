//! Lemma 1(b): short schedules in which a message waits through many instants.

use asyspa_claims::{Claim, Verdict};

use super::Target;
use crate::pattern::Extent;
use crate::schedules::Schedules;
use crate::space::Score;

pub(super) const TARGET: Target = Target { id: "message-window", search: |hunt| hunt.over(&SPACE) };

const SPACE: Schedules = Schedules { extent: Extent { nodes: 5, rounds: 12 }, score: Score::of, moral };

fn moral(claim: &Claim) -> String {
    let place = claim.tightest.clone().unwrap_or_default();
    let (node, instant) = (place.node.unwrap_or_default(), place.k.unwrap_or_default());
    let message = format!("The tightest message is one that node {node} sends at instant {instant}.");
    if claim.verdict == Verdict::Violated {
        return format!("{message} Each node can update ⌈τ/τ̲⌉ times while a message is on its way.");
    }
    message
}
