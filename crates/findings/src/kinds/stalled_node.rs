//! A node stops updating while the others go on.

use asyspa_model::Time;
use asyspa_model::words::{count, duration};
use asyspa_replay::{Bounded, peak};
use asyspa_rule::Rule;

use crate::{At, Diagnosis, Evidence, Kind};

/// A node has stopped when its last silence is this many times any usual gap.
const SILENCE: i64 = 4;
/// A node has paused when one gap is this many times its usual one, and a fifth of the run.
const PAUSE: i64 = 50;
/// Nodes agree when they are this near each other, as a part of how far apart they started.
const AGREEMENT: f64 = 1e-3;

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
    let usual_gap = usual_gap(span, timing.update_counts.clone());
    let present = (0..run.nodes()).filter(|&node| run.schedule.last_event(node).is_some());
    let stalls = present.filter_map(|node| stopped(run, node, usual_gap).or_else(|| paused(run, node, span)));
    let stalls: Vec<Stall> = stalls.filter(|stall| stall.others >= 2 * run.nodes()).collect();
    let Some(first) = stalls.iter().min_by_key(|stall| (stall.resumes, stall.after)) else {
        return Vec::new();
    };
    if has_finished_averaging(run) {
        return Vec::new();
    }
    let around = [first.after.is_some(), first.resumes];
    let message = describe(run.rule(), run.name(first.node), around, first.length, first.others);
    let last_event = run.schedule.last_event(first.node).map_or(At::Nowhere, At::Event);
    let found = Diagnosis::new(Kind::StalledNode, first.after.map_or(last_event, At::Update), message);
    vec![found.times(stalls.len() as u64).with("seconds", first.length)]
}

/// Nodes that take no steps may stop whenever they agree.
fn has_finished_averaging(run: &Evidence<'_>) -> bool {
    let ends = &run.replayed.ends;
    let spread = |end: usize| {
        let pairs = ends.iter().flat_map(|node| node[end].entries().iter().zip(ends[0][end].entries()));
        peak(pairs.map(|(a, b)| a - b))
    };
    !run.rule().takes_gradients()
        && run.rule().variable("step").is_none()
        && ends.iter().flatten().all(Bounded::is_known)
        // Wrong values say nothing of whether the nodes were done.
&& (spread(1) < AGREEMENT * spread(0) || run.fails_replay())
}

/// `before` and `after` say whether the node has an update on that side of the stall.
pub(crate) fn describe(
    rule: &Rule,
    name: &str,
    [before, after]: [bool; 2],
    length: Time,
    others: usize,
) -> String {
    let (length, others) = (duration(length), count(others, "update"));
    let what = match (before, after) {
        (false, _) => format!("Node {name} never updates, while the others make {others} in {length}"),
        (true, true) => format!("Node {name} does not update for {length}, while the others make {others}"),
        (true, false) => format!(
            "Node {name} updates for the last time here, and the others go on for {length} and {others}"
        ),
    };
    let effect = if rule.weight().is_some() { "The weight sent to it waits there, and it" } else { "It" };
    format!("{what}. {effect} has no say in the result meanwhile.")
}

/// The mean gap of the median node, in nanoseconds.
pub(crate) fn usual_gap(span: Time, mut update_counts: Vec<usize>) -> i64 {
    update_counts.sort_unstable();
    span.nanos() / update_counts[update_counts.len() / 2].max(1) as i64
}

/// Whether a node that has not updated for so long has stopped.
pub(crate) fn is_silence(length: Time, gap: i64) -> bool {
    length.nanos() / SILENCE > gap
}

fn stopped(run: &Evidence<'_>, node: usize, usual_gap: i64) -> Option<Stall> {
    let (schedule, after) = (run.schedule, run.timing.last_updates[node]);
    let since = after.map_or(schedule.time_of(1), |update| schedule.updates()[update].time());
    let length = schedule.time_of(schedule.instants()) - since;
    let own_gap = run.timing.longest_gaps[node].map_or(0, |gap| gap.value.nanos());
    let others = run.updates() - after.map_or(0, |update| update + 1);
    // A clock that was shifted may still be off by as much as a delay.
    let doubt = schedule.skew().and(run.longest_delay()).unwrap_or_default();
    is_silence(length - doubt, own_gap.max(usual_gap)).then_some(Stall {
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
