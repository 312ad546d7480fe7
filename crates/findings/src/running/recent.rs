//! The replay of a pass, with the recent turns that the cause of a mismatch is tested on.

use std::collections::VecDeque;

use asyspa_model::Time;
use asyspa_replay::{Mismatch, Replay, Sample, Setup, Tally, Turn};
use asyspa_rule::Rule;
use asyspa_stream::{Merge, Merged};
use rustc_hash::FxHashMap;

use super::Context;
use super::values::Values;
use crate::causes::reach;
use crate::explained::{Explained, first_mismatches};
use crate::history::{Checkpoint, History};
use crate::{At, Diagnosis, Source};

/// The precision is inferred from so many updates, before any is replayed.
const SAMPLED_UPDATES: usize = 400;

#[derive(Clone)]
pub(super) struct Recent<'a> {
    pub setup: Setup<'a>,
    pub explained: Explained,
    pub values: Values,
    /// `None` until the precision is known.
    replay: Option<Replay<'a>>,
    sample: Sample,
    /// No turn before this one is added to the sample.
    next_sampled: usize,
    /// The turns from `base` on, or from the start without one.
    turns: VecDeque<Merged>,
    base: Option<Checkpoint<'a>>,
    later: VecDeque<Checkpoint<'a>>,
    /// The number of the turn before which the next checkpoint is due.
    due: usize,
}

impl<'a> Recent<'a> {
    pub fn new(setup: Setup<'a>) -> Self {
        Self {
            values: Values::new(setup.rule),
            explained: Explained::default(),
            replay: None,
            sample: Sample::new(setup.rule),
            next_sampled: 0,
            turns: VecDeque::new(),
            base: None,
            later: VecDeque::new(),
            due: 0,
            setup,
        }
    }

    pub fn rule(&self) -> &'a Rule {
        self.setup.rule
    }

    pub fn tallies(&self) -> &[Tally] {
        self.replay.as_ref().map_or(&[], Replay::tallies)
    }

    fn first(&self) -> usize {
        self.base.as_ref().map_or(0, |base| base.next)
    }

    fn end(&self) -> usize {
        self.first() + self.turns.len()
    }

    #[inline]
    pub fn push(&mut self, merged: Merged, merge: &mut Merge<'_>, context: &Context) {
        if self.replay.is_some()
            && self.end() >= self.next_sampled
            && self.setup.precision.blurs(&merged.turn)
        {
            self.refine(&merged.turn);
        }
        self.replay.iter_mut().for_each(|replay| take(replay, &mut self.values, &merged));
        self.turns.push_back(merged);
        if self.end() >= self.due {
            self.look_back(merge, context);
        }
    }

    /// Infers the precision from the turns so far, and replays them.
    pub fn begin(&mut self) {
        if self.replay.is_some() {
            return;
        }
        if self.setup.precision.rtol.is_none() {
            self.turns.iter().for_each(|merged| self.sample.add(&merged.turn));
            self.setup.precision = self.sample.precision();
        }
        let replay = self.replay.insert(Replay::new(self.setup.clone()));
        self.turns.iter().for_each(|merged| take(replay, &mut self.values, merged));
    }

    /// Small values may show more decimals than the first ones did. Where they do not, it tries again much later.
    #[cold]
    fn refine(&mut self, turn: &Turn) {
        self.sample.add(turn);
        let precision = self.sample.precision();
        if precision == self.setup.precision {
            self.next_sampled = self.end() + self.end() / 8;
        }
        let checkpoints =
            self.base.iter_mut().chain(&mut self.later).map(|checkpoint| &mut checkpoint.replay);
        checkpoints.chain(&mut self.replay).for_each(|replay| replay.set_precision(precision.clone()));
        self.setup.precision = precision;
    }

    /// Explains the mismatches that enough turns have followed, and lets go of the turns that none needs.
    #[cold]
    fn look_back(&mut self, merge: &mut Merge<'_>, context: &Context) {
        let ((before, after), end) = (reach(merge.names().len(), merge.dimension()), self.end());
        self.due = merge.names().len() + SAMPLED_UPDATES.min(after);
        if end < self.due {
            return;
        }
        self.begin();
        self.explain(merge, context, false);
        let in_flight = merge.in_flight();
        self.due = end + after.max(in_flight.len() / 4);
        self.later.extend(self.replay.clone().map(|replay| Checkpoint { replay, next: end, in_flight }));
        // Twice, since a trial needs some turns to learn what the senders held.
        let needed = self
            .unexplained(&self.explained)
            .next()
            .map_or(end, |first| first.turn as usize)
            .saturating_sub(2 * before);
        while let Some(base) = self.later.pop_front_if(|later| later.next <= needed) {
            self.turns.drain(..base.next - self.first()).for_each(|old| merge.recycle(old));
            self.base = Some(base);
        }
    }

    fn unexplained<'s>(&'s self, known: &'s Explained) -> impl Iterator<Item = &'s Mismatch> {
        first_mismatches(self.rule(), self.tallies())
            .into_iter()
            .filter(|first| !known.has_settled(first.variable))
    }

    pub fn has_unexplained(&self, known: &Explained) -> bool {
        self.unexplained(known).next().is_some()
    }

    /// Looks for the cause of each new mismatch that enough turns have followed, or with `is_last` of all.
    pub fn explain(&mut self, merge: &Merge<'_>, context: &Context, is_last: bool) {
        let after = if is_last { 0 } else { reach(merge.names().len(), merge.dimension()).1 };
        let is_due = |first: &&Mismatch| first.turn as usize + after <= self.end();
        let due: Vec<&Mismatch> = self.unexplained(&self.explained).take_while(is_due).collect();
        if due.is_empty() {
            return;
        }
        let (view, mut explained) = (View::of(self, merge, context), self.explained.clone());
        due.iter().for_each(|first| explained.add(&view, first));
        for found in &mut explained.found[self.explained.found.len()..] {
            found.time = if let At::Row { line, .. } = found.at { view.time_of(line) } else { None };
        }
        let is_from_the_start = due[0].turn as usize <= 4 * view.nodes() * self.rule().phases().len();
        if self.explained.found.is_empty()
            && is_from_the_start
            && explained.may_be_other_equations
            && !context.names_rule
        {
            explained.found[0].message += "\nThe log names no rule, and fails as AsySPA from the start. If it is of another \
                                           algorithm, pass --rule; an audit of the whole log tries the built-in ones.";
        }
        self.explained = explained;
    }

    /// The findings about mismatches, with their counts so far.
    pub fn mismatches(&self) -> Vec<Diagnosis> {
        let counted = |found: &Diagnosis| {
            let variable =
                found.details.get("variable").and_then(|name| self.rule().variable(name.as_str()?));
            let tally = variable
                .filter(|_| found.kind.is_mismatch())
                .and_then(|variable| self.tallies().get(variable));
            found.clone().times(tally.map_or(found.count, |tally| tally.mismatches))
        };
        self.explained.found.iter().map(counted).collect()
    }
}

