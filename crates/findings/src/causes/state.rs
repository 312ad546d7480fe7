//! A replay that carries its own messages, so that a hypothesis can tamper with them.

use std::rc::Rc;

use asyspa_replay::{Bounded, BoundedPacket, Check, Replay, Turn, Variation};
use asyspa_rule::{Mixer, Rule};

use super::inbox::{Broadcast, Envelope, Inbox, Misdelivered};
use super::tampering::Tampered;
use super::{Change, Hypothesis, Misdelivery};
use crate::history::History;

#[derive(Clone)]
pub(super) struct State<'a> {
    pub replay: Replay<'a>,
    pub inboxes: Vec<Inbox>,
    pub nodes: Vec<Sender>,
    /// The next turn.
    pub next: usize,
}

/// What is remembered of a node.
#[derive(Clone, Default)]
pub(super) struct Sender {
    /// Its last few turns, the newest last.
    pub recent: Vec<u64>,
    pub updates: usize,
    /// Its newest broadcast, whether or not it sent anything.
    pub newest: Option<Rc<Broadcast>>,
    /// How many messages it used, at its last update that used any.
    pub peers: usize,
}

/// One way to read a turn.
pub(super) struct Attempt {
    pub inbox: Inbox,
    used: Vec<Envelope>,
    /// The message that was misdelivered.
    pub affected: Option<Envelope>,
    pub checks: Vec<Check>,
    mixed: Vec<Bounded>,
    /// The value that the equations give the mismatching variable, where the turn does not log it.
    pub value: Vec<f64>,
}

impl Attempt {
    pub fn fails(&self, variable: usize) -> bool {
        self.checks.iter().any(|check| check.variable == variable && check.fails())
    }

    pub fn failures(&self) -> usize {
        self.checks.iter().filter(|check| check.fails()).count()
    }
}

/// The equations and the function that the bugs of `node` give it.
fn variation<'h>(acting: &'h [Hypothesis], node: usize, nodes: usize) -> Variation<'h> {
    let mut variation = Variation::default();
    for hypothesis in acting.iter().filter(|hypothesis| hypothesis.covers(node)) {
        match &hypothesis.change {
            Change::Equation(edit) => variation.rule = Some(&edit.rule),
            Change::Function { offset } => variation.function = Some((node + offset) % nodes),
            _ => {}
        }
    }
    variation
}

impl<'a> State<'a> {
    /// The state before the first turn that `run` can give.
    pub fn first(run: &'a dyn History) -> Self {
        let checkpoint = run.checkpoint();
        let mut state = Self {
            replay: checkpoint.map_or_else(|| Replay::new(run.setup().clone()), |at| at.replay.clone()),
            inboxes: vec![Inbox::default(); run.nodes()],
            nodes: vec![Sender::default(); run.nodes()],
            next: checkpoint.map_or(0, |at| at.next),
        };
        for &(turn, sent) in checkpoint.iter().flat_map(|at| &at.in_flight) {
            let Some(mut message) = state.replay.receive(turn, sent.channel) else { continue };
            message.share = sent.share;
            let sends =
                message.content().first().map_or(1.0, |(_, equal)| equal.recip()).round() as usize - 1;
            let unknown = vec![Bounded::default(); run.rule().variables().len()];
            let sender = Rc::new(Broadcast { turn, sends, previous: unknown.clone(), mixed: unknown });
            state.inboxes[sent.to].post(Envelope { message, line: sent.line, sender }, run.has_id(sent.line));
        }
        state
    }

    /// The turns whose broadcasts go into `turn`, and that a bug of the senders could have spoiled.
    pub fn broadcasts_in(&self, turn: &Turn, bug: &Hypothesis) -> Vec<u64> {
        let keeps = matches!(bug.change, Change::Divisor { kept: true, .. });
        let own = self.nodes[turn.node].newest.iter().filter(|_| keeps).map(|own| (turn.node, own.turn));
        let all = turn.used.iter().map(|used| (used.from, used.turn)).chain(own);
        all.filter(|&(from, sent)| bug.covers(from) && sent >= bug.sent_since).map(|(_, sent)| sent).collect()
    }

