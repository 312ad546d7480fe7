//! Simulated nodes that are each a [`Node`].

use std::io;
use std::ops::ControlFlow;

use asyspa_model::{Scalar, Time};
use asyspa_problems::Objective;

use super::nodes::{Flight, Nodes, Pool, Transfer};
use super::state::RunState;
use super::{FaultKind, Snapshot};
use crate::node::Span;
use crate::outcome::mean_estimate;
use crate::{Node, Outcome, Payload, Plan, Stop};

pub(super) struct HandWritten<'a, S: Scalar, F> {
    plan: &'a Plan<S>,
    objective: &'a dyn Objective<S>,
    run: RunState<'a>,
    observer: F,
    weight_floor: Option<S>,
    nodes: Vec<Node<S>>,
    /// The messages of one broadcast share a payload.
    payloads: Pool<Payload<S>>,
}

impl<'a, S: Scalar, F> HandWritten<'a, S, F> {
    /// Logs the `meta` line and every node's start.
    pub fn start(
        plan: &'a Plan<S>,
        objective: &'a dyn Objective<S>,
        mut run: RunState<'a>,
        observer: F,
    ) -> io::Result<Self> {
        let nodes: Vec<_> = (0..plan.nodes()).map(|node| plan.node(node, objective.dimension())).collect();
        run.journal.meta(|| plan.meta())?;
        nodes.iter().enumerate().try_for_each(|(node, state)| run.journal.init(Time::ZERO, node, state))?;
        Ok(Self {
            plan,
            objective,
            run,
            observer,
            weight_floor: plan.weight_floor(),
            nodes,
            payloads: Pool::new(),
        })
    }

    pub fn finish(self, otherwise: Stop) -> Outcome<S> {
        Outcome {
            model: mean_estimate(&self.nodes),
            nodes: self.nodes,
            updates: self.run.updates,
            messages: self.run.messages(),
            time: self.run.last_update,
            stop: self.run.stop.unwrap_or(otherwise),
            fault: self.run.fired(),
        }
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
            self.run.fire(time, node, None);
        }
    }

    /// Splits `node`'s mass evenly between itself and `peers`.
    #[inline]
    fn send_evenly(
        &mut self,
        time: Time,
        node: usize,
        peers: impl ExactSizeIterator<Item = usize>,
        mut launch: impl FnMut(usize, Flight),
    ) -> io::Result<()> {
        if peers.len() == 0 {
            return Ok(());
        }
        let forgets_itself = self.run.fault(node) == Some(FaultKind::WrongDegree);
        if forgets_itself {
            self.run.fire(time, node, None);
        }
        let payload = self.payloads.take(peers.len(), Payload::empty);
        self.nodes[node].split(peers.len() - usize::from(forgets_itself), self.payloads.at(payload));
        for (position, peer) in peers.enumerate() {
            self.send_one(time, node, peer, payload, None)?
                .into_iter()
                .for_each(|flight| launch(position, flight));
        }
        Ok(())
    }

    #[inline]
    fn send_one(
        &mut self,
        time: Time,
        from: usize,
        to: usize,
        payload: usize,
        share: Option<f64>,
    ) -> io::Result<Option<Flight>> {
        let link = self.run.link(from, to);
        self.run.journal.send(time, link, None, share)?;
        if self.run.loses(time, link) {
            self.payloads.release(payload);
            return Ok(None);
        }
        Ok(Some(Flight { link, content: payload }))
    }
}

impl<S: Scalar, F: FnMut(&Snapshot<'_, S>) -> ControlFlow<()>> Nodes for HandWritten<'_, S, F> {
    #[inline]
    fn cycle(&self) -> &[usize] {
        &[0]
    }

    #[inline]
    fn is_ready(&self, node: usize) -> bool {
        !self.weight_floor.as_ref().is_some_and(|floor| self.nodes[node].y() < floor)
    }

    #[inline]
    fn update(&mut self, time: Time, node: usize, _: usize) -> io::Result<bool> {
        if !self.run.begin_update(time, node) {
            return Ok(false);
        }
        match self.run.fault(node) {
            None => self.nodes[node].update(|z, grad| self.plan.subgradient(self.objective, node, z, grad)),
            Some(kind) => self.update_wrongly(time, node, kind),
        }
        self.run.journal.update(time, node, &self.nodes[node])?;
        let observed = (self.observer)(&Snapshot { time, node, count: self.run.updates, nodes: &self.nodes });
        self.run.end_update(observed);
        Ok(true)
    }

    #[inline]
    fn broadcast(
        &mut self,
        time: Time,
        node: usize,
        _: Option<usize>,
        mut launch: impl FnMut(Flight),
    ) -> io::Result<()> {
        let peers = self.plan.graph.out_neighbours(node).iter().copied();
        self.send_evenly(time, node, peers, |_, flight| launch(flight))
    }

    fn send(
        &mut self,
        time: Time,
        node: usize,
        transfers: &[Transfer],
        mut launch: impl FnMut(usize, Flight),
    ) -> io::Result<()> {
        if transfers.iter().all(|transfer| transfer.share.is_none()) {
            return self.send_evenly(time, node, transfers.iter().map(|transfer| transfer.peer), launch);
        }
        let mut kept = S::one();
        for (position, transfer) in transfers.iter().enumerate() {
            let share = transfer.share.unwrap_or(1.0 / (transfers.len() + 1) as f64);
            let payload = self.payloads.take(1, Payload::empty);
            self.nodes[node].portion(&S::of(share), self.payloads.at(payload));
            kept -= S::of(share);
            let flight = self.send_one(time, node, transfer.peer, payload, Some(share))?;
            flight.into_iter().for_each(|flight| launch(position, flight));
        }
        self.nodes[node].keep(&kept);
        Ok(())
    }

    #[inline]
    fn deliver(&mut self, time: Time, Flight { link, content }: Flight) -> io::Result<()> {
        for _ in 0..self.run.receipts(time, link) {
            self.nodes[link.to].receive(self.payloads.at(content));
            self.run.journal.recv(time, link, None, None)?;
        }
        self.payloads.release(content);
        Ok(())
    }

    fn stop(&mut self, why: Stop) {
        self.run.stop.get_or_insert(why);
    }
}
