//! Drives the nodes by times that are given in advance.

use std::borrow::Cow;
use std::io;
use std::ops::Range;

use asyspa_log::Routing;
use asyspa_model::{Digraph, Scalar, Time};

use super::nodes::{Nodes, Transfer};
use crate::algorithm::Pacing;
use crate::error::require;
use crate::{Plan, RunError};

/// When every update and every arrival of a run happens.
///
/// SynSPA cannot keep to such times. Its k-th round takes as long as the slowest node's k-th gap
/// or message, and it makes as many rounds as the node with the fewest updates.
#[derive(Clone, Debug)]
pub struct FixedSchedule {
    pub(super) graph: Digraph,
    /// In causal order.
    pub(super) steps: Vec<(Time, Step)>,
    pub(super) transfers: Vec<Transfer>,
    /// The phases and channels that the steps and transfers refer to.
    pub(super) routing: Routing,
}

#[derive(Clone, Debug)]
pub(super) enum Step {
    /// A node runs a phase, or with `None` has just started, and then sends these messages.
    Turn { node: usize, phase: Option<usize>, messages: Range<usize> },
    /// This message arrives.
    Arrival(usize),
}

/// Collects turns in any order, and sorts them by the rule that the clocks keep to.
#[derive(Default)]
pub(super) struct Builder {
    /// At one time: delayed arrivals (0), then turns (1), then the arrivals that took no time (2).
    ranked: Vec<(Time, u8, Step)>,
    transfers: Vec<Transfer>,
}

impl Builder {
    /// Each message comes with its delay, or with `None` if it never arrives.
    pub fn turn(
        &mut self,
        time: Time,
        node: usize,
        phase: Option<usize>,
        messages: impl IntoIterator<Item = (Transfer, Option<Time>)>,
    ) {
        let first = self.transfers.len();
        for (transfer, delay) in messages {
            if let Some(arrival) = delay.map(|delay| time + delay) {
                self.ranked.push((
                    arrival,
                    if arrival == time { 2 } else { 0 },
                    Step::Arrival(self.transfers.len()),
                ));
            }
            self.transfers.push(transfer);
        }
        self.ranked.push((time, 1, Step::Turn { node, phase, messages: first..self.transfers.len() }));
    }

    pub fn finish(mut self, graph: Digraph, routing: Routing) -> FixedSchedule {
        self.ranked.sort_by_key(|&(time, rank, _)| (time, rank));
        let steps = self.ranked.into_iter().map(|(time, _, step)| (time, step)).collect();
        FixedSchedule { graph, steps, transfers: self.transfers, routing }
    }
}

impl FixedSchedule {
    /// Node i updates at `updates[i]`, which must be positive and increasing, and sends to all its
    /// out-neighbours at time 0 and at each update. `delay(from, to, sent)` is a message's time
    /// on the way. It is used by the receiver's first update that is later than its sending and no
    /// earlier than its arrival.
    pub fn new(
        graph: Digraph,
        updates: &[Vec<Time>],
        mut delay: impl FnMut(usize, usize, Time) -> Time,
    ) -> Result<Self, RunError> {
        let nodes = graph.nodes();
        require!(
            updates.len() == nodes,
            "the graph has {nodes} nodes, but {} have update times",
            updates.len()
        );
        let mut builder = Builder::default();
        for (node, times) in updates.iter().enumerate() {
            let turns = || [Time::ZERO].into_iter().chain(times.iter().copied());
            require!(
                turns().is_sorted_by(|a, b| a < b),
                "node {node}'s times must be positive and increasing"
            );
            for time in turns() {
                let mut messages = Vec::new();
                for &peer in graph.out_neighbours(node) {
                    let delay = delay(node, peer, time);
                    require!(delay >= Time::ZERO, "a delay cannot be negative");
                    messages.push((Transfer { peer, channel: 0, share: None, weight: None }, Some(delay)));
                }
                builder.turn(time, node, (time > Time::ZERO).then_some(0), messages);
            }
        }
        Ok(builder.finish(graph, Routing::default()))
    }

