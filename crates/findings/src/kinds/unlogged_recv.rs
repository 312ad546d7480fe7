//! A node is sent messages and logs no recv, so that its updates cannot be checked.

use asyspa_model::words::{count, list};
use asyspa_replay::{Mismatch, Tally};

use crate::{At, Diagnosis, Evidence, Kind};

pub(super) fn find(run: &Evidence<'_>) -> Vec<Diagnosis> {
    let schedule = run.schedule;
    let mut is_deaf = vec![true; run.nodes()];
    let mut listening = 0;
    // A long log has a recv of every node near its start.
    for event in run.log.events().iter().filter(|event| event.kind() == asyspa_log::EventKind::Recv) {
        listening += usize::from(std::mem::take(&mut is_deaf[event.node()]));
        if listening == run.nodes() {
            return Vec::new();
        }
    }
    let is_due = |&message: &usize| {
        let (sent, to) = (schedule.messages()[message], schedule.messages()[message].to());
        let last = run.timing.last_updates[to].map(|last| schedule.updates()[last].instant());
        is_deaf[to] && last.is_some_and(|last| schedule.instant_of(sent.broadcast()) < last)
    };
    let due: Vec<usize> = (0..schedule.messages().len()).filter(is_due).collect();
    let mut deaf: Vec<usize> = due.iter().map(|&message| schedule.messages()[message].to()).collect();
    deaf.sort_unstable();
    deaf.dedup();
    let shown = shown_by(&run.replayed.tallies, &deaf);
    let says_nothing =
        run.replayed.tallies.iter().all(|tally| tally.telling == 0) && listening == 0 && due.len() >= 20;
    let Some(&sent) = due.first().filter(|_| shown.is_some() || says_nothing) else { return Vec::new() };
    let names = deaf.iter().filter(|_| listening > 0).map(|&node| run.name(node)).collect();
    let message = describe(names, due.len(), shown.is_some());
    let at = shown
        .and_then(|first| (first.turn as usize).checked_sub(run.nodes()))
        .map_or(At::Message(sent), At::Update);
    let node = shown.map_or(schedule.messages()[sent].to(), |first| first.node);
    vec![Diagnosis::new(Kind::UnloggedRecv, at, message).blaming(node).times(due.len() as u64)]
}

/// The first mismatch, if it shows that one of the `deaf` nodes did receive something. Values that follow
/// without any message show that none arrived, which is another finding.
pub(crate) fn shown_by<'a>(tallies: &'a [Tally], deaf: &[usize]) -> Option<&'a Mismatch> {
    let first = tallies.iter().filter_map(Tally::first).min_by_key(|first| first.turn)?;
    let is_mixed = first.operands.iter().any(|operand| !operand.contributions.is_empty());
    (deaf.contains(&first.node) && is_mixed && tallies[first.variable].mismatches > 1).then_some(first)
}

/// `deaf` is empty if no node logs a recv.
pub(crate) fn describe(deaf: Vec<&str>, sent: usize, is_shown: bool) -> String {
    let who = if deaf.is_empty() {
        String::new()
    } else {
        format!(" by {}", list(deaf.iter().map(|name| format!("node {name}"))))
    };
    let values = if is_shown { ", and the logged values do not follow without them" } else { "" };
    format!(
        "No `recv` is logged{who}, though {} are sent{values}. Log a `recv` wherever a node takes a message in: until then \
         no mixed value can be checked.",
        count(sent, "message"),
    )
}
