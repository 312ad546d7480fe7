//! A message never arrives, and takes its share of the mass with it.

use asyspa_log::Message;
use asyspa_model::Time;
use asyspa_model::words::{count, duration, number};
use rustc_hash::FxHashMap;

use super::weight_cause::{self, Cause};
use super::{Kind, Tier};
use crate::run::Run;
use crate::{Finding, Severity};

pub(super) const KIND: Kind =
    Kind { name: "lost-message", severity: Severity::Error, tier: Tier::Fault, find };

/// A message is given up after this many times the longest delay, and two of its receiver's gaps.
const PATIENCE: i64 = 3;
/// Where messages otherwise keep their order, one that this many have overtaken is lost.
const OVERTAKEN: usize = 3;

fn find(run: &Run<'_>) -> Vec<Finding> {
    let lost = given_up(run);
    let Some(&first) = lost.first() else { return skipped_in_order(run).into_iter().collect() };
    let message = &run.schedule.messages()[first];
    let (sender, receiver) = (run.name(run.schedule.sender(message.broadcast())), run.name(message.to()));
    let id = run.log.id_text(message.send_event()).map(|id| format!(" {id}")).unwrap_or_default();
    let weight: f64 = lost.iter().map(|&message| run.weight_carried(message)).sum();
    let text = format!(
        "Node {sender}'s message{id} to node {receiver} never arrives, though node {receiver} runs on for {} and no delay \
         is longer than {}. The weights should sum to {}, and {} took {} of that away, so the nodes agree on a wrong \
         average. Look for a dropped packet, an overwritten buffer or a recv that is not logged.",
        duration(time_unanswered(run, message)),
        duration(run.observed.tau_delay.unwrap_or_default()),
        run.observed.nodes,
        count(lost.len(), "lost message"),
        number(weight),
    );
    vec![
        Finding::new(run.place_of_message(first), text)
            .with_peer(receiver)
            .times(lost.len() as u64)
            .with("weight_lost", weight),
    ]
}

/// How long a message's receiver went on after it was sent.
pub(super) fn time_unanswered(run: &Run<'_>, message: &Message) -> Time {
    let end = run.schedule.last_event(message.to()).map(|event| run.time_of_event(event));
    end.map_or(Time::ZERO, |end| end - run.time_of_event(message.send_event()).max(run.schedule.time_of(1)))
}

/// The messages that cannot be still in flight when the log ends.
fn given_up(run: &Run<'_>) -> Vec<usize> {
    let messages = run.schedule.messages();
    let longest = run.observed.tau_delay.max(run.options.declared.tau_delay).unwrap_or_default();
    let unanswered = (0..messages.len()).filter(|&index| messages[index].recv_event().is_none());
    let mut late: Vec<usize> =
        unanswered.filter(|&index| time_unanswered(run, &messages[index]) > longest).collect();
    if late.is_empty() {
        return late;
    }
    let overtaken_before = overtaking(run);
    late.retain(|&index| {
        let message = &messages[index];
        let gap = run.timing.longest_gaps[message.to()].map_or(Time::MAX, |gap| gap.value);
        let patience = Time::from_nanos(longest.nanos().saturating_mul(PATIENCE)) + gap + gap;
        let link = (run.schedule.sender(message.broadcast()), message.to());
        let overtaken = overtaken_before.get(&link).is_some_and(|&later| index < later);
        overtaken
            || (time_unanswered(run, message) > patience && run.observed.tau_delay.is_some())
            || is_ignored(run, message)
    });
    late
}

/// Whether a message stays unanswered through many updates of a run in which none ever arrives.
fn is_ignored(run: &Run<'_>, message: &Message) -> bool {
    run.observed.tau_delay.is_none()
        && run.timing.update_counts[message.to()] >= 20
        && run.schedule.instant_of(message.broadcast()) <= run.observed.instants / 2
}

/// For each link, the message before which any that has not arrived has been overtaken too often.
/// Empty when the network is seen to reorder messages.
fn overtaking(run: &Run<'_>) -> FxHashMap<(usize, usize), usize> {
    let mut latest: FxHashMap<(usize, usize), (Time, [usize; OVERTAKEN])> = FxHashMap::default();
    for (index, message) in run.schedule.messages().iter().enumerate() {
        let Some(arrival) = message.recv_event().map(|event| run.time_of_event(event)) else { continue };
        let link = (run.schedule.sender(message.broadcast()), message.to());
        let (previous, recent) = latest.entry(link).or_insert((arrival, [0; OVERTAKEN]));
        if arrival < std::mem::replace(previous, arrival) {
            return FxHashMap::default();
        }
        recent.rotate_left(1);
        recent[OVERTAKEN - 1] = index;
    }
    latest.into_iter().map(|(link, (_, recent))| (link, recent[0])).collect()
}

/// Without ids a loss only shifts the later messages, and shows in the weight that arrives.
fn skipped_in_order(run: &Run<'_>) -> Option<Finding> {
    let (Cause::Skipped { sender }, Some(message)) = weight_cause::diagnose(run)? else { return None };
    let receiver = run.name(run.schedule.messages()[message].to());
    let text = format!(
        "A message from node {0} to node {receiver} is lost, or else overtaken: the weight that node {receiver} gets in \
         its place, at {1}, is that of node {0}'s next one. Overtaking is no fault, but then the log needs an id on each \
         send and recv: without ids they are matched in order.",
        run.name(sender),
        run.log.location(run.schedule.updates()[run.replay.y.first.as_ref()?.moment.update].event()),
    );
    Some(Finding::new(run.place_of_message(message), text).with_peer(receiver).misaligning(true))
}
