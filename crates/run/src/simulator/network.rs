//! The simulated nodes and the messages between them. A driver says when each thing happens.

use std::io;
use std::ops::ControlFlow;

use asyspa_model::{Scalar, Time};
use asyspa_problems::Objective;

use super::fault::Injection;
use super::{FaultKind, Fired, Snapshot};
use crate::journal::{Journal, Link};
use crate::node::Span;
use crate::outcome::mean_estimate;
use crate::{Node, Outcome, Payload, Plan, Stop};

/// A message in flight.
#[derive(Clone, Copy, Debug)]
pub(super) struct Flight {
    link: Link,
    parcel: usize,
}

impl Flight {
    #[inline]
    pub fn receiver(&self) -> usize {
        self.link.to
    }
}

/// The content that the messages of one broadcast share.
struct Parcel<S> {
    message: Payload<S>,
    readers: usize,
}

pub(super) struct Network<'a, S: Scalar, F> {
    pub plan: &'a Plan<S>,
    objective: &'a dyn Objective<S>,
    journal: Journal<'a>,
    observer: F,
    injection: Option<Injection>,
    crashed: Option<usize>,
    weight_floor: Option<S>,
    nodes: Vec<Node<S>>,
    sent: Vec<u64>,
    parcels: Vec<Parcel<S>>,
    spare_parcels: Vec<usize>,
    updates: u64,
    last_update: Time,
    /// Set once the run is to make no more updates.
    pub stop: Option<Stop>,
}

