//! The faults of messages that a pass shows.

use std::collections::{BTreeMap, VecDeque};

use asyspa_model::Time;
use asyspa_model::words::count;
use asyspa_rule::Rule;
use asyspa_stream::{Horizon, Merged, Stray, StrayKind, Unanswered};

use super::{Pass, at_row, placed};
use crate::kinds::lost_message::{self, OVERTAKEN};
use crate::kinds::{duplicate_message, truncated_log, unlogged_recv, unsent_message};
use crate::{Diagnosis, Kind};

/// While a run goes on, a message is only given up once so many later ones have arrived.
const SURELY_OVERTAKEN: u64 = 1000;
/// So many of the recvs that lack a node's sends are kept.
const KEPT_UNSENT: usize = 256;

/// The sends and recvs so far that belong to no message.
#[derive(Clone, Default)]
pub(super) struct Strays {
    /// The first of each kind, and how many there are.
    repeated: Option<(Stray, u64)>,
    circular: Option<(Stray, u64)>,
    /// By sender, the first and the latest recvs that had no send, and how many there were. The sends may
    /// have come since.
    unsent: BTreeMap<usize, (Stray, VecDeque<Stray>, u64)>,
}

impl Strays {
    #[inline]
    pub fn take(&mut self, merged: &Merged, rule: &Rule) {
        for stray in &merged.strays {
            let first = match stray.kind {
                StrayKind::Circular(_) => &mut self.circular,
                StrayKind::Unsent => {
                    let (_, latest, all) =
                        self.unsent.entry(stray.peer).or_insert((stray.clone(), VecDeque::new(), 0));
                    latest.truncate(KEPT_UNSENT);
                    latest.push_front(stray.clone());
                    *all += 1;
                    continue;
                }
                _ if rule.channels()[stray.channel].needs_each_message_once() => &mut self.repeated,
                _ => continue,
            };
            first.get_or_insert_with(|| (stray.clone(), 0)).1 += 1;
        }
    }
}

pub(super) fn find(pass: &Pass<'_>, end: Option<Horizon>) -> Vec<Diagnosis> {
    let found = [duplicate(pass), lost(pass, end.is_some()), unlogged(pass, end.is_some())];
    found.into_iter().flatten().chain(unsent(pass, end)).collect()
}

fn duplicate(pass: &Pass<'_>) -> Option<Diagnosis> {
    let (stray, times) = pass.strays.repeated.as_ref()?;
    let (is_send, first) = match stray.kind {
        StrayKind::SentAgain(first) => (true, Some(first)),
        StrayKind::ReceivedAgain(first) => (false, first),
        _ => return None,
    };
    let before = first.map_or("an earlier line".to_owned(), |first| pass.locate(first));
    let message = duplicate_message::describe(
        pass.name(stray.row.node),
        pass.name(stray.peer),
        is_send,
        stray.id.as_ref()?,
        before,
    );
    let found = at_row(Kind::DuplicateMessage, stray.row, message).with_peer(stray.peer).times(*times);
    Some(found.with_events(first.map(|first| first as usize)))
}

/// A recv whose sender is silent may yet get its send, so that is a finding only once the log has ended.
fn unsent(pass: &Pass<'_>, end: Option<Horizon>) -> Vec<Diagnosis> {
    let measures = &pass.measures;
    let open = pass.strays.unsent.iter().filter_map(|(&sender, (first, latest, all))| {
        let left = pass.merge.rows(sender).unsent;
        let oldest = if left == *all {
            first
        } else {
            latest.get((left as usize).checked_sub(1)?).or(latest.back())?
        };
        Some((oldest, left, pass.merge.rows(sender).last))
    });
    // Clocks under which no message arrives early differ by no more than news takes to go round.
    let round = measures.tau_delay.zip(measures.tau_max).filter(|_| measures.early.is_none());
    let round = round.map(|(delay, gap)| {
        (delay.value.0 + gap.value.0).nanos().saturating_mul(measures.nodes.len() as i64)
    });
    let Some(margin) = end.map(|_| Time::ZERO).or(round.map(Time::from_nanos)) else {
        return unexplained(pass, Vec::new()).into_iter().collect();
    };
    let (passed, rest): (Vec<_>, Vec<_>) =
        open.partition(|(stray, _, last)| last.is_some_and(|last| last.time > stray.row.time + margin));
    let mut found =
        Vec::from_iter(unexplained(pass, passed.into_iter().map(|(stray, left, _)| (stray, left)).collect()));
    let (missing, ended): (Vec<_>, Vec<_>) =
        rest.into_iter().filter(|_| end == Some(Horizon::Ended)).partition(|(.., last)| last.is_none());
    if let Some((first, ..)) = missing.iter().min_by_key(|(stray, ..)| stray.row) {
        let names = missing.iter().map(|(stray, ..)| pass.name(stray.peer)).collect();
        let file =
            placed(unsent_message::missing(names), first.row).blaming(first.peer).with_peer(first.row.node);
        found.push(file.times(missing.iter().map(|(_, left, _)| left).sum()));
    }
    if let Some((first, _, Some(last))) = ended.iter().min_by_key(|(stray, ..)| stray.row) {
        let message =
            truncated_log::ends_early(pass.name(first.peer), pass.name(first.row.node), pass.merge.has_ids());
        let times = ended.iter().map(|(_, left, _)| left).sum();
        found.push(at_row(Kind::TruncatedLog, *last, message).with_peer(first.row.node).times(times));
    }
    found
}

