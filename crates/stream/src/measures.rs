//! Lemma 1's quantities in one pass.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use asyspa_measure::{Extreme, keep_largest, keep_smallest};
use asyspa_model::Time;
use asyspa_replay::Used;
use asyspa_rule::Rule;
use rustc_hash::FxHashMap;

use crate::rate::Rate;
use crate::{Arrival, Merged, Row};

/// The times of so many instants are kept, to count those that a message takes.
const KEPT_INSTANTS: usize = 1 << 20;

/// One node's updates so far.
#[derive(Clone, Copy, Debug, Default)]
pub struct NodeTiming {
    /// How many there are.
    pub updates: u64,
    /// The latest.
    pub last: Option<Row>,
    /// How many updates of all nodes had been made by then.
    pub updates_before: u64,
    /// Its longest wait for one, from the run's first on.
    pub longest_gap: Time,
    instant: usize,
    counter: u64,
}

/// What the messages of one turn take with them.
#[derive(Clone, Copy)]
struct Source {
    time: Option<Time>,
    instant: usize,
    counter: u64,
    unused: usize,
}

/// The extremes of a run's timing, as `asyspa-measure` gives them of a whole schedule. Each time comes
/// with its row: a gap's update, or a delay's send.
#[derive(Clone, Default)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the report's `observed` defines those that have no comment")]
pub struct Measures {
    pub updates: u64,
    pub instants: usize,
    pub messages: u64,
    pub tau_min: Option<Extreme<(Time, Row)>>,
    pub tau_max: Option<Extreme<(Time, Row)>>,
    /// Its `at` is the receiver.
    pub tau_delay: Option<Extreme<(Time, Row)>>,
    pub b1: Option<usize>,
    pub b2: Option<usize>,
    pub b: Option<usize>,
    pub l_spread: u64,
    pub l_jump: u64,
    /// The first update that is logged no later than one that it depends on.
    pub first_split: Option<Row>,
    /// The first message that arrives before it leaves, with its sender, and how many do.
    pub early: Option<(Arrival, usize, u64)>,
    /// The number of updates of each phase.
    pub per_phase: Vec<u64>,
    pub nodes: Vec<NodeTiming>,
    /// The times of the first and of the latest update.
    pub span: Option<(Time, Time)>,
    sources: FxHashMap<u64, Source>,
    times: VecDeque<Time>,
    /// The lowest counter with the number of nodes that have it, and the highest.
    lowest: (u64, usize),
    highest: u64,
    rate: Option<Rate>,
}

impl Measures {
    /// Measures of nothing yet.
    pub fn new(rule: &Rule) -> Self {
        let per_phase = vec![0; rule.phases().len()];
        Self { rate: Rate::of(rule), per_phase, lowest: (1, 0), highest: 1, ..Self::default() }
    }

    /// Makes room for so many nodes, before any turn of theirs.
    pub fn grow(&mut self, nodes: usize) {
        while self.nodes.len() < nodes {
            self.nodes.push(NodeTiming { counter: 1, ..NodeTiming::default() });
            self.lowest = (1, 1 + if self.lowest.0 == 1 { self.lowest.1 } else { 0 });
        }
    }

    /// Takes the next turn.
    #[inline]
    pub fn take(&mut self, merged: &Merged) {
        let turn = &merged.turn;
        turn.phase.inspect(|&phase| self.per_phase[phase] += 1);
        let time = merged.row().filter(|_| turn.phase.is_some()).map(|row| self.update(row, merged));
        if !turn.sent.is_empty() {
            let NodeTiming { instant, counter, .. } = self.nodes[turn.node];
            self.sources.insert(turn.number, Source { time, instant, counter, unused: turn.sent.len() });
            self.messages += turn.sent.len() as u64;
        }
        merged.dropped.iter().for_each(|dropped| _ = self.source_of(dropped));
        self.rate.iter_mut().for_each(|rate| rate.take(merged, self.instants));
    }