    /// The links that it uses.
    pub fn graph(&self) -> &Digraph {
        &self.graph
    }

    /// How many updates it holds.
    pub fn updates(&self) -> usize {
        self.steps.iter().filter(|(_, step)| matches!(step, Step::Turn { phase: Some(_), .. })).count()
    }

    /// The phases that its updates run.
    pub(super) fn phases(&self) -> Vec<usize> {
        let runs = |&wanted: &usize| {
            self.steps
                .iter()
                .any(|(_, step)| matches!(*step, Step::Turn { phase, .. } if phase == Some(wanted)))
        };
        let named = if self.routing == Routing::default() { 0 } else { self.routing.phases.len() };
        (0..named).filter(runs).collect()
    }

    /// When each message arrives, if it does.
    pub(super) fn arrivals(&self) -> Vec<Option<Time>> {
        let mut arrivals = vec![None; self.transfers.len()];
        for (time, step) in &self.steps {
            if let Step::Arrival(message) = step {
                arrivals[*message] = Some(*time);
            }
        }
        arrivals
    }

    /// For each node, how long each of its updates had to wait: for the node itself, or for the
    /// slowest message of its broadcast before.
    fn waits(&self) -> Vec<Vec<Time>> {
        let arrivals = self.arrivals();
        let mut waits = vec![Vec::new(); self.graph.nodes()];
        let mut previous = vec![(Time::ZERO, Time::ZERO); self.graph.nodes()];
        for (time, step) in &self.steps {
            let Step::Turn { node, phase, messages } = step else { continue };
            let (sent, arrived) = previous[*node];
            if phase.is_some() {
                waits[*node].push(arrived.max(*time) - sent);
            }
            previous[*node] =
                (*time, arrivals[messages.clone()].iter().flatten().fold(*time, |a, &b| a.max(b)));
        }
        waits
    }

    pub(super) fn longest_wait(&self) -> Time {
        self.waits().into_iter().flatten().max().unwrap_or_default()
    }

    /// The schedule that `plan`'s algorithm would keep.
    pub(super) fn fitted_to<S: Scalar>(&self, plan: &Plan<S>) -> Result<Cow<'_, Self>, RunError> {
        let pacing = plan.algorithm.pacing;
        require!(
            pacing != Pacing::Alone,
            "the centralized method has no network, so it cannot follow a schedule"
        );
        require!(self.graph == plan.graph, "the plan's graph must be the schedule's");
        if pacing == Pacing::Free {
            return Ok(Cow::Borrowed(self));
        }
        require!(self.routing == Routing::default(), "a schedule with phases cannot be turned into rounds");
        let waits = self.waits();
        let mut ends = Vec::new();
        for round in 0..waits.iter().map(Vec::len).min().unwrap_or(0) {
            let length = waits.iter().fold(Time::from_nanos(1), |most, waits| most.max(waits[round]));
            ends.push(ends.last().map_or(length, |&end| end + length));
        }
        Self::new(self.graph.clone(), &vec![ends; waits.len()], |_, _, _| Time::ZERO).map(Cow::Owned)
    }

    pub(super) fn drive(&self, nodes: &mut impl Nodes) -> io::Result<()> {
        let mut flights = vec![None; self.transfers.len()];
        for &(time, ref step) in &self.steps {
            match *step {
                Step::Arrival(message) => {
                    flights[message].take().map_or(Ok(()), |flight| nodes.deliver(time, flight))?;
                }
                Step::Turn { node, phase, ref messages } => {
                    if let Some(phase) = phase
                        && !(nodes.is_ready(node) && nodes.update(time, node, phase)?)
                    {
                        continue;
                    }
                    let launch = |position, flight| flights[messages.start + position] = Some(flight);
                    nodes.send(time, node, &self.transfers[messages.clone()], launch)?;
                }
            }
        }
        Ok(())
    }
}
