//! A node stops updating while the others go on.

use asyspa_model::Time;
use asyspa_model::words::{count, duration};

use crate::{At, Diagnosis, Evidence, Kind};

/// A node has stopped when its last silence is this many times any usual gap.
const SILENCE: i64 = 4;
/// A node has paused when one gap is this many times its usual one, and a fifth of the run.
const PAUSE: i64 = 50;

/// A stretch in which a node does not update, and the others do.
struct Stall {
    node: usize,
    /// The update before it, unless the node has none.
    after: Option<usize>,
    length: Time,
    others: usize,
    resumes: bool,
}

pub(super) fn find(run: &Evidence<'_>) -> Vec<Diagnosis> {
    let (schedule, timing) = (run.schedule, &run.timing);
    let span = schedule.time_of(schedule.instants()) - schedule.time_of(1);
    let mut counts = timing.update_counts.clone();
    counts.sort_unstable();
    let usual_gap = span.nanos() / counts[counts.len() / 2].max(1) as i64;
    let present = (0..run.nodes()).filter(|&node| run.schedule.last_event(node).is_some());
    let stalls = present.filter_map(|node| stopped(run, node, usual_gap).or_else(|| paused(run, node, span)));
    let stalls: Vec<Stall> = stalls.filter(|stall| stall.others >= 2 * run.nodes()).collect();
    let Some(first) = stalls.iter().min_by_key(|stall| (stall.resumes, stall.after)) else {
        return Vec::new();
    };
    let (name, length, others) =
        (run.name(first.node), duration(first.length), count(first.others, "update"));
    let what = match first.after {
        None => format!("Node {name} never updates, while the others make {others} in {length}"),
        Some(_) if first.resumes => {
            format!("Node {name} does not update for {length}, while the others make {others}")
        }
        Some(_) => format!(
            "Node {name} updates for the last time here, and the others go on for {length} and {others}"
        ),
    };
    let effect =
        if run.rule().weight().is_some() { "The weight sent to it waits there, and it" } else { "It" };
    let message = format!("{what}. {effect} has no say in the result meanwhile.");
    let last_event = run.schedule.last_event(first.node).map_or(At::Nowhere, At::Event);
    let found = Diagnosis::new(Kind::StalledNode, first.after.map_or(last_event, At::Update), message);
    vec![found.times(stalls.len() as u64).with("seconds", first.length)]
}

fn stopped(run: &Evidence<'_>, node: usize, usual_gap: i64) -> Option<Stall> {
    let (schedule, after) = (run.schedule, run.timing.last_updates[node]);
    let since = after.map_or(schedule.time_of(1), |update| schedule.updates()[update].time());
    let length = schedule.time_of(schedule.instants()) - since;
    let own_gap = run.timing.longest_gaps[node].map_or(0, |gap| gap.value.nanos());
    let others = run.updates() - after.map_or(0, |update| update + 1);
    (length.nanos() / SILENCE > own_gap.max(usual_gap)).then_some(Stall {
        node,
        after,
        length,
        others,
        resumes: false,
    })
}

fn paused(run: &Evidence<'_>, node: usize, span: Time) -> Option<Stall> {
    let gap = run.timing.longest_gaps[node].filter(|gap| gap.value.nanos() > span.nanos() / 5)?;
    // It takes a few gaps to tell a pause from a slow pace.
    let gaps = Some(run.timing.update_counts[node] as i64 - 1).filter(|&gaps| gaps >= 3)?;
    let usual_gap = (span - gap.value).nanos() / (gaps - 1);
    let after = (0..gap.at)
        .rfind(|&update| run.node_of(update) == node)
        .filter(|_| gap.value.nanos() / PAUSE > usual_gap)?;
    // A clock that jumps makes a gap that never was.
    let stall =
        Stall { node, after: Some(after), length: gap.value, others: gap.at - after - 1, resumes: true };
    run.schedule.skew().is_none_or(|skew| skew.restored).then_some(stall)
}
