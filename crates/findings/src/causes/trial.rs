//! Replays the updates around a mismatch under a hypothesis.

use std::cell::Cell;
use std::rc::Rc;

use asyspa_replay::{Bounded, Check, Message, Mismatch, Replay, Turn, Variation};
use asyspa_rule::{Mixer, Rule};
use rustc_hash::FxHashMap;

use super::inbox::{Broadcast, Envelope, Inbox, Slipped};
use super::tampering::Update;
use super::{Change, Hypothesis, Slip};
use crate::Evidence;

/// The most updates that a hypothesis is tested on, and the most numbers that they may hold.
const LONGEST: usize = 2000;
const MOST_NUMBERS: usize = 2_000_000;
/// About how many entries of vectors all trials of one mismatch may go through.
const BUDGET: usize = 40_000_000;
/// So many recvs of one update are each tried as the one that slipped.
const MOST_PLACES: usize = 32;

/// A replay that carries its own messages, so that a hypothesis can tamper with them.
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
    inbox: Inbox,
    used: Vec<Envelope>,
    /// The message that slipped.
    pub affected: Option<Envelope>,
    pub checks: Vec<Check>,
    mixed: Vec<Bounded>,
    /// The value that the equations give the mismatching variable, where the turn does not log it.
    pub value: Vec<f64>,
}

/// What a hypothesis left of the mismatches.
pub(super) struct Outcome<'a> {
    pub hypotheses: Vec<Hypothesis>,
    /// The state before the first mismatch of the variable that it does not explain.
    pub stuck_at: Option<State<'a>>,
    /// How many of the variable's mismatches became checks that pass.
    pub explained: usize,
    /// To how many digits it matches, summed over all that it explains.
    pub digits: f64,
    /// Whether no value at all mismatches at the first update.
    pub clears_onset: bool,
    /// The turn and the variable of each mismatch that is left.
    pub remaining: Vec<(u64, usize)>,
}

/// The turns around a mismatch, and how they replay without a hypothesis.
pub(super) struct Window<'a> {
    pub run: &'a Evidence<'a>,
    pub mismatch: &'a Mismatch,
    /// Some turns before the mismatch, where a bug in an unlogged value may have acted.
    pub early: State<'a>,
    /// Just before the mismatch.
    pub onset: State<'a>,
    turns: Vec<Turn>,
    /// The digits by which each turn and variable mismatch.
    failures: FxHashMap<(u64, usize), f64>,
    budget: Cell<usize>,
}

impl<'a> Window<'a> {
    pub fn around(run: &'a Evidence<'a>, mismatch: &'a Mismatch) -> Option<Self> {
        let (nodes, onset) = (run.nodes(), mismatch.turn as usize);
        let first =
            Some(onset.saturating_sub(6 * nodes + 32)).filter(|&first| first > 2 * nodes).unwrap_or(0);
        let length = LONGEST.max(4 * nodes).min(MOST_NUMBERS / run.log.dimension().max(1)).max(2 * nodes);
        let mut state = State {
            replay: Replay::new(run.setup.clone()),
            inboxes: vec![Inbox::default(); nodes],
            nodes: vec![Sender::default(); nodes],
            next: 0,
        };
        let (mut turns, mut failures, mut saved) = (Vec::new(), FxHashMap::default(), Vec::new());
        let mut turn = Turn::default();
        for number in 0..run.turns.count().min(onset + length) {
            saved.extend([first, onset].into_iter().filter(|&mark| mark == number).map(|_| state.clone()));
            run.turns.read(number, &mut turn).ok()?;
            let inbox = std::mem::take(&mut state.inboxes[turn.node]);
            let attempt = state.attempt(run, &turn, inbox, &[], None, None)?;
            if number >= first {
                let failed = attempt.checks.iter().filter(|check| check.fails());
                failures.extend(failed.map(|check| ((turn.number, check.variable), digits(check))));
                turns.push(turn.clone());
            }
            state.commit(run, &turn, attempt, &[]);
        }
        let [early, onset] = saved.try_into().ok()?;
        Some(Self { run, mismatch, early, onset, turns, failures, budget: Cell::new(BUDGET) })
    }

    pub fn turn(&self, number: usize) -> &Turn {
        &self.turns[number - self.early.next]
    }

    fn end(&self) -> usize {
        self.early.next + self.turns.len()
    }

