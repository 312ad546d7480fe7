//! What every simulated run keeps track of, whatever its nodes compute.

use std::ops::ControlFlow;

use asyspa_model::Time;

use super::fault::Injection;
use super::{FaultKind, Fired};
use crate::journal::{Journal, Link};
use crate::{Plan, Stop};

pub(super) struct RunState<'a> {
    pub journal: Journal<'a>,
    injection: Option<Injection>,
    crashed: Option<usize>,
    most_updates: Option<u64>,
    time_limit: Option<Time>,
    /// How many messages each node has sent.
    sent: Vec<u64>,
    pub updates: u64,
    pub last_update: Time,
    /// Set once the run is to make no more updates.
    pub stop: Option<Stop>,
}

impl<'a> RunState<'a> {
    pub fn new<S>(plan: &Plan<S>, journal: Journal<'a>, injection: Option<Injection>) -> Self {
        Self {
            journal,
            injection,
            crashed: None,
            most_updates: plan.updates,
            time_limit: plan.time,
            sent: vec![0; plan.graph.nodes()],
            updates: 0,
            last_update: Time::ZERO,
            stop: (plan.updates == Some(0)).then_some(Stop::Updates),
        }
    }

    /// Counts an update, unless the run is over or the node crashes. Says whether it did.
    #[inline]
    pub fn begin_update(&mut self, time: Time, node: usize) -> bool {
        if self.time_limit.is_some_and(|limit| time > limit) {
            self.stop.get_or_insert(Stop::Time);
        }
        if self.stop.is_some() {
            return false;
        }
        self.updates += 1;
        if self.fault(node) == Some(FaultKind::Crash) {
            self.fire(time, node, None);
            self.crashed = Some(node);
            self.updates -= 1;
            return false;
        }
        self.last_update = time;
        true
    }

    /// Takes the observer's word on the update.
    #[inline]
    pub fn end_update(&mut self, observed: ControlFlow<()>) {
        if observed.is_break() {
            self.stop = Some(Stop::Observer);
        } else if Some(self.updates) == self.most_updates {
            self.stop = Some(Stop::Updates);
        }
    }

    /// Numbers a new message.
    #[inline]
    pub fn link(&mut self, from: usize, to: usize) -> Link {
        self.sent[from] += 1;
        Link { from, to, id: self.sent[from] - 1 }
    }

    pub fn messages(&self) -> u64 {
        self.sent.iter().sum()
    }

    /// Whether the fault takes this message.
    #[inline]
    pub fn loses(&mut self, time: Time, link: Link) -> bool {
        let is_lost = self.fault(link.from) == Some(FaultKind::LostMessage);
        if is_lost {
            self.fire(time, link.from, Some(link.to));
        }
        is_lost
    }

    /// How many times the receiver takes in a message that arrives.
    #[inline]
    pub fn receipts(&mut self, time: Time, link: Link) -> usize {
        if self.fault(link.to) == Some(FaultKind::DuplicateMessage) {
            self.fire(time, link.to, Some(link.from));
            return 2;
        }
        usize::from(self.crashed != Some(link.to))
    }

    /// The fault that `node` has now.
    #[inline]
    pub fn fault(&self, node: usize) -> Option<FaultKind> {
        self.injection.as_ref().filter(|fault| fault.covers(node, self.updates)).map(|fault| fault.kind)
    }

    /// The fault that some node has or will have.
    pub fn planned_fault(&self) -> Option<FaultKind> {
        self.injection.map(|fault| fault.kind)
    }

    /// Notes that the fault has made a difference.
    pub fn fire(&mut self, time: Time, node: usize, peer: Option<usize>) {
        if let Some(injection) = &mut self.injection {
            injection.fire(Fired { node, peer, time, update: self.updates });
        }
    }

    pub fn fired(&self) -> Option<Fired> {
        self.injection?.fired
    }
}
