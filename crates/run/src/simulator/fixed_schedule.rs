//! Drives a network by times that are given in advance.

use std::borrow::Cow;
use std::io;
use std::ops::{ControlFlow, Range};

use asyspa_model::{Digraph, Scalar, Time};

use super::Snapshot;
use super::network::Network;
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
    /// Each message's receiver, and its share where that is not the even one.
    pub(super) peers: Vec<usize>,
    pub(super) shares: Vec<Option<f64>>,
}

#[derive(Clone, Debug)]
pub(super) enum Step {
    /// A node updates, unless this is its initial broadcast, and then sends these messages.
    Turn { node: usize, initial: bool, messages: Range<usize> },
    /// This message arrives.
    Arrival(usize),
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
        let (mut ranked, mut peers) = (Vec::new(), Vec::new());
        for (node, times) in updates.iter().enumerate() {
            let turns = || [Time::ZERO].into_iter().chain(times.iter().copied());
            require!(
                turns().is_sorted_by(|a, b| a < b),
                "node {node}'s times must be positive and increasing"
            );
            for time in turns() {
                let first = peers.len();
                for &peer in graph.out_neighbours(node) {
                    let delay = delay(node, peer, time);
                    require!(delay >= Time::ZERO, "a delay cannot be negative");
                    let after_updates = time + delay == time;
                    ranked.push((
                        time + delay,
                        if after_updates { 2 } else { 0 },
                        Step::Arrival(peers.len()),
                    ));
                    peers.push(peer);
                }
                ranked.push((
                    time,
                    1,
                    Step::Turn { node, initial: time == Time::ZERO, messages: first..peers.len() },
                ));
            }
        }
        ranked.sort_by_key(|&(time, rank, _)| (time, rank));
        let steps = ranked.into_iter().map(|(time, _, step)| (time, step)).collect();
        Ok(Self { graph, steps, shares: vec![None; peers.len()], peers })
    }

    /// The links that it uses.
    pub fn graph(&self) -> &Digraph {
        &self.graph
    }

    /// How many updates it holds.
    pub fn updates(&self) -> usize {
        self.steps.iter().filter(|(_, step)| matches!(step, Step::Turn { initial: false, .. })).count()
    }

    /// For each node, how long each of its updates had to wait: for the node itself, or for the
    /// slowest message of its broadcast before.
    fn waits(&self) -> Vec<Vec<Time>> {
        let mut arrivals = vec![None; self.peers.len()];
        for (time, step) in &self.steps {
            if let Step::Arrival(message) = step {
                arrivals[*message] = Some(*time);
            }
        }
        let mut waits = vec![Vec::new(); self.graph.nodes()];
        let mut previous = vec![(Time::ZERO, Time::ZERO); self.graph.nodes()];
        for (time, step) in &self.steps {
            let Step::Turn { node, initial, messages } = step else { continue };
            let (sent, arrived) = previous[*node];
            if !initial {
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
        let waits = self.waits();
        let mut ends = Vec::new();
        for round in 0..waits.iter().map(Vec::len).min().unwrap_or(0) {
            let length = waits.iter().fold(Time::from_nanos(1), |most, waits| most.max(waits[round]));
            ends.push(ends.last().map_or(length, |&end| end + length));
        }
        Self::new(self.graph.clone(), &vec![ends; waits.len()], |_, _, _| Time::ZERO).map(Cow::Owned)
    }

    pub(super) fn drive<S: Scalar, F: FnMut(&Snapshot<'_, S>) -> ControlFlow<()>>(
        &self,
        network: &mut Network<'_, S, F>,
    ) -> io::Result<()> {
        let mut flights = vec![None; self.peers.len()];
        for &(time, ref step) in &self.steps {
            match *step {
                Step::Arrival(message) => {
                    flights[message].take().map_or(Ok(()), |flight| network.deliver(time, flight))?;
                }
                Step::Turn { node, initial, ref messages } => {
                    if !(initial || network.is_ready(node) && network.update(time, node)?) {
                        continue;
                    }
                    let (peers, shares) = (&self.peers[messages.clone()], &self.shares[messages.clone()]);
                    let launch = |position, flight| flights[messages.start + position] = Some(flight);
                    if shares.iter().all(Option::is_none) {
                        network.broadcast(time, node, peers, launch)?;
                    } else {
                        let even = 1.0 / (peers.len() + 1) as f64;
                        let shares =
                            peers.iter().zip(shares).map(|(&peer, share)| (peer, share.unwrap_or(even)));
                        network.broadcast_shares(time, node, shares, launch)?;
                    }
                }
            }
        }
        Ok(())
    }
}
