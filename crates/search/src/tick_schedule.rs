//! A schedule written out in whole ticks.

use std::io;

use asyspa_log::{EventLog, LogBuilder, Schedule, Sink, UpdateRecord};
use asyspa_model::{Digraph, Time};
use asyspa_problems::Objective;
use asyspa_run::{FixedSchedule, Plan, Simulation};

use crate::SearchError;

/// How one message travels.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Trip {
    /// The ticks on the way.
    pub delay: u32,
    /// Whether it just misses an update at the tick of its arrival. With no delay it always does.
    pub late: bool,
    /// The fraction of the sender's mass that it carries, if not the even one.
    pub share: Option<f64>,
}

impl Trip {
    /// An even share that takes `delay` ticks.
    pub fn new(delay: u32, late: bool) -> Self {
        Self { delay, late, share: None }
    }
}

/// When each node updates, and how each message travels. Every node sends to all its out-neighbours
/// at tick 0 and after each update, and every message arrives.
#[derive(Clone, Debug, PartialEq)]
pub struct TickSchedule {
    graph: Digraph,
    tick: Time,
    updates: Vec<Vec<u32>>,
    /// By sender, then by broadcast, then by receiver.
    trips: Vec<Trip>,
}

enum Entry {
    Update,
    Send { to: usize, id: u64, share: Option<f64> },
    Recv { from: usize, id: u64 },
}

impl TickSchedule {
    /// Node i updates at the ticks `updates[i]`, which must be positive and increasing.
    /// `trip(from, to, number)` describes a message of the sender's broadcast `number`, where 0 is the
    /// initial one.
    pub fn new(
        graph: Digraph,
        tick: Time,
        updates: Vec<Vec<u32>>,
        mut trip: impl FnMut(usize, usize, usize) -> Trip,
    ) -> Result<Self, SearchError> {
        let increases = |ticks: &Vec<u32>| [0].iter().chain(ticks).is_sorted_by(|a, b| a < b);
        if updates.len() != graph.nodes() || !updates.iter().all(increases) || tick <= Time::ZERO {
            let cause = "a schedule needs a positive tick, and positive, increasing ticks for each node";
            return Err(SearchError::Invalid(cause.to_owned()));
        }
        let mut trips = Vec::new();
        for (from, ticks) in updates.iter().enumerate() {
            for number in 0..=ticks.len() {
                trips.extend(graph.out_neighbours(from).iter().map(|&to| trip(from, to, number)));
            }
        }
        Ok(Self { graph, tick, updates, trips })
    }

    /// The links.
    pub fn graph(&self) -> &Digraph {
        &self.graph
    }

    /// The ticks at which each node updates.
    pub fn updates(&self) -> &[Vec<u32>] {
        &self.updates
    }

    /// The time of a tick.
    pub fn time(&self, tick: u32) -> Time {
        Time::from_nanos(self.tick.nanos().saturating_mul(tick.into()))
    }

    /// Whether the waits at both ends are shorter than some gap between two updates of a node. Such
    /// a schedule goes on for ever in both directions within its own τ̲ and τ̄.
    pub(crate) fn is_extensible(&self) -> bool {
        let gaps = self.updates.iter().flat_map(|ticks| ticks.windows(2).map(|pair| pair[1] - pair[0]));
        let longest = gaps.max().unwrap_or(0);
        let are_near = |end: fn(&[u32]) -> Option<&u32>| {
            let ends = self.updates.iter().map(|ticks| end(ticks));
            ends.clone()
                .min()
                .flatten()
                .zip(ends.max().flatten())
                .is_some_and(|(least, most)| most - least < longest)
        };
        are_near(<[u32]>::first) && are_near(<[u32]>::last)
    }

    /// The schedule alone as a log, with no values. It fails on a share outside (0, 1].
    pub fn log(&self) -> Result<EventLog, SearchError> {
        let mut log = LogBuilder::new("schedule");
        self.record(&mut log)?;
        Ok(log.finish())
    }

    /// The schedule as the simulator takes it.
    pub fn timetable(&self) -> Result<FixedSchedule, SearchError> {
        let log = self.log()?;
        Ok(FixedSchedule::recorded(&log, &Schedule::new(&log)?))
    }

    /// The log of `plan` run on this schedule, with every value.
    pub fn simulate(&self, plan: &Plan, objective: &dyn Objective) -> Result<EventLog, SearchError> {
        let (timetable, mut log) = (self.timetable()?, LogBuilder::new("schedule"));
        Simulation::new(plan, objective).schedule(&timetable).log(&mut log).run()?;
        Ok(log.finish())
    }

    fn record(&self, sink: &mut impl Sink) -> io::Result<()> {
        for (tick, _, node, entry) in self.entries() {
            let time = self.time(tick);
            match entry {
                Entry::Update => sink.update(time, node, &UpdateRecord::default())?,
                Entry::Send { to, id, share } => sink.send(time, node, to, Some(id), share)?,
                Entry::Recv { from, id } => sink.recv(time, node, from, Some(id))?,
            }
        }
        Ok(())
    }

    /// Every event as (tick, rank within the tick, node, what), in order.
    fn entries(&self) -> Vec<(u32, u8, usize, Entry)> {
        let (mut entries, mut trips) = (Vec::with_capacity(3 * self.trips.len()), self.trips.iter());
        for (from, ticks) in self.updates.iter().enumerate() {
            for (id, &tick) in (0..).zip([0].iter().chain(ticks)) {
                entries.extend((id > 0).then_some((tick, 1, from, Entry::Update)));
                for (&to, trip) in self.graph.out_neighbours(from).iter().zip(&mut trips) {
                    let rank = if trip.late || trip.delay == 0 { 2 } else { 0 };
                    entries.push((tick, 1, from, Entry::Send { to, id, share: trip.share }));
                    entries.push((tick.saturating_add(trip.delay), rank, to, Entry::Recv { from, id }));
                }
            }
        }
        entries.sort_by_key(|&(tick, rank, ..)| (tick, rank));
        entries
    }
}
