//! The run breaks a limit that the system was declared to keep to.

use asyspa_model::Time;

use super::lost_message::{is_missing, time_unanswered};
use crate::{At, Diagnosis, Evidence, Kind};
use asyspa_measure::{Extreme, keep_largest};

pub(super) fn find(run: &Evidence<'_>) -> Vec<Diagnosis> {
    let (declared, timing) = (run.limits, &run.timing);
    let tick = if declared == crate::TimeLimits::default() {
        Time::ZERO
    } else {
        super::coarse_clock::tick(run).unwrap_or_default()
    };
    let mut findings = Vec::new();
    if let Some((limit, gap)) =
        declared.tau_min.zip(timing.tau_min).filter(|(limit, gap)| gap.value + tick < *limit)
    {
        findings.push(short_gap(At::Update(gap.at), run.name(run.node_of(gap.at)), gap.value, limit));
    }
    if let Some((limit, gap)) =
        declared.tau_max.zip(timing.tau_max).filter(|(limit, gap)| gap.value > *limit + tick)
    {
        let idle = timing.last_updates.iter().position(Option::is_none);
        let node = idle.unwrap_or(run.node_of(gap.at));
        findings.push(long_gap(At::Update(gap.at), run.name(node), gap.value, limit).blaming(node));
    }
    if let Some((limit, delay)) = declared
        .tau_delay
        .and_then(|limit| Some((limit, longest_delay(run)?)))
        .filter(|(limit, delay)| delay.value > *limit + tick)
    {
        let message = run.schedule.messages()[delay.at];
        let ends = [run.name(run.sender_of(delay.at)), run.name(message.to())];
        findings.push(long_delay(At::Message(delay.at), ends, delay.value, limit).with_peer(message.to()));
    }
    findings
}

/// The longest delay, counting messages that are still on their way when their receiver's log ends.
fn longest_delay(run: &Evidence<'_>) -> Option<Extreme<Time>> {
    let mut longest = run.timing.tau_delay;
    for (index, message) in
        run.schedule.messages().iter().enumerate().filter(|&(index, _)| is_missing(run, index))
    {
        keep_largest(&mut longest, time_unanswered(run, message), index);
    }
    longest
}

pub(crate) fn short_gap(at: At, node: &str, gap: Time, limit: Time) -> Diagnosis {
    exceeded(at, &format!("Two updates of node {node} are only"), "tau_min", gap, limit)
}

pub(crate) fn long_gap(at: At, node: &str, gap: Time, limit: Time) -> Diagnosis {
    exceeded(at, &format!("Node {node} goes without an update for"), "tau_max", gap, limit)
}

pub(crate) fn long_delay(at: At, [sender, receiver]: [&str; 2], delay: Time, limit: Time) -> Diagnosis {
    let what = format!("A message from node {sender} to node {receiver} is on its way for");
    exceeded(at, &what, "tau_delay", delay, limit)
}

fn exceeded(at: At, what: &str, bound: &str, observed: Time, limit: Time) -> Diagnosis {
    let (apart, flag) = (if bound == "tau_min" { " apart" } else { "" }, bound.replace('_', "-"));
    let message = format!("{what} {observed} s{apart}, against the declared --{flag} of {limit} s.");
    Diagnosis::new(Kind::DeclaredBoundExceeded, at, message)
        .with("bound", bound)
        .with("expected", limit)
        .with("logged", observed)
}
