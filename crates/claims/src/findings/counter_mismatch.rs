//! A logged l is not one more than the largest that its node holds or received.

use super::{Kind, Tier, logs_where};
use crate::run::Run;
use crate::{Finding, Severity};

pub(super) const KIND: Kind =
    Kind { name: "counter-mismatch", severity: Severity::Error, tier: Tier::Fault, find };

fn find(run: &Run<'_>) -> Vec<Finding> {
    let Some(now) = run.replay.l.first.as_ref().map(|first| &first.moment) else { return Vec::new() };
    let (logged, expected) = (now.counter, now.expected_counter.unwrap_or(0));
    let cause = if logged == now.counter_before.saturating_add(1) {
        "It counts only its own updates, and leaves out the maximum over the counters that it received"
    } else if logged.saturating_add(1) == expected {
        "It is one short: l starts at 1, becomes the maximum plus one, and is logged after the update"
    } else if logged > expected {
        "It is ahead of all that the log shows it receiving: l must travel only with logged sends"
    } else {
        "Some counter that it received is missing from the maximum"
    };
    let sender = if logged < expected && expected > now.counter_before.saturating_add(1) {
        " Or else a sender attaches an older l than the one that it logs."
    } else {
        ""
    };
    let start = logs_where(run, now.node, "l", &[logged as f64], "Algorithm 2 gives", &[expected as f64]);
    let finding = Finding::new(run.place_of_update(now.update), format!("{start}. {cause}.{sender}"));
    vec![finding.times(run.replay.l.mismatches).with("expected", expected).with("logged", logged)]
}
