//! A message never arrives, and takes its share of the mass with it.

use asyspa_log::Message;
use asyspa_model::Time;
use asyspa_model::words::{count, duration, number};
use rustc_hash::FxHashMap;

use crate::{At, Diagnosis, Evidence, Kind};

/// A message is given up after this many times the longest delay, and two of its receiver's gaps.
const PATIENCE: i64 = 3;
/// Where messages otherwise keep their order, one that this many have overtaken is lost.
pub(crate) const OVERTAKEN: usize = 3;

pub(super) fn find(run: &Evidence<'_>) -> Vec<Diagnosis> {
    let lost = given_up(run);
    let Some(&first) = lost.first() else { return Vec::new() };
    let message = &run.schedule.messages()[first];
    let weight: f64 = lost.iter().map(|&message| run.weight_carried(message)).sum();
    let effect = if weight.is_finite() && run.rule().weight().is_some() {
        let (nodes, weight) = (run.nodes(), number(weight));
        format!(
            "The weights should sum to {nodes}, and {} took a computed {weight} of that away",
            count(lost.len(), "lost message")
        )
    } else {
        format!(
            "The sum of what is pushed should be conserved, and {} took a part of it away",
            count(lost.len(), "lost message")
        )
    };
    let text = describe(
        [run.name(run.sender_of(first)), run.name(message.to())],
        run.log.id_text(message.send_event()),
        [time_unanswered(run, message), run.longest_delay().unwrap_or_default()],
        &effect,
    );
    let found = Diagnosis::new(Kind::LostMessage, At::Message(first), text).with_peer(message.to());
    vec![found.times(lost.len() as u64).with("weight_lost", weight)]
}

pub(crate) fn describe(
    [sender, receiver]: [&str; 2],
    id: Option<String>,
    [unanswered, longest]: [Time; 2],
    effect: &str,
) -> String {
    format!(
        "Node {sender}'s message{} to node {receiver} never arrives, though node {receiver} runs on for {} and no delay \
         is longer than {}. {effect}. Look for a dropped packet, an overwritten buffer or a recv that is not logged.",
        id.map(|id| format!(" {id}")).unwrap_or_default(),
        duration(unanswered),
        duration(longest),
    )
}

/// How long a message is waited for, given the longest delay and its receiver's longest gap.
pub(crate) fn patience(longest: Time, gap: Time) -> Time {
    Time::from_nanos(longest.nanos().saturating_mul(PATIENCE)) + gap + gap
}

/// Whether a message has not arrived, on a channel where that loses something.
pub(super) fn is_missing(run: &Evidence<'_>, message: usize) -> bool {
    run.schedule.messages()[message].recv_event().is_none()
        && run.channel_of(message).needs_each_message_once()
}

/// How long a message's receiver went on after it was sent.
pub(super) fn time_unanswered(run: &Evidence<'_>, message: &Message) -> Time {
    let end = run.schedule.last_event(message.to()).map(|event| run.time_of_event(event));
    end.map_or(Time::ZERO, |end| end - run.time_of_event(message.send_event()).max(run.schedule.time_of(1)))
}

/// The messages that cannot be still in flight when the log ends.
fn given_up(run: &Evidence<'_>) -> Vec<usize> {
    let messages = run.schedule.messages();
    let longest = run.longest_delay().max(run.limits.tau_delay).unwrap_or_default();
    let unanswered = (0..messages.len()).filter(|&index| is_missing(run, index));
    let mut late: Vec<usize> =
        unanswered.filter(|&index| time_unanswered(run, &messages[index]) > longest).collect();
    if late.is_empty() {
        return late;
    }
    let overtaken_before = overtaking(run);
    late.retain(|&index| {
        let message = &messages[index];
        let gap = run.timing.longest_gaps[message.to()].map_or(Time::MAX, |gap| gap.value);
        let link = (run.sender_of(index), message.to(), run.schedule.channel(index));
        let overtaken = overtaken_before.get(&link).is_some_and(|&later| index < later);
        overtaken
            || (time_unanswered(run, message) > patience(longest, gap) && run.longest_delay().is_some())
            || is_ignored(run, message)
    });
    late
}

/// Whether a message stays unanswered through many updates of a run in which none ever arrives.
fn is_ignored(run: &Evidence<'_>, message: &Message) -> bool {
    run.longest_delay().is_none()
        && run.timing.update_counts[message.to()] >= 20
        && run.schedule.instant_of(message.broadcast()) <= run.schedule.instants() / 2
}

/// For each link, the message before which any that has not arrived has been overtaken too often.
/// Empty when the network is seen to reorder messages.
fn overtaking(run: &Evidence<'_>) -> FxHashMap<(usize, usize, usize), usize> {
    let mut latest: FxHashMap<(usize, usize, usize), (Time, [usize; OVERTAKEN])> = FxHashMap::default();
    for (index, message) in run.schedule.messages().iter().enumerate() {
        let Some(arrival) = message.recv_event().map(|event| run.time_of_event(event)) else { continue };
        let link = (run.sender_of(index), message.to(), run.schedule.channel(index));
        let (previous, recent) = latest.entry(link).or_insert((arrival, [0; OVERTAKEN]));
        if arrival < std::mem::replace(previous, arrival) {
            return FxHashMap::default();
        }
        recent.rotate_left(1);
        recent[OVERTAKEN - 1] = index;
    }
    latest.into_iter().map(|(link, (_, recent))| (link, recent[0])).collect()
}