    /// Returns the update's time, or that of the latest one if the clocks put it earlier.
    #[inline]
    fn update(&mut self, row: Row, merged: &Merged) -> Time {
        let own = self.nodes[row.node];
        let (start, latest) = *self.span.get_or_insert((row.time, row.time));
        let depends_on_now = || {
            let is_now =
                |used: &Used| self.sources.get(&used.turn).is_some_and(|it| it.instant == self.instants);
            own.instant == self.instants || merged.turn.used.iter().any(is_now)
        };
        let time = row.time.max(latest);
        if self.instants == 0 || row.time > latest || depends_on_now() {
            self.first_split = self.first_split.or((self.instants > 0 && row.time <= latest).then_some(row));
            self.close_instant();
            self.instants += 1;
            if self.times.len() == KEPT_INSTANTS {
                self.times.pop_front();
            }
            self.times.push_back(time);
        }
        (self.span, self.updates) = (Some((start, time)), self.updates + 1);
        let gap = row.time - own.last.map_or(start, |last| last.time);
        if own.last.is_some() {
            keep_smallest(&mut self.tau_min, (gap, row), 0);
        }
        if self.tau_max.is_none_or(|most| gap > most.value.0) {
            self.tau_max = Some(Extreme { value: (gap, row), at: 0 });
        }
        self.b1 = self.b1.max(Some(self.instants - own.instant));
        let mut counter = own.counter;
        for (used, arrival) in merged.turn.used.iter().zip(&merged.arrivals) {
            let Some(source) = self.arrive(used, arrival) else { continue };
            counter = counter.max(source.counter);
            self.b = self.b.max(source.time.map(|_| self.instants - source.instant));
        }
        self.nodes[row.node] = NodeTiming {
            updates: own.updates + 1,
            last: Some(row),
            updates_before: self.updates,
            longest_gap: own.longest_gap.max(gap),
            instant: self.instants,
            counter: counter + 1,
        };
        (self.l_jump, self.highest) =
            (self.l_jump.max(counter + 1 - own.counter), self.highest.max(counter + 1));
        self.lowest.1 -= usize::from(own.counter == self.lowest.0);
        if self.lowest.1 == 0 {
            let lowest = self.nodes.iter().map(|node| node.counter).min().unwrap_or(1);
            self.lowest = (lowest, self.nodes.iter().filter(|node| node.counter == lowest).count());
        }
        time
    }

    #[inline]
    fn close_instant(&mut self) {
        self.l_spread = self.l_spread.max(self.highest - self.lowest.0);
    }

    #[inline]
    fn source_of(&mut self, used: &Used) -> Option<Source> {
        let Entry::Occupied(mut entry) = self.sources.entry(used.turn) else { return None };
        entry.get_mut().unused -= 1;
        Some(if entry.get().unused == 0 { entry.remove() } else { *entry.get() })
    }

    #[inline]
    fn arrive(&mut self, used: &Used, arrival: &Arrival) -> Option<Source> {
        let (source, (start, end), time) = (self.source_of(used)?, self.span?, arrival.recv.time);
        if time < arrival.sent {
            self.early.get_or_insert((*arrival, used.from, 0)).2 += 1;
        }
        let delay = (time - source.time.unwrap_or(start)).max(Time::ZERO);
        if self.tau_delay.is_none_or(|most| delay > most.value.0) {
            let send = Row { time: arrival.sent, node: used.from, line: used.line };
            self.tau_delay = Some(Extreme { value: (delay, send), at: arrival.recv.node });
        }
        if source.time.is_some() && time <= end {
            // Only a longer wait than the longest so far matters, so start the search there.
            let (mut wait, first) = (self.b2.unwrap_or(0), self.instants + 1 - self.times.len());
            while self
                .times
                .get((source.instant + wait).saturating_sub(first))
                .is_some_and(|&then| then < time)
            {
                wait += 1;
            }
            self.b2 = Some(wait);
        }
        Some(source)
    }

    /// Counts the waits that the log's end leaves open. `last_recvs` are those that no update follows.
    pub fn finish(&mut self, last_recvs: &Merged) {
        self.close_instant();
        for (used, arrival) in last_recvs.turn.used.iter().zip(&last_recvs.arrivals) {
            self.arrive(used, arrival);
        }
        let Some((_, end)) = self.span else { return };
        for (node, last) in self.nodes.iter().filter_map(|node| Some((node, node.last?))) {
            keep_largest(&mut self.tau_max, (end - last.time, last), 0);
            self.b1 = self.b1.max(Some(self.instants + 1 - node.instant));
        }
        self.b1 = self.b1.filter(|_| self.nodes.iter().all(|node| node.last.is_some()));
    }

    /// The smallest weight at an update, as the schedule gives it; NaN under a rule that pushes nothing.
    pub fn y_min(&self) -> f64 {
        self.rate.as_ref().map_or(f64::NAN, Rate::least_weight)
    }

    /// The observed rate λ̂ of the first channel that is pushed, or else of the first.
    pub fn observed_rate(&self) -> Option<f64> {
        self.rate.as_ref()?.observed()
    }
}