#[inline]
fn take(replay: &mut Replay<'_>, values: &mut Values, merged: &Merged) {
    let rule = replay.setup().rule;
    replay.take(&merged.turn, |now| values.take(rule, merged, now));
    merged.dropped.iter().for_each(|dropped| drop(replay.receive(dropped.turn, dropped.channel)));
}

/// The recent turns as a history.
struct View<'v> {
    recent: &'v Recent<'v>,
    merge: &'v Merge<'v>,
    context: &'v Context,
    /// By the row of its send, each message that a recent turn used.
    arrivals: FxHashMap<u64, asyspa_stream::Arrival>,
}

impl<'v> View<'v> {
    fn of(recent: &'v Recent<'v>, merge: &'v Merge<'v>, context: &'v Context) -> Self {
        let used = recent.turns.iter().flat_map(|merged| merged.turn.used.iter().zip(&merged.arrivals));
        Self { recent, merge, context, arrivals: used.map(|(used, arrival)| (used.line, *arrival)).collect() }
    }

    fn merged(&self, number: usize) -> Option<&Merged> {
        self.recent.turns.get(number.checked_sub(self.recent.first())?)
    }

    fn time_of(&self, line: u64) -> Option<Time> {
        let turns = self.recent.turns.iter();
        let mut rows =
            turns.filter_map(Merged::row).chain(self.arrivals.values().map(|arrival| arrival.recv));
        self.arrivals
            .get(&line)
            .map(|arrival| arrival.sent)
            .or_else(|| Some(rows.find(|row| row.line == line)?.time))
    }
}

impl Source for View<'_> {
    fn name(&self, node: usize) -> &str {
        &self.merge.names()[node]
    }

    fn locate(&self, line: u64) -> String {
        self.merge.location(line).to_string()
    }

    fn tensors(&self) -> &[(String, usize)] {
        &self.context.tensors
    }
}

impl History for View<'_> {
    fn setup(&self) -> &Setup<'_> {
        &self.recent.setup
    }

    fn nodes(&self) -> usize {
        self.merge.names().len()
    }

    fn dimension(&self) -> usize {
        self.merge.dimension()
    }

    fn tallies(&self) -> &[Tally] {
        self.recent.tallies()
    }

    fn logs(&self, variable: usize) -> bool {
        self.merge.logs(variable)
    }

    fn checkpoint(&self) -> Option<&Checkpoint<'_>> {
        self.recent.base.as_ref()
    }

    fn end(&self) -> usize {
        self.recent.end()
    }

    fn read(&self, number: usize, turn: &mut Turn) -> Option<()> {
        self.merged(number).map(|merged| turn.clone_from(&merged.turn))
    }

    fn has_id(&self, _: u64) -> bool {
        self.merge.has_ids()
    }

    fn arrival(&self, _: u64, line: u64) -> Option<(Time, u64)> {
        self.arrivals.get(&line).map(|arrival| (arrival.recv.time, arrival.recv.line))
    }

    fn stray_senders(&self, turn: u64) -> Vec<usize> {
        self.merged(turn as usize).iter().flat_map(|merged| &merged.strays).map(|stray| stray.peer).collect()
    }
}