    /// Evaluates a turn, and changes nothing that [`Self::commit`] does not. With `probe`, it does so
    /// under that rule, and keeps the value of that variable.
    pub fn attempt(
        &mut self,
        run: &dyn History,
        turn: &Turn,
        mut inbox: Inbox,
        acting: &[Hypothesis],
        misdelivered: Option<Misdelivered>,
        probe: Option<(&Rule, usize)>,
    ) -> Option<Attempt> {
        let read = turn.phase.map(|phase| run.rule().channels_read(phase)).unwrap_or_default();
        let is_read = |envelope: &Envelope| read.contains(&envelope.message.channel);
        let overdue: Vec<Envelope> = inbox.waiting.extract_if(.., |envelope| is_read(envelope)).collect();
        let (used, affected) = inbox.open(turn, misdelivered)?;
        if turn.blind {
            run.stray_senders(turn.number).into_iter().for_each(|from| inbox.take_stray(from));
        }
        if misdelivered.is_some_and(|misdelivered| misdelivered.misdelivery == Misdelivery::Late) {
            inbox.waiting.extend(affected.clone());
        }
        let mut update = Tampered {
            run,
            turn: std::borrow::Cow::Borrowed(turn),
            read: &read,
            inbox,
            used,
            kept: None,
            remembered: None,
        };
        // Which messages are used comes before what they hold.
        for holds in [false, true] {
            let is_content = |each: &&Hypothesis| {
                each.change.is_the_senders() || matches!(each.change, Change::Live { .. })
            };
            acting
                .iter()
                .filter(|each| is_content(each) == holds)
                .try_for_each(|each| update.apply(each, self))?;
        }
        let Tampered { turn, mut inbox, mut used, kept, remembered, .. } = update;
        inbox.previous.retain(|envelope| !is_read(envelope));
        inbox.previous.extend(remembered.unwrap_or_else(|| used.clone()));
        used.splice(..0, overdue);
        let messages: Vec<BoundedPacket> = used.iter().map(|envelope| envelope.message.clone()).collect();
        let mut variation = variation(acting, turn.node, run.nodes());
        variation.rule = probe.map(|(rule, _)| rule).or(variation.rule);
        variation.blind = inbox.is_blind;
        let now = self.replay.evaluate(&turn, &messages, kept, variation);
        let mixed = |variable| {
            [Mixer::Push, Mixer::Pull, Mixer::Latest].into_iter().find_map(|mixer| now.mixed(mixer, variable))
        };
        Some(Attempt {
            checks: now.checks().to_vec(),
            mixed: (0..turn.values.len())
                .map(|v| mixed(v).map(|[held, _]| held.clone()).unwrap_or_default())
                .collect(),
            value: probe
                .and_then(|(_, variable)| now.value(variable))
                .map(|value| value.entries().to_vec())
                .unwrap_or_default(),
            inbox,
            used,
            affected,
        })
    }

    pub fn commit(&mut self, run: &dyn History, turn: &Turn, attempt: Attempt, acting: &[Hypothesis]) {
        let Attempt { inbox, used, mixed, .. } = attempt;
        let carried = |variable: usize| {
            run.rule().channel_of(variable).map(|_| self.replay.network().value(turn.node, variable).clone())
        };
        let previous: Vec<Bounded> =
            (0..mixed.len()).map(|variable| carried(variable).unwrap_or_default()).collect();
        let pushed = turn.sent.iter().filter(|sent| !run.rule().channels()[sent.channel].pushed.is_empty());
        let broadcast = Rc::new(Broadcast { turn: turn.number, sends: pushed.count(), previous, mixed });
        self.inboxes[turn.node] = inbox;
        let messages: Vec<BoundedPacket> = used.into_iter().map(|envelope| envelope.message).collect();
        self.replay.commit(turn, &messages, variation(acting, turn.node, run.nodes()), |message, _| {
            for sent in turn.sent.iter().filter(|sent| sent.channel == message.channel) {
                let mut envelope =
                    Envelope { message: message.clone(), line: sent.line, sender: broadcast.clone() };
                envelope.message.share = sent.share;
                self.inboxes[sent.to].post(envelope, run.has_id(sent.line));
            }
        });
        let node = &mut self.nodes[turn.node];
        node.recent.drain(..node.recent.len().saturating_sub(7));
        node.recent.push(turn.number);
        node.updates += 1;
        node.peers = if turn.used.is_empty() { node.peers } else { turn.used.len() };
        // What a node keeps is decided by its last split, which may be some updates ago.
        let keeps_split = broadcast.sends == 0
            && turn.phase.is_some_and(|phase| {
                run.rule()
                    .channels_sent(Some(phase))
                    .iter()
                    .all(|&c| run.rule().channels()[c].pushed.is_empty())
            });
        if !keeps_split {
            node.newest = Some(broadcast);
        }
        self.next += 1;
    }
}