    /// How many updates the window holds from the mismatch on, unless that is all of them.
    pub fn limit(&self) -> Option<usize> {
        (self.end() < self.run.turns.count()).then(|| self.end() - self.onset.next)
    }

    /// The other variables whose first mismatch is in the window, and that have none left.
    pub fn cured_by(&self, outcome: &Outcome<'_>) -> Vec<usize> {
        let firsts = self.run.replayed.tallies.iter().filter_map(|tally| tally.first());
        let inside = firsts.filter(|first| self.failures.contains_key(&(first.turn, first.variable)));
        let variables =
            inside.map(|first| first.variable).filter(|&variable| variable != self.mismatch.variable);
        variables.filter(|&variable| outcome.remaining.iter().all(|&(_, left)| left != variable)).collect()
    }

    /// Charges for so many turns, and says whether the budget allows them.
    fn afford(&self, turns: usize) -> bool {
        let left = self.budget.get().checked_sub(turns * (self.run.log.dimension() + 32));
        self.budget.set(left.unwrap_or(0));
        left.is_some()
    }

    /// The best reading of the state's next turn. An occasional bug acts only if it is needed, and helps.
    pub fn read(
        &self,
        state: &mut State<'a>,
        hypotheses: &[Hypothesis],
    ) -> Option<(Attempt, Vec<Hypothesis>)> {
        let turn = self.turn(state.next);
        let (occasional, steady): (Vec<_>, Vec<_>) = hypotheses
            .iter()
            .filter(|each| each.from <= turn.number)
            .cloned()
            .partition(|each| each.occasional);
        let mut attempt = |acting: &[Hypothesis], slipped| {
            self.afford(1).then_some(())?;
            state.attempt(self.run, turn, state.inboxes[turn.node].clone(), acting, slipped, None)
        };
        let plain = attempt(&steady, None)?;
        let variable = self.mismatch.variable;
        if !plain.fails(variable) {
            return Some((plain, steady));
        }
        let mut best: Option<(usize, Vec<Hypothesis>, Option<Slipped>)> = None;
        for hypothesis in occasional {
            let acting = [&steady[..], std::slice::from_ref(&hypothesis)].concat();
            let slips: Vec<Option<Slipped>> = match hypothesis.change {
                Change::Slip(slip) => {
                    let places = if slip == Slip::Early { plain.inbox.links.len() } else { turn.used.len() };
                    (0..places.min(MOST_PLACES)).map(|place| Some(Slipped { slip, place })).collect()
                }
                _ => vec![None],
            };
            for slipped in slips {
                let Some(failures) =
                    attempt(&acting, slipped).filter(|it| !it.fails(variable)).map(|it| it.failures())
                else {
                    continue;
                };
                if best.as_ref().is_none_or(|(fewest, ..)| failures < *fewest) {
                    best = Some((failures, acting.clone(), slipped));
                }
            }
        }
        // The replay commits whichever reading it evaluated last.
        let (acting, slipped) = best.map_or((steady, None), |(_, acting, slipped)| (acting, slipped));
        Some((attempt(&acting, slipped)?, acting))
    }

    /// What the equations of `rule` give the mismatching variable at the onset.
    pub fn computed(&self, rule: &Rule) -> Vec<f64> {
        let mut turn = self.turn(self.onset.next).clone();
        turn.values[self.mismatch.variable].clear();
        let (mut state, inbox) = (self.onset.clone(), self.onset.inboxes[turn.node].clone());
        let attempt = state.attempt(self.run, &turn, inbox, &[], None, Some((rule, self.mismatch.variable)));
        attempt.map(|attempt| attempt.value).unwrap_or_default()
    }

