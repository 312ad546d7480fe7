//! What each change does to one update.

use std::borrow::Cow;

use asyspa_replay::{Bounded, Turn};

use super::change::Shows;
use super::inbox::{Envelope, Inbox};
use super::state::State;
use super::{Change, Hypothesis};
use crate::history::History;

/// A node that keeps more messages than this is not followed further.
const MOST_REUSED: usize = 4096;

/// An update with its messages, before it is evaluated.
pub(super) struct Tampered<'a> {
    pub run: &'a dyn History,
    pub turn: Cow<'a, Turn>,
    /// The channels that its phase reads.
    pub read: &'a [usize],
    pub inbox: Inbox,
    pub used: Vec<Envelope>,
    /// The share that the node kept, if not the one that the log gives.
    pub kept: Option<f64>,
    /// What the next update may reuse, if not all that this one uses.
    pub remembered: Option<Vec<Envelope>>,
}

impl Tampered<'_> {
    /// `None` if the hypothesis cannot be followed any further.
    pub fn apply(&mut self, hypothesis: &Hypothesis, state: &State<'_>) -> Option<()> {
        let (node, rule, read) = (self.turn.node, self.run.rule(), self.read);
        if !(hypothesis.covers(node) || hypothesis.change.is_the_senders()) {
            return Some(());
        }
        // A start has no messages, and nothing that it kept.
        if self.turn.phase.is_none()
            && !matches!(hypothesis.change, Change::LoggedOffset { .. } | Change::Misprint { .. })
        {
            return Some(());
        }
        let is_affected = |from: usize, turn: u64| hypothesis.covers(from) && turn >= hypothesis.sent_since;
        let is_read = |envelope: &&Envelope| read.contains(&envelope.message.channel);
        match hypothesis.change {
            Change::Divisor { parts, sent, kept } => {
                for envelope in
                    self.used.iter_mut().filter(|e| sent && is_affected(e.message.from, e.sender.turn))
                {
                    envelope.message.share = Some(1.0 / parts.of(envelope.sender.sends) as f64);
                }
                let own = state.nodes[node]
                    .newest
                    .as_ref()
                    .filter(|own| kept && own.sends > 0 && is_affected(node, own.turn));
                self.kept = own.map(|own| 1.0 / parts.of(own.sends) as f64).or(self.kept);
            }
            Change::Stale { variable, before_update } => {
                for envelope in self.used.iter_mut().filter(|e| is_affected(e.message.from, e.sender.turn)) {
                    let sender = envelope.sender.clone();
                    let older = if before_update { &sender.previous } else { &sender.mixed };
                    let carried = &rule.channels()[envelope.message.channel].carries;
                    for &stale in
                        carried.iter().filter(|&&carried| variable.is_none_or(|only| only == carried))
                    {
                        replace(self.run, envelope, stale, &older[stale]);
                    }
                }
            }
            Change::Live { variable, shows } => {
                for envelope in &mut self.used {
                    let (from, sender) = (envelope.message.from, &state.nodes[envelope.message.from]);
                    let is_ahead = shows == Shows::Mixed && sender.updates > state.nodes[node].updates;
                    let carried = &rule.channels()[envelope.message.channel].carries;
                    for &live in
                        carried.iter().filter(|&&carried| variable.is_none_or(|only| only == carried))
                    {
                        let mixed =
                            sender.newest.as_ref().filter(|_| is_ahead).map(|newest| &newest.mixed[live]);
                        replace(
                            self.run,
                            envelope,
                            live,
                            mixed.unwrap_or(state.replay.network().value(from, live)),
                        );
                    }
                }
            }
            Change::Overwritten { per_sender, from } => self.keep_newest(per_sender, from),
            Change::Reused { all } => {
                self.remembered = (!all).then(|| self.used.clone());
                self.used.extend(self.inbox.previous.iter().filter(is_read).cloned());
                (self.used.len() <= MOST_REUSED).then_some(())?;
            }
            Change::Mailbox { overwrites } => {
                let slot = |envelope: &Envelope| (envelope.message.from, envelope.message.channel);
                let renewed: Vec<_> = self.used.iter().map(slot).collect();
                let last = self.inbox.links.iter().filter_map(|link| link.last.as_ref()).filter(is_read);
                self.used.extend(last.filter(|last| !renewed.contains(&slot(last))).cloned());
                // The mailbox is left with the last message to arrive, which need not be the last sent.
                let mut arrivals = self.used[..renewed.len()].to_vec();
                arrivals.sort_by_key(|envelope| self.run.arrival(envelope.sender.turn, envelope.line));
                for envelope in arrivals {
                    let link =
                        self.inbox.links.iter_mut().find(|link| (link.from, link.channel) == slot(&envelope));
                    link?.last = Some(envelope);
                }
                if overwrites {
                    self.keep_newest(true, None);
                }
            }
            Change::OwnShareDropped => self.kept = Some(0.0),
            Change::Averaged { with_own } => {
                let terms = (self.used.len() + usize::from(with_own)).max(1) as f64;
                for envelope in &mut self.used {
                    let equal = 1.0 / (envelope.sender.sends + 1) as f64;
                    envelope.message.share = Some(envelope.message.share.unwrap_or(equal) / terms);
                }
                self.kept = with_own.then(|| self.kept_share(state) / terms);
            }
            Change::WeightInferred { peers } => {
                let weight = rule.weight()?;
                let mut each = state.replay.network().value(node, weight).clone();
                each.scale(self.kept_share(state) * peers as f64 / self.used.len().max(1) as f64);
                for envelope in &mut self.used {
                    let mut whole = each.clone();
                    whole.scale(
                        1.0 / envelope.message.share.unwrap_or(1.0 / (envelope.sender.sends + 1) as f64),
                    );
                    replace(self.run, envelope, weight, &whole);
                }
            }
            Change::EqualCoefficients => {
                self.used
                    .iter_mut()
                    .for_each(|envelope| (envelope.message.share, envelope.message.weight) = (None, None));
                self.kept = state.nodes[node].newest.as_ref().map(|own| 1.0 / (own.sends + 1) as f64);
            }
            Change::Transposed => self.transpose(state),
            Change::AlwaysLate => self.inbox.waiting.append(&mut self.used),
            Change::LoggedOffset { variable, by } => {
                self.turn.to_mut().values[variable].iter_mut().for_each(|entry| *entry -= by)
            }
            Change::LoggedAfterSplit { variable } => {
                let sent =
                    || self.turn.sent.iter().filter(|sent| Some(sent.channel) == rule.channel_of(variable));
                let equal = 1.0 / (sent().count() + 1) as f64;
                let kept = 1.0 - sent().map(|sent| sent.share.unwrap_or(equal)).sum::<f64>();
                self.turn.to_mut().values[variable].iter_mut().for_each(|entry| *entry /= kept);
            }
            Change::Misprint { variable } if self.turn.number == hypothesis.from => {
                self.turn.to_mut().values[variable].clear()
            }
            // These act where the messages are taken out, where the equations are evaluated, or not at this turn.
            Change::Misdelivery(_)
            | Change::Equation(_)
            | Change::Function { .. }
            | Change::Misprint { .. } => {}
        }
        Some(())
    }

    fn transpose(&mut self, state: &State<'_>) {
        let node = self.turn.node;
        let sends = state.nodes[node].newest.as_ref().map_or(0, |own| own.sends);
        for Envelope { message, .. } in &mut self.used {
            let links =
                || state.inboxes[message.from].links.iter().filter(|link| link.channel == message.channel);
            let back = links().find(|link| link.from == node);
            let share = back.and_then(|link| link.newest()?.message.share);
            let weight = back.and_then(|link| link.last.as_ref()?.message.weight);
            let weight = weight.or(message.weight).unwrap_or(1.0 / (links().count() + 1) as f64);
            (message.share, message.weight) = (share.or(Some(1.0 / (sends + 1) as f64)), Some(weight));
        }
    }

    fn keep_newest(&mut self, per_sender: bool, from: Option<usize>) {
        let slot =
            |envelope: &Envelope| (envelope.message.channel, per_sender.then_some(envelope.message.from));
        // A buffer is written over in the order of arrival.
        let arrival = |envelope: &Envelope| self.run.arrival(envelope.sender.turn, envelope.line);
        let is_affected = |envelope: &mut Envelope| from.is_none_or(|from| envelope.message.from == from);
        let mut used: Vec<Envelope> = self.used.extract_if(.., is_affected).collect();
        used.sort_by_key(|envelope| (slot(envelope), std::cmp::Reverse(arrival(envelope))));
        used.dedup_by_key(|envelope| slot(envelope));
        self.used.append(&mut used);
    }

    /// The share of its pushed variables that the node kept.
    fn kept_share(&self, state: &State<'_>) -> f64 {
        let pushed = self.read.iter().find_map(|&channel| self.run.rule().channels()[channel].pushed.first());
        let logged = || pushed.map_or(1.0, |&variable| state.replay.network().kept(self.turn.node, variable));
        self.kept.unwrap_or_else(logged)
    }
}

/// Puts another value of a variable into a message that carries it, if that value is known.
fn replace(run: &dyn History, envelope: &mut Envelope, variable: usize, value: &Bounded) {
    let place = run.rule().channels()[envelope.message.channel]
        .carries
        .iter()
        .position(|&carried| carried == variable);
    if let Some(place) = place.filter(|_| value.is_known()) {
        envelope.message.content_mut()[place].0 = value.clone();
    }
}
