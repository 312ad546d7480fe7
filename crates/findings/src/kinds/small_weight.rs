//! A node's weight falls so low that its steps are greatly magnified.

use asyspa_model::words::number;

use super::unsent_message::missing_senders;
use crate::{At, Diagnosis, Evidence, Kind};

/// Below this a step moves the estimate a hundred times as far as it would at the mean weight.
pub(crate) const SMALL: f64 = 0.01;

pub(super) fn find(run: &Evidence<'_>) -> Vec<Diagnosis> {
    let weights = run.weights();
    let Some(first) = weights.iter().position(|&weight| weight < SMALL) else { return Vec::new() };
    // Without steps there is nothing to magnify, and without a node's file the weights are not known.
    if !run.rule().takes_gradients() || missing_senders(run).next().is_some() {
        return Vec::new();
    }
    let lightest = lightest(run, weights.len() - 1).unwrap_or(first);
    let message = falls(run.name(run.node_of(first)), &describe(run, lightest));
    let count = weights.iter().filter(|&&weight| weight < SMALL).count();
    let found = Diagnosis::new(Kind::SmallWeight, At::Update(first), message).times(count as u64);
    vec![found.with_events(run.event_at(&At::Update(lightest))).with("y_min", weights[lightest])]
}

pub(crate) fn falls(node: &str, lightest: &str) -> String {
    format!(
        "Node {node}'s weight falls below {SMALL} here: it has sent far more than it has received. {lightest} Let a node \
         update only once its weight reaches some floor, such as 0.25."
    )
}

/// The update with the smallest weight, up to `last`.
pub(super) fn lightest(run: &Evidence<'_>, last: usize) -> Option<usize> {
    let known = run.weights().iter().enumerate().take(last + 1).filter(|(_, weight)| weight.is_finite());
    known.min_by(|a, b| a.1.total_cmp(b.1)).map(|(update, _)| update)
}

/// How small the weight of an update is, what that does to its step, and where the rest is.
pub(super) fn describe(run: &Evidence<'_>, update: usize) -> String {
    let (weight, variable) = (run.weights()[update], run.rule().weight().unwrap_or(0));
    let name = &run.rule().variables()[variable];
    let magnified = run
        .replayed
        .steps
        .get(update)
        .map(|step| step / weight)
        .filter(|step| step.is_finite() && *step > 0.0);
    let rest = heaviest_node(run, update).map(|(holder, held)| {
        format!(
            ", while a computed {} of the total weight {} is at node {} or on its way there",
            number(held),
            run.nodes(),
            run.name(holder)
        )
    });
    format!(
        "At {} node {} {} {name} = {}{}{}.",
        run.log.location(run.schedule.updates()[update].event()),
        run.name(run.node_of(update)),
        if run.logs_at(update, variable) { "logs" } else { "has a computed" },
        number(weight),
        magnified
            .map(|step| format!(", for an effective step α/{name} of {}", number(step)))
            .unwrap_or_default(),
        rest.unwrap_or_default(),
    )
}

/// The node with the most weight kept or on its way to it at an update, and that weight. `None` unless
/// the weights follow from the messages.
pub(super) fn heaviest_node(run: &Evidence<'_>, update: usize) -> Option<(usize, f64)> {
    let (schedule, nodes) = (run.schedule, run.nodes());
    let channel = run.rule().channel_of(run.rule().weight()?).filter(|_| !run.has_wrong_weight())?;
    let mut held = vec![1.0; nodes];
    for broadcast in 0..nodes + update {
        for message in schedule.sent(broadcast).filter(|&message| schedule.channel(message) == channel) {
            let weight = run.weight_carried(message);
            held[schedule.sender(broadcast)] -= weight;
            held[schedule.messages()[message].to()] += weight;
        }
    }
    held.into_iter().enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).filter(|(_, held)| held.is_finite())
}
