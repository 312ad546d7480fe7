//! Tests whether a node reads a message again and again, and logs a recv each time.
//!
//! Without ids each such recv is matched to a later send, so that the schedule itself is wrong. The
//! test is made on a copy of the log that leaves those recvs out.

use asyspa_log::{EventKind, EventLog, LogBuilder, MessageRecord, Schedule, Sink, UpdateRecord};
use asyspa_replay::{Replayed, Turns, routing};
use rustc_hash::FxHashMap;

use super::{Change, explain};
use crate::Evidence;

/// Fewer surplus recvs than this are tested one by one, as messages that arrive twice.
const LEAST: usize = 3;
/// The copy holds at most so many events, and so many numbers of each variable.
const MOST_EVENTS: usize = 50_000;
const MOST_NUMBERS: usize = 5_000_000;

/// Recvs that come when their sender has sent nothing new, and whose content is added again.
pub(crate) struct Reread {
    /// Those recvs, in order of time.
    pub recvs: Vec<usize>,
    /// The variable that shows it.
    pub variable: usize,
    /// At how many updates only the reading again explains that variable.
    pub explained: usize,
}

pub(crate) fn reread(run: &Evidence<'_>) -> Option<Reread> {
    let events = run.log.events();
    let mut order: Vec<usize> = (0..events.len()).collect();
    order.sort_by_key(|&event| events[event].time());
    order.truncate(MOST_EVENTS.min(MOST_NUMBERS / run.log.dimension().max(1)));
    let mut unread: FxHashMap<_, usize> = FxHashMap::default();
    let (recvs, others): (Vec<usize>, Vec<usize>) = order.into_iter().partition(|&index| {
        let (event, channel) = (events[index], run.log.channel(index));
        let Some(peer) = event.peer().filter(|_| run.log.id(index).is_none()) else { return false };
        let is_send = event.kind() == EventKind::Send;
        let waiting = unread
            .entry(if is_send { (event.node(), peer, channel) } else { (peer, event.node(), channel) })
            .or_default();
        let is_surplus = !is_send && *waiting == 0;
        *waiting = if is_send { *waiting + 1 } else { waiting.saturating_sub(1) };
        is_surplus
    });
    (recvs.len() >= LEAST).then_some(())?;
    let log = copy(run, &others).filter(|log| log.names().len() == run.nodes())?;
    let schedule = Schedule::routed(&log, &routing(run.rule())).ok()?;
    let turns = Turns::new(&log, &schedule, run.rule(), run.graph).ok()?;
    let replayed = Replayed::of(&turns, run.setup, |_, _| ()).ok()?;
    let without = Evidence { log: &log, schedule: &schedule, turns: &turns, replayed: &replayed, ..*run };
    replayed.tallies.iter().filter_map(|tally| tally.first()).find_map(|first| {
        let explanation = explain(&without, first)?;
        let is_reread =
            explanation.rivals[0].iter().any(|each| matches!(each.change, Change::Mailbox { .. }));
        is_reread.then(|| Reread {
            recvs: recvs.clone(),
            variable: first.variable,
            explained: explanation.explained,
        })
    })
}

/// A log of these events alone, whose nodes are named by their indexes.
fn copy(run: &Evidence<'_>, events: &[usize]) -> Option<EventLog> {
    let (log, names, mut builder) = (run.log, run.rule().variables(), LogBuilder::new(""));
    let ids = names.iter().map(|name| log.variable(name).ok()).collect::<Option<Vec<_>>>()?;
    let mut values = vec![Vec::new(); names.len()];
    for &index in events {
        let event = log.events()[index];
        let (time, node) = (event.time(), event.node());
        if let Some(peer) = event.peer() {
            let mut message = MessageRecord::default();
            (message.id, message.share, message.weight) =
                (log.id(index), log.share(index), log.weight(index));
            message.channel = run.channel_at(index).name.as_deref();
            match event.kind() {
                EventKind::Send => builder.send_with(time, node, peer, &message).ok()?,
                _ => builder.recv_with(time, node, peer, &message).ok()?,
            }
            continue;
        }
        log.read_variables(index, &ids, &mut values).ok()?;
        let logged = names.iter().zip(&values).filter(|(_, value)| !value.is_empty());
        let variables: Vec<(&str, &[f64])> =
            logged.map(|(name, value)| (name.as_str(), &value[..])).collect();
        let mut record = UpdateRecord::default();
        record.variables = &variables;
        record.phase = log.phase(index).and_then(|phase| Some(log.phase_names().ok()?[phase].as_str()));
        match event.kind() {
            EventKind::Init => builder.init_with(time, node, &record).ok()?,
            _ => builder.update(time, node, &record).ok()?,
        }
    }
    Some(builder.finish())
}