impl<'a, S: Scalar, F: FnMut(&Snapshot<'_, S>) -> ControlFlow<()>> Network<'a, S, F> {
    /// Logs the `meta` line and every node's start.
    pub fn start(
        plan: &'a Plan<S>,
        objective: &'a dyn Objective<S>,
        mut journal: Journal<'a>,
        injection: Option<Injection>,
        observer: F,
        time: Time,
    ) -> io::Result<Self> {
        let nodes: Vec<_> = (0..plan.nodes()).map(|node| plan.node(node, objective.dimension())).collect();
        journal.meta(|| plan.meta())?;
        nodes.iter().enumerate().try_for_each(|(node, state)| journal.init(time, node, state))?;
        Ok(Self {
            plan,
            objective,
            journal,
            observer,
            injection,
            crashed: None,
            weight_floor: plan.weight_floor(),
            sent: vec![0; nodes.len()],
            nodes,
            parcels: Vec::new(),
            spare_parcels: Vec::new(),
            updates: 0,
            last_update: time,
            stop: (plan.updates == Some(0)).then_some(Stop::Updates),
        })
    }

    pub fn finish(self, otherwise: Stop) -> Outcome<S> {
        Outcome {
            model: mean_estimate(&self.nodes),
            nodes: self.nodes,
            updates: self.updates,
            messages: self.sent.iter().sum(),
            time: self.last_update,
            stop: self.stop.unwrap_or(otherwise),
            fault: self.injection.and_then(|injection| injection.fired),
        }
    }

    /// Whether `node` holds enough weight to update.
    #[inline]
    pub fn is_ready(&self, node: usize) -> bool {
        !self.weight_floor.as_ref().is_some_and(|floor| self.nodes[node].y() < floor)
    }

    /// Updates `node`, unless the run is over or the node has crashed. Says whether it did.
    #[inline]
    pub fn update(&mut self, time: Time, node: usize) -> io::Result<bool> {
        if self.plan.time.is_some_and(|limit| time > limit) {
            self.stop.get_or_insert(Stop::Time);
        }
        if self.stop.is_some() {
            return Ok(false);
        }
        self.updates += 1;
        match self.fault(node) {
            None => self.nodes[node].update(|z, grad| self.plan.subgradient(self.objective, node, z, grad)),
            Some(FaultKind::Crash) => {
                self.fire(time, node, None);
                self.crashed = Some(node);
                self.updates -= 1;
                return Ok(false);
            }
            Some(kind) => self.update_wrongly(time, node, kind),
        }
        self.last_update = time;
        self.journal.update(time, node, &self.nodes[node])?;
        if (self.observer)(&Snapshot { time, node, count: self.updates, nodes: &self.nodes }).is_break() {
            self.stop = Some(Stop::Observer);
        } else if Some(self.updates) == self.plan.updates {
            self.stop = Some(Stop::Updates);
        }
        Ok(true)
    }

    #[cold]
    fn update_wrongly(&mut self, time: Time, node: usize, kind: FaultKind) {
        let state = &mut self.nodes[node];
        let right = state.span();
        let span = match kind {
            FaultKind::CounterWithoutMax => Span { last: right.first, next: right.first + 1, ..right },
            FaultKind::StepWithoutSum => Span { first: right.last, ..right },
            _ => right,
        };
        let mut differs = span != right;
        let w = state.x().to_vec();
        state.update_over(span, |z, grad| {
            self.plan.subgradient(self.objective, node, z, grad);
            if kind == FaultKind::GradientAtW {
                let at_z = grad.to_vec();
                self.plan.subgradient(self.objective, node, &w, grad);
                differs = at_z != grad;
            }
        });
        if differs {
            self.fire(time, node, None);
        }
    }

    /// Splits `node`'s mass evenly, and calls `launch` with the position in `peers` of each
    /// message that is now in flight.
    #[inline]
    pub fn broadcast(
        &mut self,
        time: Time,
        node: usize,
        peers: &[usize],
        mut launch: impl FnMut(usize, Flight),
    ) -> io::Result<()> {
        if peers.is_empty() {
            return Ok(());
        }
        let forgets_itself = self.fault(node) == Some(FaultKind::WrongDegree);
        if forgets_itself {
            self.fire(time, node, None);
        }
        let parcel = self.new_parcel(peers.len());
        self.nodes[node].split(peers.len() - usize::from(forgets_itself), &mut self.parcels[parcel].message);
        for (position, &peer) in peers.iter().enumerate() {
            self.send(time, node, peer, parcel, None)?
                .into_iter()
                .for_each(|flight| launch(position, flight));
        }
        Ok(())
    }

    /// As [`Self::broadcast`], with a given share for each peer.
    pub fn broadcast_shares(
        &mut self,
        time: Time,
        node: usize,
        shares: impl Iterator<Item = (usize, f64)>,
        mut launch: impl FnMut(usize, Flight),
    ) -> io::Result<()> {
        let mut kept = S::one();
        for (position, (peer, share)) in shares.enumerate() {
            let parcel = self.new_parcel(1);
            self.nodes[node].portion(&S::of(share), &mut self.parcels[parcel].message);
            kept -= S::of(share);
            let flight = self.send(time, node, peer, parcel, Some(share))?;
            flight.into_iter().for_each(|flight| launch(position, flight));
        }
        self.nodes[node].keep(&kept);
        Ok(())
    }

    #[inline]
    fn send(
        &mut self,
        time: Time,
        from: usize,
        to: usize,
        parcel: usize,
        share: Option<f64>,
    ) -> io::Result<Option<Flight>> {
        let link = Link { from, to, id: self.sent[from] };
        self.sent[from] += 1;
        self.journal.send(time, link, share)?;
        if self.fault(from) == Some(FaultKind::LostMessage) {
            self.fire(time, from, Some(to));
            self.release(parcel);
            return Ok(None);
        }
        Ok(Some(Flight { link, parcel }))
    }

    #[inline]
    pub fn deliver(&mut self, time: Time, Flight { link, parcel }: Flight) -> io::Result<()> {
        let copies = match self.fault(link.to) {
            Some(FaultKind::DuplicateMessage) => {
                self.fire(time, link.to, Some(link.from));
                2
            }
            _ if self.crashed == Some(link.to) => 0,
            _ => 1,
        };
        for _ in 0..copies {
            self.nodes[link.to].receive(&self.parcels[parcel].message);
            self.journal.recv(time, link)?;
        }
        self.release(parcel);
        Ok(())
    }

    #[inline]
    fn new_parcel(&mut self, readers: usize) -> usize {
        let parcel = self.spare_parcels.pop().unwrap_or_else(|| {
            self.parcels.push(Parcel { message: Payload::empty(), readers });
            self.parcels.len() - 1
        });
        self.parcels[parcel].readers = readers;
        parcel
    }

    #[inline]
    fn release(&mut self, parcel: usize) {
        self.parcels[parcel].readers -= 1;
        if self.parcels[parcel].readers == 0 {
            self.spare_parcels.push(parcel);
        }
    }

    #[inline]
    fn fault(&self, node: usize) -> Option<FaultKind> {
        self.injection
            .as_ref()
            .filter(|injection| injection.covers(node, self.updates))
            .map(|injection| injection.kind)
    }

    fn fire(&mut self, time: Time, node: usize, peer: Option<usize>) {
        if let Some(injection) = &mut self.injection {
            injection.fire(Fired { node, peer, time, update: self.updates });
        }
    }
}
