//! Notices messages that arrive before they leave, and shifts the clocks so that none does.

use asyspa_model::Time;
use rustc_hash::FxHashMap;

use super::parts::Message;
use super::scan::Scan;
use crate::EventLog;

/// Programs often stamp a send after the call returns, when the message may have arrived already.
const LATE_STAMP: Time = Time::from_nanos(1_000_000);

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
    let time = |event: usize| log.events()[event].time();
    let delivered = || scan.messages.iter().filter_map(|message| Some((message, message.recv_event()?)));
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
        // A nanosecond to spare keeps the shifts from making ties.
        let spare = Time::from_nanos(1);
        let strict = || least_offsets(log, scan, |message| time(message.send_event()) + spare);
        match strict().or_else(|| least_offsets(log, scan, |message| made_at(log, scan, message))) {
            Some(offsets) => skew.offsets = offsets,
            None => skew.restored = false,
        }
    }
    for update in &mut scan.updates {
        update.time = update.time + skew.offsets[update.node()];
    }
    Some(skew)
}

/// The time of the update or start whose values a message carries.
fn made_at(log: &EventLog, scan: &Scan, message: &Message) -> Time {
    let sent = log.events()[message.send_event()].time();
    match scan.source(message) {
        Some(update) => scan.updates[update].time,
        None => log
            .events()
            .get(scan.inits[message.broadcast()] as usize)
            .map_or(sent, |init| init.time().min(sent)),
    }
}

/// Offsets under which no message arrives before `departure` says that it left. Clocks may be set
/// forward or back; the way that moves fewer of them names the likelier culprit.
fn least_offsets(log: &EventLog, scan: &Scan, departure: impl Fn(&Message) -> Time) -> Option<Vec<Time>> {
    let mut leads: FxHashMap<(usize, usize), Time> = FxHashMap::default();
    for message in &scan.messages {
        let Some(recv) = message.recv_event() else { continue };
        let lead = departure(message) - log.events()[recv].time();
        let most = leads.entry((log.events()[message.send_event()].node(), message.to())).or_insert(lead);
        *most = lead.max(*most);
    }
    let mut links: Vec<_> = leads.into_iter().map(|((from, to), lead)| (from, to, lead)).collect();
    links.sort_unstable();
    let forward = longest_paths(scan.inits.len(), &links)?;
    let reversed: Vec<_> = links.iter().rev().map(|&(from, to, lead)| (to, from, lead)).collect();
    let back =
        longest_paths(scan.inits.len(), &reversed)?.into_iter().map(|shift| Time::ZERO - shift).collect();
    [forward, back]
        .into_iter()
        .min_by_key(|offsets: &Vec<Time>| offsets.iter().filter(|&&o| o != Time::ZERO).count())
}

/// The least shifts ≥ 0 with shift(to) ≥ shift(from) + lead on each link, by Bellman and Ford's
/// method, or `None` when a cycle makes that impossible.
fn longest_paths(nodes: usize, links: &[(usize, usize, Time)]) -> Option<Vec<Time>> {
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
