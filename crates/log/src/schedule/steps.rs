//! Finds clocks that are set back, so that a node's rows are taken in the order of writing.
//!
//! A time that is earlier than the node's previous one may also come from a file that was shuffled,
//! sorted by another column, or joined from parts in the wrong order. Those are put in order of time.

use asyspa_model::Time;
use rustc_hash::FxHashMap;

use crate::{Event, EventKind, EventLog};

/// A clock is not set back more often than once in this many rows.
const ROWS_PER_STEP: usize = 8;
/// One order is far less even than another when its longest pause is this many times the other's.
const UNEVEN: i64 = 3;

/// A place where a node's clock is set back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ClockStep {
    /// The node.
    pub node: usize,
    /// Its first event after the step.
    pub event: usize,
    /// Its last event before the step.
    pub previous_event: usize,
    /// How much earlier the time of `event` is than that of `previous_event`.
    pub back: Time,
    /// What the schedule adds to the node's times from `event` on, for this step and those before it.
    pub shift: Time,
}

impl ClockStep {
    /// The least that a clock was set back by when a time is `back` before the previous one. Summer
    /// time ends with a step of exactly an hour, or half of one.
    pub(crate) fn least_size(back: Time) -> Time {
        const SECOND: i64 = 1_000_000_000;
        let exact = [1800 * SECOND, 3600 * SECOND]
            .into_iter()
            .find(|size| (size - 60 * SECOND..*size).contains(&back.nanos()));
        exact.map_or(back + Time::from_nanos(1), Time::from_nanos)
    }
}

/// The steps of a log, in order of node and then of event.
#[derive(Clone, Debug, Default)]
pub(super) struct Steps(pub Vec<ClockStep>);

impl Steps {
    /// Finds the steps of a log in which some node's rows are not in order of time.
    pub fn of(log: &EventLog) -> Self {
        let events = log.events();
        let mut rows = vec![Vec::new(); log.names().len()];
        events.iter().zip(0u32..).for_each(|(event, index)| rows[event.node()].push(index));
        let steps_of = |rows: &Vec<u32>| {
            let mut shift = Time::ZERO;
            let pairs = rows.windows(2).map(|pair| (pair[0] as usize, pair[1] as usize));
            let steps = pairs
                .filter(|&(previous, event)| events[event].time() < events[previous].time())
                .map(|(previous_event, event)| {
                    let back = events[previous_event].time() - events[event].time();
                    shift = shift + ClockStep::least_size(back);
                    ClockStep { node: events[event].node(), event, previous_event, back, shift }
                });
            steps.take(rows.len() / ROWS_PER_STEP + 1).collect::<Vec<_>>()
        };
        let steps: Vec<_> = rows.iter().map(steps_of).collect();
        // A file is shuffled or sorted as a whole, so its nodes are judged together.
        let mut files: FxHashMap<usize, (Disorder, Disorder, bool)> = FxHashMap::default();
        for (rows, steps) in rows.iter().zip(&steps).filter(|(_, steps)| !steps.is_empty()) {
            let (as_written, by_time, excluded) = files.entry(log.part_of(steps[0].event)).or_default();
            let crosses_files =
                steps.iter().any(|step| log.part_of(step.event) != log.part_of(step.previous_event));
            *excluded |= crosses_files
                || steps.iter().any(|step| changes_kinds(log, rows, step))
                || steps.len() > (rows.len() / ROWS_PER_STEP).max(1)
                || rows.len() < ROWS_PER_STEP;
            if !*excluded {
                let mut sorted = rows.clone();
                sorted.sort_by_key(|&event| events[event as usize].time());
                as_written.add(log, rows);
                by_time.add(log, &sorted);
                by_time.interleaves |=
                    sorted.windows(2).filter(|pair| next_of(rows, pair[0]) != Some(pair[1])).count()
                        > steps.len();
            }
        }
        let is_real = |steps: &Vec<ClockStep>| {
            let file = steps.first().and_then(|step| files.get(&log.part_of(step.event)));
            file.is_some_and(|(as_written, by_time, excluded)| {
                !excluded && as_written.is_likelier_than(by_time)
            })
        };
        Self(steps.into_iter().filter(is_real).flatten().collect())
    }

