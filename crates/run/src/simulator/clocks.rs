//! Drives the nodes by drawing times as it goes.
//!
//! At one time, delayed messages arrive first, then nodes update, and then the messages that take
//! no time arrive. So a message is never used at the instant that sent it.

use std::io;

use asyspa_model::Time;
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::nodes::{Flight, Nodes, Pool};
use super::queue::Queue;
use crate::algorithm::Pacing;
use crate::timing::Clock;
use crate::{Delay, Stop};

/// Where a node is in its cycle of phases.
#[derive(Clone, Copy, Default)]
struct Activation {
    /// The place in the cycle of its next update.
    next: usize,
    /// The time that the rest of the cycle is to take.
    rest: Time,
    waits_for_weight: bool,
}

/// What is still to happen.
pub(super) struct EventLoop {
    clocks: Vec<Clock>,
    delay: Delay,
    pacing: Pacing,
    random: Random,
    now: Time,
    activations: Vec<Activation>,
    /// The nodes' next updates.
    wakings: Queue,
    /// The delayed messages, by their place in `flights`.
    arrivals: Queue,
    flights: Pool<Flight>,
    /// Messages that take no time, held until the updates of this instant are done.
    immediate: Vec<Flight>,
    /// In lockstep, how many nodes have finished the round, and when it can end.
    round: (usize, Time),
}

impl EventLoop {
    pub fn new(clocks: Vec<Clock>, delay: Delay, pacing: Pacing, random: Random) -> Self {
        Self {
            activations: vec![Activation::default(); clocks.len()],
            clocks,
            delay,
            pacing,
            random,
            now: Time::ZERO,
            wakings: Queue::default(),
            arrivals: Queue::default(),
            flights: Pool::new(),
            immediate: Vec::new(),
            round: (0, Time::ZERO),
        }
    }

    /// Runs until the nodes stop or nothing is left to happen, and delivers every message.
    pub fn drive(mut self, nodes: &mut impl Nodes) -> io::Result<()> {
        (0..self.clocks.len()).try_for_each(|node| self.broadcast(nodes, node, None))?;
        loop {
            let waking = self.wakings.first().map(|(time, _)| time);
            if waking != Some(self.now) && !self.immediate.is_empty() {
                for position in 0..self.immediate.len() {
                    self.deliver(nodes, self.immediate[position])?;
                }
                self.immediate.clear();
            } else if let Some((time, place)) = self.arrivals.first()
                && waking.is_none_or(|waking| time <= waking)
            {
                self.arrivals.pop();
                self.now = time;
                let flight = *self.flights.at(place);
                self.flights.release(place);
                self.deliver(nodes, flight)?;
            } else if let Some((time, node)) = self.wakings.pop() {
                self.now = time;
                self.wake(nodes, node)?;
            } else {
                return Ok(());
            }
        }
    }

    #[inline]
    fn wake(&mut self, nodes: &mut impl Nodes, node: usize) -> io::Result<()> {
        if self.now == Time::MAX {
            nodes.stop(Stop::Time);
        }
        let activation = &mut self.activations[node];
        let phase = nodes.cycle()[activation.next];
        if !nodes.is_ready(node) {
            activation.waits_for_weight = true;
        } else if nodes.update(self.now, node, phase)? {
            activation.next =
                if activation.next + 1 == nodes.cycle().len() { 0 } else { activation.next + 1 };
            self.broadcast(nodes, node, Some(phase))?;
        }
        Ok(())
    }

    /// Sends `node`'s messages, and sets its next update.
    #[inline]
    fn broadcast(&mut self, nodes: &mut impl Nodes, node: usize, phase: Option<usize>) -> io::Result<()> {
        let now = self.now;
        let mut last_arrival = now;
        nodes.broadcast(now, node, phase, |flight| {
            let arrival = now + self.delay.draw(&mut self.random);
            last_arrival = last_arrival.max(arrival);
            if arrival == now {
                self.immediate.push(flight);
            } else {
                let place = self.flights.take(1, || flight);
                *self.flights.at(place) = flight;
                self.arrivals.push(arrival, place);
            }
        })?;
        let ready = now + self.gap(node, nodes.cycle().len());
        if self.pacing == Pacing::Rounds {
            self.join_round(ready.max(last_arrival));
        } else {
            self.wakings.push(ready, node);
        }
        Ok(())
    }

    /// The time to `node`'s next update. The `phases` of one activation divide its gap evenly.
    #[inline]
    fn gap(&mut self, node: usize, phases: usize) -> Time {
        if phases == 1 {
            return self.clocks[node].gap(&mut self.random);
        }
        let Activation { next, rest, .. } = &mut self.activations[node];
        if *next == 0 {
            *rest = self.clocks[node].gap(&mut self.random);
        }
        let gap = Time::from_nanos((rest.nanos() / (phases - *next) as i64).max(1));
        *rest = *rest - gap;
        gap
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
    fn deliver(&mut self, nodes: &mut impl Nodes, flight: Flight) -> io::Result<()> {
        let node = flight.link.to;
        nodes.deliver(self.now, flight)?;
        if self.activations[node].waits_for_weight && nodes.is_ready(node) {
            self.activations[node].waits_for_weight = false;
            let ready = self.now + self.gap(node, nodes.cycle().len());
            self.wakings.push(ready, node);
        }
        Ok(())
    }
}
