//! A node is sent messages and logs no recv, so that its updates cannot be checked.

use asyspa_model::words::{count, list};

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
    // Values that follow without any message show that none arrived, which is another finding.
    let first = run.replayed.first_mismatch().filter(|first| deaf.contains(&first.node));
    let is_mixed = |first: &&asyspa_replay::Mismatch| {
        first.operands.iter().any(|operand| !operand.contributions.is_empty())
    };
    let shown = first.filter(is_mixed).filter(|first| run.replayed.tallies[first.variable].mismatches > 1);
    let says_nothing =
        run.replayed.tallies.iter().all(|tally| tally.telling == 0) && listening == 0 && due.len() >= 20;
    let Some(&sent) = due.first().filter(|_| shown.is_some() || says_nothing) else { return Vec::new() };
    let who = if listening == 0 {
        "No `recv` is logged".to_owned()
    } else {
        format!(
            "No `recv` is logged by {}",
            list(deaf.iter().map(|&node| format!("node {}", run.name(node))))
        )
    };
    let values = if shown.is_some() { ", and the logged values do not follow without them" } else { "" };
    let message = format!(
        "{who}, though {} are sent{values}. Log a `recv` wherever a node takes a message in: until then no mixed value can be checked.",
        count(due.len(), "message"),
    );
    let at = shown
        .and_then(|first| (first.turn as usize).checked_sub(run.nodes()))
        .map_or(At::Message(sent), At::Update);
    let node = shown.map_or(schedule.messages()[sent].to(), |first| first.node);
    vec![Diagnosis::new(Kind::UnloggedRecv, at, message).blaming(node).times(due.len() as u64)]
}
