//! Drives a network by drawing times as it goes.
//!
//! At one time, delayed messages arrive first, then nodes update, and then the messages that take
//! no time arrive. So a message is never used at the instant that sent it.

use std::io;
use std::ops::ControlFlow;

use asyspa_model::{Scalar, Time};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::Snapshot;
use super::network::{Flight, Network};
use super::queue::Queue;
use crate::algorithm::Pacing;
use crate::timing::Clock;
use crate::{Delay, Stop};

/// What is still to happen.
pub(super) struct EventLoop {
    clocks: Vec<Clock>,
    delay: Delay,
    random: Random,
    now: Time,
    /// The nodes' next updates.
    wakings: Queue,
    /// The delayed messages, by their place in `flights`.
    arrivals: Queue,
    flights: Vec<Flight>,
    spare_flights: Vec<usize>,
    /// Messages that take no time, held until the updates of this instant are done.
    immediate: Vec<Flight>,
    /// The nodes that wait for weight.
    waiting: Vec<bool>,
    /// How many nodes have finished SynSPA's round, and when it can end.
    round: (usize, Time),
}

impl EventLoop {
    pub fn new(clocks: Vec<Clock>, delay: Delay, random: Random) -> Self {
        Self {
            waiting: vec![false; clocks.len()],
            clocks,
            delay,
            random,
            now: Time::ZERO,
            wakings: Queue::default(),
            arrivals: Queue::default(),
            flights: Vec::new(),
            spare_flights: Vec::new(),
            immediate: Vec::new(),
            round: (0, Time::ZERO),
        }
    }

    /// Runs until the network stops or nothing is left to happen, and delivers every message.
    pub fn drive<S: Scalar, F: FnMut(&Snapshot<'_, S>) -> ControlFlow<()>>(
        mut self,
        network: &mut Network<'_, S, F>,
    ) -> io::Result<()> {
        (0..self.clocks.len()).try_for_each(|node| self.broadcast(network, node))?;
        loop {
            let waking = self.wakings.first().map(|(time, _)| time);
            if waking != Some(self.now) && !self.immediate.is_empty() {
                for position in 0..self.immediate.len() {
                    self.deliver(network, self.immediate[position])?;
                }
                self.immediate.clear();
            } else if let Some((time, place)) = self.arrivals.first()
                && waking.is_none_or(|waking| time <= waking)
            {
                self.arrivals.pop();
                self.now = time;
                self.spare_flights.push(place);
                self.deliver(network, self.flights[place])?;
            } else if let Some((time, node)) = self.wakings.pop() {
                self.now = time;
                if time == Time::MAX {
                    network.stop.get_or_insert(Stop::Time);
                }
                if !network.is_ready(node) {
                    self.waiting[node] = true;
                } else if network.update(time, node)? {
                    self.broadcast(network, node)?;
                }
            } else {
                return Ok(());
            }
        }
    }

    /// Sends `node`'s messages, and sets its next update.
    #[inline]
    fn broadcast<S: Scalar, F: FnMut(&Snapshot<'_, S>) -> ControlFlow<()>>(
        &mut self,
        network: &mut Network<'_, S, F>,
        node: usize,
    ) -> io::Result<()> {
        let (plan, now) = (network.plan, self.now);
        let mut last_arrival = now;
        network.broadcast(now, node, plan.graph.out_neighbours(node), |_, flight| {
            let arrival = now + self.delay.draw(&mut self.random);
            last_arrival = last_arrival.max(arrival);
            if arrival == now {
                self.immediate.push(flight);
            } else {
                self.launch(arrival, flight);
            }
        })?;
        let ready = now + self.clocks[node].gap(&mut self.random);
        if plan.algorithm.pacing == Pacing::Rounds {
            self.join_round(ready.max(last_arrival));
        } else {
            self.wakings.push(ready, node);
        }
        Ok(())
    }

    #[inline]
    fn launch(&mut self, arrival: Time, flight: Flight) {
        let place = self.spare_flights.pop().unwrap_or(self.flights.len());
        match self.flights.get_mut(place) {
            Some(spare) => *spare = flight,
            None => self.flights.push(flight),
        }
        self.arrivals.push(arrival, place);
    }

    /// The next round comes when every node is ready and every message has arrived.
    fn join_round(&mut self, ready: Time) {
        let (joined, end) = (self.round.0 + 1, self.round.1.max(ready));
        self.round = (joined % self.clocks.len(), end);
        if joined == self.clocks.len() {
            (0..joined).for_each(|node| self.wakings.push(end, node));
        }
    }

    /// A node that was waiting for this message's weight starts to compute now.
    #[inline]
    fn deliver<S: Scalar, F: FnMut(&Snapshot<'_, S>) -> ControlFlow<()>>(
        &mut self,
        network: &mut Network<'_, S, F>,
        flight: Flight,
    ) -> io::Result<()> {
        let node = flight.receiver();
        network.deliver(self.now, flight)?;
        if self.waiting[node] && network.is_ready(node) {
            self.waiting[node] = false;
            self.wakings.push(self.now + self.clocks[node].gap(&mut self.random), node);
        }
        Ok(())
    }
}
