//! Node 0's second job: counting the run's updates and watching its error, with no barrier.
//!
//! The planned updates are handed out as grants. At each poll a node gives back half of what it
//! has not used, and that is shared out again. So fast nodes make more updates than slow ones, and
//! the total is exact.

use std::ops::ControlFlow;
use std::time::Duration;

use asyspa_model::Time;

use super::Progress;
use super::port::{Packet, Port, Report, Task};
use crate::Stop;
use crate::watch::next_sample;

/// The pause between polls, for each node, so that polling costs the same on any number of them.
const PAUSE_PER_NODE: Duration = Duration::from_micros(400);

/// The pause once some node is out of updates.
const SHORT_PAUSE: Duration = Duration::from_micros(100);

pub(super) type Observer<'a> = &'a mut dyn FnMut(&Progress<'_>) -> ControlFlow<()>;

/// `node`'s part when `total` is shared evenly, and the remainder goes to the first nodes.
pub(super) fn share(total: u64, nodes: usize, node: usize) -> u64 {
    total / nodes as u64 + u64::from((node as u64) < total % nodes as u64)
}

pub(super) struct Coordinator<'a> {
    nodes: usize,
    planned: Option<u64>,
    observer: Observer<'a>,
    /// The number of updates from which the error is next sampled.
    sample_at: Option<u64>,
    task: Task,
    polls: usize,
    awaited: usize,
    due: Duration,
    /// The sum of the reports to the current poll.
    sum: Report,
    /// The sample at which the observer stopped the run.
    pub accepted: Option<Vec<f64>>,
}

impl<'a> Coordinator<'a> {
    pub fn new(nodes: usize, planned: Option<u64>, sampled: bool, observer: Observer<'a>) -> Self {
        Self {
            nodes,
            planned,
            observer,
            sample_at: sampled.then_some(0),
            task: Task::Count,
            polls: 0,
            awaited: 0,
            due: Duration::ZERO,
            sum: Report::default(),
            accepted: None,
        }
    }

    /// When the next poll is due, unless one is under way.
    pub fn due(&self) -> Option<Duration> {
        (self.awaited == 0).then_some(self.due)
    }

    pub fn poll(&mut self, port: &mut impl Port) {
        let pool = std::mem::take(&mut self.sum).returned;
        self.polls += 1;
        self.awaited = self.nodes;
        for node in 0..self.nodes {
            // Rotating lets the last few updates find nodes that have the weight to make them.
            let grant = share(pool, self.nodes, (node + self.polls) % self.nodes);
            port.send(node, Packet::Poll { grant, task: self.task.clone() });
        }
    }

    /// Takes one node's report, and says if the run is over.
    pub fn count(&mut self, report: Report, elapsed: Duration) -> Option<Stop> {
        self.sum.updates += report.updates;
        self.sum.returned += report.returned;
        self.sum.exhausted |= report.exhausted;
        self.sum.numbers.resize(report.numbers.len(), 0.0);
        self.sum.numbers.iter_mut().zip(&report.numbers).for_each(|(sum, part)| *sum += part);
        self.awaited -= 1;
        if self.awaited == 0 { self.conclude(elapsed) } else { None }
    }

    fn conclude(&mut self, elapsed: Duration) -> Option<Stop> {
        let Report { updates, exhausted, ref numbers, .. } = self.sum;
        let next = match self.task {
            Task::Estimate => Task::Evaluate(numbers.iter().map(|sum| sum / self.nodes as f64).collect()),
            Task::Count if self.sample_at.is_some_and(|at| updates >= at) => Task::Estimate,
            _ => Task::Count,
        };
        let finished = std::mem::replace(&mut self.task, next);
        let sample = match &finished {
            Task::Evaluate(mean) => numbers.first().map(|&value| (&mean[..], value)),
            _ => None,
        };
        if sample.is_some() {
            self.sample_at = Some(next_sample(updates, self.nodes));
        }
        let hurried = exhausted || self.task != Task::Count;
        self.due = elapsed + if hurried { SHORT_PAUSE } else { PAUSE_PER_NODE * self.nodes as u32 };
        let time = Time::from_seconds(elapsed.as_secs_f64());
        if (self.observer)(&Progress { time, updates, sample }).is_break() {
            self.accepted = sample.map(|(mean, _)| mean.to_vec());
            return Some(Stop::Observer);
        }
        (self.planned == Some(updates)).then_some(Stop::Updates)
    }
}