/// `unsent` has the first recv from each sender that has gone on without sending it, and their number.
fn unexplained<'p>(pass: &'p Pass<'_>, mut unsent: Vec<(&'p Stray, u64)>) -> Option<Diagnosis> {
    unsent.extend(pass.strays.circular.as_ref().map(|(stray, times)| (stray, *times)));
    let (first, _) = unsent.iter().min_by_key(|(stray, _)| stray.row)?;
    let later_send = if let StrayKind::Circular(send) = first.kind { Some(pass.locate(send)) } else { None };
    let id = first.id.as_ref().map(ToString::to_string);
    let message = unsent_message::describe(pass.name(first.row.node), pass.name(first.peer), later_send, id);
    let found = at_row(Kind::UnsentMessage, first.row, message).with_peer(first.peer);
    Some(found.times(unsent.iter().map(|(_, times)| times).sum()).misaligning(first.id.is_none()))
}

/// The messages without a recv, on the channels where that loses something.
pub(super) fn missing(pass: &Pass<'_>) -> impl Iterator<Item = Unanswered> {
    let channels = pass.recent.rule().channels();
    pass.merge.unanswered().filter(|message| channels[message.channel].needs_each_message_once())
}

/// How long a message's receiver has gone on since it was sent.
pub(super) fn time_unanswered(pass: &Pass<'_>, message: &Unanswered) -> Time {
    let sent = message.send.time.max(pass.measures.span.map_or(message.send.time, |(start, _)| start));
    pass.merge.rows(message.to).last.map_or(Time::ZERO, |last| last.time - sent)
}

fn lost(pass: &Pass<'_>, is_last: bool) -> Option<Diagnosis> {
    let (measures, keeps_order) = (&pass.measures, !pass.merge.reorders());
    let observed = measures.tau_delay.map(|delay| delay.value.0);
    let longest = observed.max(pass.context.limits.tau_delay).unwrap_or_default();
    let is_lost = |message: &Unanswered| {
        if !is_last {
            return keeps_order && message.overtaken >= SURELY_OVERTAKEN;
        }
        let (waited, receiver) = (time_unanswered(pass, message), measures.nodes[message.to]);
        let gap = receiver.last.map_or(Time::MAX, |_| receiver.longest_gap);
        let is_ignored = receiver.updates >= 20
            && measures.span.is_some_and(|(start, end)| waited + waited >= end - start);
        waited > longest
            && ((keeps_order && message.overtaken >= OVERTAKEN as u64)
                || if observed.is_some() {
                    waited > lost_message::patience(longest, gap)
                } else {
                    is_ignored
                })
    };
    let lost: Vec<Unanswered> = missing(pass).filter(is_lost).collect();
    let (first, times) =
        (lost.iter().min_by_key(|message| message.send)?, lost.iter().map(|message| message.count).sum());
    let message = lost_message::describe(
        [pass.name(first.send.node), pass.name(first.to)],
        first.id.as_ref().map(ToString::to_string),
        [time_unanswered(pass, first), observed.unwrap_or_default()],
        &format!(
            "The sum of what is pushed should be conserved, and {} took a part of it away",
            count(times as usize, "lost message")
        ),
    );
    Some(at_row(Kind::LostMessage, first.send, message).with_peer(first.to).times(times))
}

fn unlogged(pass: &Pass<'_>, is_last: bool) -> Option<Diagnosis> {
    let nodes = 0..pass.measures.nodes.len();
    let is_deaf = |node: usize| !pass.merge.rows(node).has_recvs;
    nodes.clone().any(is_deaf).then_some(())?;
    let is_due = |message: &Unanswered| {
        is_deaf(message.to)
            && pass.measures.nodes[message.to].last.is_some_and(|last| message.send.time < last.time)
    };
    let due: Vec<Unanswered> = pass.merge.unanswered().filter(is_due).collect();
    let (earliest, times) =
        (due.iter().min_by_key(|message| message.send)?, due.iter().map(|message| message.count).sum());
    let deaf: Vec<usize> =
        nodes.clone().filter(|&node| due.iter().any(|message| message.to == node)).collect();
    let shown = unlogged_recv::shown_by(pass.tallies(), &deaf);
    let is_all = nodes.clone().all(is_deaf);
    let says_nothing =
        is_last && is_all && times >= 20 && pass.tallies().iter().all(|tally| tally.telling == 0);
    (shown.is_some() || says_nothing).then_some(())?;
    let names = deaf.iter().filter(|_| !is_all).map(|&node| pass.name(node)).collect();
    let row = shown
        .and_then(|first| Some(asyspa_stream::Row { line: first.line?, node: first.node, ..earliest.send }));
    let message = unlogged_recv::describe(names, times as usize, shown.is_some());
    let found = at_row(Kind::UnloggedRecv, row.unwrap_or(earliest.send), message);
    Some(found.blaming(shown.map_or(earliest.to, |first| first.node)).times(times))
}
