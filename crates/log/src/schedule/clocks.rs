//! Notices messages that arrive before they leave, and shifts the clocks so that none does.

use asyspa_model::Time;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::parts::{Message, present};
use super::scan::Scan;
use crate::{EventLog, ROWS_PER_TASK};

/// Programs often stamp a send after the call returns, when the message may have arrived already.
const LATE_STAMP: Time = Time::from_nanos(1_000_000);

/// Sizing more steps than this would take time quadratic in the log's length.
const SIZED_STEPS: usize = 2000;

/// The evidence that the nodes' clocks differ, and the offsets that make up for it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Skew {
    /// The send of the message that arrives furthest ahead of it.
    pub send_event: usize,
    /// That message's recv.
    pub recv_event: usize,
    /// How many messages arrive before they leave.
    pub early_messages: usize,
    /// What the schedule adds to each node's times: the least shifts that restore causality, and
    /// all zero when none is needed or none is enough.
    pub offsets: Vec<Time>,
    /// Whether fixed offsets restore causality. They do not when a clock drifts or jumps.
    pub restored: bool,
}

/// Adds offsets to the updates' times when some message arrives before it was made.
pub(super) fn reconcile(log: &EventLog, scan: &mut Scan) -> Option<Skew> {
    let time = |event: usize| scan.steps.time(log, event);
    let messages = || scan.messages.par_iter().with_min_len(ROWS_PER_TASK);
    let delivered = || messages().filter_map(|message| Some((message, message.recv_event()?)));
    let lead = |&(message, recv): &(&Message, usize)| time(message.send_event()) - time(recv);
    let acausal = |&(message, recv): &(&Message, usize)| time(recv) < made_at(log, scan, message);
    let early =
        || delivered().filter(|pair| lead(pair) > Time::ZERO && (lead(pair) > LATE_STAMP || acausal(pair)));
    let (worst, recv_event) = early().max_by_key(lead)?;
    let mut skew = Skew {
        send_event: worst.send_event(),
        recv_event,
        early_messages: early().count(),
        offsets: vec![Time::ZERO; scan.inits.len()],
        restored: true,
    };
    if early().any(|pair| acausal(&pair)) {
        let node = |event: usize| log.events()[event].node();
        match repair(log, scan, node, |links| least_offsets(scan.inits.len(), links)) {
            Some(offsets) => skew.offsets = offsets,
            None => skew.restored = false,
        }
    }
    for update in &mut scan.updates {
        update.time = update.time + skew.offsets[update.node()];
    }
    Some(skew)
}

/// Makes each step back as large as the messages show that it was. A step only shows its least size
/// by itself, so each stretch between two steps is taken for a clock of its own.
pub(super) fn size_steps(log: &EventLog, scan: &mut Scan) {
    let (nodes, steps) = (scan.inits.len(), &scan.steps);
    if !(1..=SIZED_STEPS).contains(&steps.0.len()) {
        return;
    }
    let clock = |event: usize| {
        let node = log.events()[event].node();
        steps.before(node, event).map_or(node, |step| nodes + step)
    };
    let in_turn = || steps.0.iter().map(|step| (clock(step.previous_event), clock(step.event), Time::ZERO));
    let solve = |links: &[Lead]| {
        longest_paths(nodes + steps.0.len(), &in_turn().chain(links.iter().copied()).collect::<Vec<_>>())
    };
    let Some(offsets) = repair(log, scan, clock, solve) else { return };
    for (step, &offset) in scan.steps.0.iter_mut().zip(&offsets[nodes..]) {
        step.shift = step.shift + (offset - offsets[step.node]);
    }
    for update in &mut scan.updates {
        update.time = scan.steps.time(log, update.event());
    }
}

/// The time of the update or start whose values a message carries.
fn made_at(log: &EventLog, scan: &Scan, message: &Message) -> Time {
    let sent = scan.steps.time(log, message.send_event());
    match scan.source(message) {
        Some(update) => scan.updates[update].time,
        None => {
            present(scan.inits[message.broadcast()]).map_or(sent, |init| scan.steps.time(log, init).min(sent))
        }
    }
}

/// A sender's clock, a receiver's, and the most by which a message between them arrives before it leaves.
type Lead = (usize, usize, Time);

/// The offsets that `solve` finds for each event's `clock`, so that no message arrives before it is
/// sent or, failing that, before it is made.
fn repair(
    log: &EventLog,
    scan: &Scan,
    clock: impl Fn(usize) -> usize,
    solve: impl Fn(&[Lead]) -> Option<Vec<Time>>,
) -> Option<Vec<Time>> {
    let solve_for = |departure: &dyn Fn(&Message) -> Time| {
        let mut leads: FxHashMap<(usize, usize), Time> = FxHashMap::default();
        for message in &scan.messages {
            let Some(recv) = message.recv_event() else { continue };
            let lead = departure(message) - scan.steps.time(log, recv);
            let most = leads.entry((clock(message.send_event()), clock(recv))).or_insert(lead);
            *most = lead.max(*most);
        }
        let mut links: Vec<_> = leads.into_iter().map(|((from, to), lead)| (from, to, lead)).collect();
        links.sort_unstable();
        solve(&links)
    };
    // A nanosecond to spare keeps the shifts from making ties.
    solve_for(&|message| scan.steps.time(log, message.send_event()) + Time::from_nanos(1))
        .or_else(|| solve_for(&|message| made_at(log, scan, message)))
}

/// Clocks may be set forward or back; the way that moves fewer of them names the likelier culprit.
fn least_offsets(nodes: usize, links: &[Lead]) -> Option<Vec<Time>> {
    let forward = longest_paths(nodes, links)?;
    let reversed: Vec<_> = links.iter().rev().map(|&(from, to, lead)| (to, from, lead)).collect();
    let back = longest_paths(nodes, &reversed)?.into_iter().map(|shift| Time::ZERO - shift).collect();
    [forward, back]
        .into_iter()
        .min_by_key(|offsets: &Vec<Time>| offsets.iter().filter(|&&o| o != Time::ZERO).count())
}

/// The least shifts ≥ 0 with shift(to) ≥ shift(from) + lead on each link, by Bellman and Ford's
/// method, or `None` when a cycle makes that impossible. `petgraph`'s takes only float weights, which
/// would round away the nanoseconds of a clock that is more than 104 days off.
fn longest_paths(nodes: usize, links: &[Lead]) -> Option<Vec<Time>> {
    let mut shifts = vec![Time::ZERO; nodes];
    for _ in 0..=nodes {
        let mut settled = true;
        for &(from, to, lead) in links {
            if shifts[from] + lead > shifts[to] {
                shifts[to] = shifts[from] + lead;
                settled = false;
            }
        }
        if settled {
            return (!shifts.contains(&Time::MAX)).then_some(shifts);
        }
    }
    None
}
