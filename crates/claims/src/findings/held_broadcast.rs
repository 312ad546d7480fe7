//! An update is not followed by a send to every out-neighbour, as Algorithm 2 has it.

use asyspa_model::words::count;

use super::{Kind, Tier};
use crate::run::Run;
use crate::{Finding, Severity};

pub(super) const KIND: Kind =
    Kind { name: "held-broadcast", severity: Severity::Warning, tier: Tier::Caveat, find };

fn find(run: &Run<'_>) -> Vec<Finding> {
    let is_held = |&update: &usize| {
        !run.broadcasts_fully(update) && run.timing.last_updates[run.node_of(update)] != Some(update)
    };
    let held = || (0..run.observed.updates).filter(is_held);
    let Some(first) = held().next() else { return Vec::new() };
    let (node, total) = (run.node_of(first), held().count());
    let what = match run.schedule.sent(run.observed.nodes + first).len() {
        0 => "sends nothing".to_owned(),
        _ => format!("skips some of its {}", count(run.graph.out_neighbours(node).len(), "out-neighbour")),
    };
    let message = format!(
        "Node {} {what} after this update; the run has {}. No mass is lost, but the counter l travels late, and the \
         paper's bounds assume a full broadcast after every update.",
        run.name(node),
        count(total, "such update"),
    );
    vec![Finding::new(run.place_of_update(first), message).times(total as u64)]
}