    /// `None` if the hypotheses do not explain the first mismatch, or make a new one in another variable.
    pub fn test(&self, hypotheses: Vec<Hypothesis>) -> Option<Outcome<'a>> {
        let (variable, onset) = (self.mismatch.variable, self.mismatch.turn);
        let mut state = if hypotheses[0].from < onset { &self.early } else { &self.onset }.clone();
        self.afford(self.run.nodes()).then_some(())?;
        let is_misprint = matches!(hypotheses[0].change, Change::Misprint { .. });
        let mut outcome = Outcome {
            hypotheses,
            stuck_at: None,
            explained: 0,
            digits: 0.0,
            clears_onset: false,
            remaining: Vec::new(),
        };
        while state.next < self.end() {
            let (attempt, acting) = self.read(&mut state, &outcome.hypotheses)?;
            let (turn, number) = (self.turn(state.next), state.next as u64);
            for check in &attempt.checks {
                let failed_before = self.failures.get(&(number, check.variable));
                if check.variable == variable && check.fails() && (!check.follows || number == onset) {
                    outcome.stuck_at = Some(state);
                    return (number > onset).then_some(outcome);
                } else if check.fails() {
                    (check.follows || failed_before.is_some()).then_some(())?;
                    outcome.remaining.push((number, check.variable));
                } else if let Some(digits) = failed_before.filter(|_| check.confirms()) {
                    outcome.explained += usize::from(check.variable == variable);
                    outcome.digits += digits;
                }
            }
            if number == onset {
                // A hypothesis that only hides the value has explained nothing.
                (is_misprint || outcome.explained > 0).then_some(())?;
                outcome.explained += usize::from(is_misprint);
                outcome.clears_onset = attempt.failures() == 0;
            }
            state.commit(self.run, turn, attempt, &acting);
        }
        Some(outcome)
    }
}

/// By how many digits a mismatch exceeds its tolerance, up to what one coincidence could give.
fn digits(check: &Check) -> f64 {
    (check.difference / check.tolerance).log10().min(6.0)
}

impl Attempt {
    pub fn fails(&self, variable: usize) -> bool {
        self.checks.iter().any(|check| check.variable == variable && check.fails())
    }

    fn failures(&self) -> usize {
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

impl State<'_> {
    /// Evaluates a turn, and changes nothing that [`Self::commit`] does not. With `probe`, it does so
    /// under that rule, and keeps the value of that variable.
    fn attempt(
        &mut self,
        run: &Evidence<'_>,
        turn: &Turn,
        mut inbox: Inbox,
        acting: &[Hypothesis],
        slipped: Option<Slipped>,
        probe: Option<(&Rule, usize)>,
    ) -> Option<Attempt> {
        let read = turn.phase.map(|phase| run.rule().channels_read(phase)).unwrap_or_default();
        let is_read = |envelope: &Envelope| read.contains(&envelope.message.channel);
        let senders: Vec<usize> =
            turn.used.iter().map(|used| run.schedule.sender(used.turn as usize)).collect();
        let overdue: Vec<Envelope> = inbox.waiting.extract_if(.., |envelope| is_read(envelope)).collect();
        let (used, affected) = inbox.open(turn, &senders, slipped)?;
        for stray in run.schedule.strays().iter().take_while(|_| turn.blind) {
            let is_here = stray.used_by().is_some_and(|update| (run.nodes() + update) as u64 == turn.number);
            run.log.events()[stray.event()].peer().filter(|_| is_here).inspect(|&from| inbox.take_stray(from));
        }
        if slipped.is_some_and(|slipped| slipped.slip == Slip::Late) {
            inbox.waiting.extend(affected.clone());
        }
        let mut update = Update {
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
        let Update { turn, mut inbox, mut used, kept, remembered, .. } = update;
        inbox.previous.retain(|envelope| !is_read(envelope));
        inbox.previous.extend(remembered.unwrap_or_else(|| used.clone()));
        used.splice(..0, overdue);
        let messages: Vec<Message> = used.iter().map(|envelope| envelope.message.clone()).collect();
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

    fn commit(&mut self, run: &Evidence<'_>, turn: &Turn, attempt: Attempt, acting: &[Hypothesis]) {
        let Attempt { inbox, used, mixed, .. } = attempt;
        let carried = |variable: usize| {
            run.rule().channel_of(variable).map(|_| self.replay.network().value(turn.node, variable).clone())
        };
        let previous: Vec<Bounded> =
            (0..mixed.len()).map(|variable| carried(variable).unwrap_or_default()).collect();
        let pushed = turn.sent.iter().filter(|sent| !run.rule().channels()[sent.channel].pushed.is_empty());
        let broadcast = Rc::new(Broadcast { turn: turn.number, sends: pushed.count(), previous, mixed });
        self.inboxes[turn.node] = inbox;
        let messages: Vec<Message> = used.into_iter().map(|envelope| envelope.message).collect();
        self.replay.commit(turn, &messages, variation(acting, turn.node, run.nodes()), |message, _| {
            for sent in turn.sent.iter().filter(|sent| sent.channel == message.channel) {
                let mut envelope =
                    Envelope { message: message.clone(), line: sent.line, sender: broadcast.clone() };
                envelope.message.share = sent.share;
                self.inboxes[sent.to].post(envelope, run.log.id(sent.line as usize).is_some());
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