    /// The latest step of its node at or before an event.
    #[inline]
    pub fn before(&self, node: usize, event: usize) -> Option<usize> {
        let step = self.0.partition_point(|step| (step.node, step.event) <= (node, event)).checked_sub(1)?;
        (self.0[step].node == node).then_some(step)
    }

    /// The time of an event on its node's clock, had that never been set back.
    #[inline]
    pub fn time(&self, log: &EventLog, event: usize) -> Time {
        let logged = &log.events()[event];
        self.before(logged.node(), event).map_or(logged.time(), |step| logged.time() + self.0[step].shift)
    }
}

/// Whether the rows on the two sides of a step are of different kinds, as in a file that is grouped by
/// something other than the node. A program goes on as before.
fn changes_kinds(log: &EventLog, rows: &[u32], step: &ClockStep) -> bool {
    let (before, after) = rows.split_at(rows.partition_point(|&row| (row as usize) < step.event));
    let bit = |&row: &u32| match log.events()[row as usize].kind() {
        EventKind::Init => 0,
        kind => 1u8 << kind as u8,
    };
    let near = 4 * ROWS_PER_STEP;
    let before = before.iter().rev().take(near).map(bit).fold(0, |kinds, kind| kinds | kind);
    let after = after.iter().take(near).map(bit).fold(0, |kinds, kind| kinds | kind);
    before != 0 && before & after == 0 && (before | after).count_ones() == 3
}

fn next_of(rows: &[u32], row: u32) -> Option<u32> {
    rows.get(rows.partition_point(|&other| other <= row)).copied()
}

/// How unlike a program's own record some nodes' rows are, in one order.
#[derive(Default)]
struct Disorder {
    /// Late inits, counters and ids that fall, and second sends to one peer after one update.
    oddities: usize,
    /// The most rows between two of one kind, for sends, recvs and updates.
    longest_absences: [usize; 3],
    longest_pause: Time,
    /// Whether this order breaks up the stretches between the steps.
    interleaves: bool,
}

impl Disorder {
    fn add(&mut self, log: &EventLog, rows: &[u32]) {
        let (mut absences, mut updates, mut counter) = ([0; 3], 0, 0);
        let mut previous: Option<&Event> = None;
        // For each peer and channel, the number of updates before its latest send, and that send's id.
        let mut sends = FxHashMap::default();
        for index in rows.iter().map(|&index| index as usize) {
            let event = &log.events()[index];
            self.oddities += usize::from(match event.kind() {
                EventKind::Init => previous.is_some(),
                EventKind::Update => {
                    updates += 1;
                    log.scalars(index).l.is_some_and(|l| l < std::mem::replace(&mut counter, l))
                }
                EventKind::Send => {
                    let now = (updates, log.id(index));
                    sends
                        .insert((event.peer(), event.tag), now)
                        .is_some_and(|before| before.0 == now.0 || before.1 > now.1)
                }
                EventKind::Recv => false,
            });
            for (slot, kind) in [EventKind::Send, EventKind::Recv, EventKind::Update].into_iter().enumerate()
            {
                absences[slot] = if event.kind() == kind { 0 } else { absences[slot] + 1 };
                self.longest_absences[slot] = self.longest_absences[slot].max(absences[slot]);
            }
            if let Some(previous) = previous.replace(event) {
                self.longest_pause = self.longest_pause.max(event.time() - previous.time());
            }
        }
    }

    /// Whether this order, that of the file, is the program's. It is unless something speaks against it.
    fn is_likelier_than(&self, by_time: &Self) -> bool {
        let mut absences = self.longest_absences.iter().zip(by_time.longest_absences);
        if absences.any(|(&ours, theirs)| ours > 2 * theirs + 2) {
            return false;
        }
        if self.oddities != by_time.oddities {
            return self.oddities < by_time.oddities;
        }
        let is_uneven =
            |one: &Self, other: &Self| one.longest_pause.nanos() / UNEVEN > other.longest_pause.nanos();
        // A row out of place leaves a pause; parts in the wrong order fit together without one.
        !is_uneven(self, by_time) && (by_time.interleaves || is_uneven(by_time, self))
    }
}
