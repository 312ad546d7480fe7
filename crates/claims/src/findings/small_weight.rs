//! A node's weight falls so low that its steps are greatly magnified.

use asyspa_model::words::number;

use super::{Kind, Tier};
use crate::run::Run;
use crate::{Finding, Severity};

pub(super) const KIND: Kind =
    Kind { name: "small-weight", severity: Severity::Warning, tier: Tier::Hazard, find };

/// Below this a step moves z a hundred times as far as it would at the mean weight.
pub(super) const SMALL: f64 = 0.01;

fn find(run: &Run<'_>) -> Vec<Finding> {
    let Some(first) = run.weights.iter().position(|&weight| weight < SMALL) else { return Vec::new() };
    // The schedule's weights say nothing of a run whose messages are not all known.
    if super::unsent_message::missing_senders(run).next().is_some() {
        return Vec::new();
    }
    let message = format!(
        "Node {}'s weight falls below {SMALL} here, because it keeps sending and hears too little. {} Let a node update \
         only once its weight reaches some floor, such as 0.25.",
        run.name(run.node_of(first)),
        describe(run, run.lightest),
    );
    let count = run.weights.iter().filter(|&&weight| weight < SMALL).count();
    vec![
        Finding::new(run.place_of_update(first), message)
            .times(count as u64)
            .with("y_min", run.observed.y_min),
    ]
}

/// How small the weight of an update is, what that does to its step, and where the rest is.
pub(super) fn describe(run: &Run<'_>, update: usize) -> String {
    let (holder, held) = heaviest_node(run, update);
    let magnified = run
        .replay
        .steps
        .get(update)
        .map(|step| step / run.weights[update])
        .filter(|step| step.is_finite() && *step > 0.0);
    format!(
        "At {} node {} has y = {}{}, while {} of the total weight {} is at node {} or on its way there.",
        run.log.location(run.schedule.updates()[update].event()),
        run.name(run.node_of(update)),
        number(run.weights[update]),
        magnified.map(|step| format!(", for an effective step α/y of {}", number(step))).unwrap_or_default(),
        number(held),
        run.observed.nodes,
        run.name(holder),
    )
}

/// The node with the most weight kept or on its way to it at an update, and that weight.
pub(super) fn heaviest_node(run: &Run<'_>, update: usize) -> (usize, f64) {
    let (schedule, nodes) = (run.schedule, run.observed.nodes);
    let mut held = vec![1.0; nodes];
    for broadcast in 0..nodes + update {
        for message in schedule.sent(broadcast) {
            let weight = run.weight_carried(message);
            held[schedule.sender(broadcast)] -= weight;
            held[schedule.messages()[message].to()] += weight;
        }
    }
    held.into_iter().enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((0, 1.0))
}
