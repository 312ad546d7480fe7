//! Lemma 2(b): schedules in which a node gives its weight away and gets little back.

use asyspa_claims::Claim;
use asyspa_model::words::number;

use super::Target;
use crate::pattern::Extent;
use crate::schedules::Schedules;
use crate::space::Score;

pub(super) const TARGET: Target = Target { id: "weight-floor", search: |hunt| hunt.over(&SPACE) };

const SPACE: Schedules = Schedules {
    extent: Extent { nodes: 4, rounds: 30 },
    score: |claim| Score::with_load(claim, |weight, floor| floor - weight),
    moral,
};

fn moral(claim: &Claim) -> String {
    let ratio = claim.observed.zip(claim.bound).map(|(weight, floor)| number(weight / floor));
    ratio.map(|ratio| format!("The least weight is {ratio} times the floor.")).unwrap_or_default()
}
