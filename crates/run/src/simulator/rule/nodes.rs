//! Simulated nodes that evaluate a rule's equations.

use std::collections::{HashMap, VecDeque};
use std::io;
use std::ops::ControlFlow;

use asyspa_model::{Scalar, Time};
use asyspa_problems::Objective;
use asyspa_rule::{Instruction, Mixer, Network, Numbers, Program, Rule};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::faults::{Mail, Site, Tampering};
use super::{RuleOutcome, RuleSnapshot, Weights, estimates};
use crate::journal::Link;
use crate::simulator::nodes::{Flight, Nodes, Pool, Transfer};
use crate::simulator::state::RunState;
use crate::{Plan, Stop};

/// How the links and the arithmetic behave.
pub(super) struct Conditions {
    pub single_precision: bool,
    pub loss: f64,
    pub weights: Weights,
    pub seed: u64,
}

pub(super) struct RuleNodes<'a, S: Scalar, F> {
    plan: &'a Plan<S>,
    objective: &'a dyn Objective<S>,
    rule: &'a Rule,
    conditions: Conditions,
    run: RunState<'a>,
    observer: F,
    network: Network<Vec<S>, S>,
    starts: Vec<Vec<S>>,
    /// For the start and then for each phase: the channels that it sends, and the variables that it sets.
    sends: Vec<Vec<usize>>,
    sets: Vec<Vec<usize>>,
    /// For each phase, whether it uses each channel.
    reads: Vec<Vec<bool>>,
    /// The weight's variable, and the least with which a node updates.
    weight_floor: Option<(usize, S)>,
    in_flight: Pool<Option<Mail<S>>>,
    /// By sender, receiver and cumulative channel, what is sent and not yet delivered.
    undelivered: HashMap<[usize; 3], VecDeque<Mail<S>>>,
    inboxes: Vec<Vec<Mail<S>>>,
    /// The messages of the update under way.
    used: Vec<Mail<S>>,
    tampering: Option<Tampering<S>>,
    /// A stream of its own, so that the links drop the same messages whatever the timing draws.
    drops: Random,
    lost: u64,
}

impl<'a, S: Scalar, F> RuleNodes<'a, S, F> {
    /// Starts every node, and logs that.
    pub fn start(
        plan: &'a Plan<S>,
        objective: &'a dyn Objective<S>,
        rule: &'a Rule,
        conditions: Conditions,
        run: RunState<'a>,
        observer: F,
    ) -> io::Result<Self> {
        let phases = || std::iter::once(None).chain((0..rule.phases().len()).map(Some));
        let sets = |phase| {
            let assigned = rule.phase(phase).equations().iter().map(|equation| equation.variable);
            rule.inputs(phase).into_iter().chain(assigned).collect()
        };
        let reads = |phase| {
            let read = rule.channels_read(phase);
            (0..rule.channels().len()).map(|channel| read.contains(&channel)).collect()
        };
        let mut nodes = Self {
            network: Network::new(rule, plan.nodes()),
            starts: (0..plan.nodes()).map(|node| plan.start_of(node, objective.dimension())).collect(),
            sends: phases().map(|phase| rule.channels_sent(phase)).collect(),
            sets: phases().map(sets).collect(),
            reads: (0..rule.phases().len()).map(reads).collect(),
            weight_floor: rule.weight().zip(plan.weight_floor()),
            in_flight: Pool::new(),
            undelivered: HashMap::new(),
            inboxes: vec![Vec::new(); plan.nodes()],
            used: Vec::new(),
            tampering: run.planned_fault().map(|kind| Tampering::new(kind, plan.nodes())),
            drops: Random::seed_from_u64(conditions.seed.rotate_left(32) ^ 0x1055),
            lost: 0,
            plan,
            objective,
            rule,
            conditions,
            run,
            observer,
        };
        for node in 0..plan.nodes() {
            nodes.evaluate(node, None, rule.start().program());
            nodes.log(Time::ZERO, node, None)?;
        }
        Ok(nodes)
    }

    /// The outcome, without its model.
    pub fn finish(self, otherwise: Stop) -> RuleOutcome<S> {
        let updates = |node| (0..self.rule.phases().len()).map(|phase| self.network.count(node, phase)).sum();
        RuleOutcome {
            estimates: estimates(&self.network, self.rule.estimate(), &self.starts)
                .map(<[S]>::to_vec)
                .collect(),
            model: Vec::new(),
            node_updates: (0..self.starts.len()).map(updates).collect(),
            messages: self.run.messages(),
            lost: self.lost,
            time: self.run.last_update,
            stop: self.run.stop.unwrap_or(otherwise),
            fault: self.run.fired(),
        }
    }

    /// An input is ρ(k) if it is the step, and otherwise the starting point.
    #[inline]
    fn evaluate(&mut self, node: usize, phase: Option<usize>, program: &Program) {
        let (objective, rho) = (self.objective, self.plan.stepsize);
        let gradient = |node: usize, point: &[S], out: &mut [S]| objective.subgradient(node, point, out);
        let mut numbers = Numbers::new(Some(rho), self.starts[node].len(), gradient);
        let k = 1 + phase.map_or(0, |phase| self.network.count(node, phase));
        let input = |variable: usize, value: &mut Vec<S>| {
            value.clear();
            if self.rule.variables()[variable] == "step" {
                value.push(rho.sum(k, k));
            } else if self.sets[0].contains(&variable) {
                value.extend_from_slice(&self.starts[node]);
            }
        };
        if !self.conditions.single_precision {
            return self.network.update(&mut numbers, node, program, &self.used, input);
        }
        let mut registers = vec![Vec::new(); program.instructions().len()];
        for (index, instruction) in program.instructions().iter().enumerate() {
            if let Instruction::Input(variable) = *instruction {
                input(variable, &mut registers[index]);
            }
            self.network.evaluate(&mut numbers, node, program, &self.used, index..index + 1, &mut registers);
            registers[index]
                .iter_mut()
                .for_each(|entry| *entry = S::of(f64::from(entry.approximate() as f32)));
        }
        self.network.commit(node, program, &self.used, &mut registers);
    }

    #[inline]
    fn log(&mut self, time: Time, node: usize, phase: Option<usize>) -> io::Result<()> {
        let (rule, network) = (self.rule, &self.network);
        let set = self.sets[phase.map_or(0, |phase| phase + 1)].iter();
        let values =
            set.map(|&variable| (rule.variables()[variable].as_str(), &network.value(node, variable)[..]));
        self.run.journal.variables(time, node, phase.map(|phase| rule.phases()[phase].name()), values)
    }

    /// Sends one channel's variables to the peers of `transfers`, which come with their positions.
    #[inline]
    fn send_channel(
        &mut self,
        time: Time,
        node: usize,
        channel: usize,
        transfers: impl Iterator<Item = (usize, Transfer)> + Clone,
        launch: &mut impl FnMut(usize, Flight),
    ) -> io::Result<()> {
        let (kind, graph) = (&self.rule.channels()[channel], &self.plan.graph);
        let share = |transfer: &Transfer| transfer.share.filter(|_| !kind.pushed.is_empty());
        let shares = transfers.clone().map(|(_, transfer)| share(&transfer).map(S::of));
        let mut sent = self.network.send(node, channel, shares);
        if let Some(tampering) = &mut self.tampering {
            let site = Site { rule: self.rule, graph, run: &mut self.run, time, node };
            tampering.sending(site, &mut self.network, &mut sent);
        }
        for (position, transfer) in transfers {
            let (link, mut message) = (self.run.link(node, transfer.peer), sent.clone());
            message.share = share(&transfer).map(S::of).or(message.share);
            if !kind.pulled.is_empty() {
                message.weight =
                    self.conditions.weights.of(graph, node, link.to).or(transfer.weight.map(S::of));
            }
            self.run.journal.send(time, link, kind.name.as_deref(), share(&transfer))?;
            if kind.cumulative {
                self.undelivered.entry([node, link.to, channel]).or_default().push_back(message.clone());
            }
            if !self.is_lost(time, link) {
                let content = self.in_flight.take(1, || None);
                *self.in_flight.at(content) = Some(message);
                launch(position, Flight { link, content });
            }
        }
        Ok(())
    }

    #[inline]
    fn is_lost(&mut self, time: Time, link: Link) -> bool {
        let is_dropped = self.conditions.loss > 0.0 && self.drops.random::<f64>() < self.conditions.loss;
        self.lost += u64::from(is_dropped);
        is_dropped || self.run.loses(time, link)
    }
}

impl<S: Scalar, F: FnMut(&RuleSnapshot<'_, S>) -> ControlFlow<()>> Nodes for RuleNodes<'_, S, F> {
    #[inline]
    fn cycle(&self) -> &[usize] {
        self.rule.cycle()
    }

    #[inline]
    fn is_ready(&self, node: usize) -> bool {
        let Some((weight, floor)) = &self.weight_floor else { return true };
        let mut held = S::zero();
        self.network.parts(node, Mixer::Push, *weight, &self.inboxes[node], |part| {
            held += part.value.first().map_or_else(S::zero, |value| part.coefficient.value * value);
        });
        held >= *floor
    }

    #[inline]
    fn update(&mut self, time: Time, node: usize, phase: usize) -> io::Result<bool> {
        if !self.run.begin_update(time, node) {
            return Ok(false);
        }
        let (rule, reads) = (self.rule, &self.reads[phase]);
        if reads.contains(&false) {
            self.used.extend(self.inboxes[node].extract_if(.., |message| reads[message.channel]));
        } else {
            std::mem::swap(&mut self.used, &mut self.inboxes[node]);
        }
        if let Some(tampering) = &mut self.tampering {
            let site = Site { rule, graph: &self.plan.graph, run: &mut self.run, time, node };
            tampering.receiving(site, &self.network, reads, &mut self.used);
        }
        self.evaluate(node, Some(phase), rule.phases()[phase].program());
        self.used.clear();
        self.log(time, node, Some(phase))?;
        let (count, network, starts) = (self.run.updates, &self.network, &self.starts[..]);
        let snapshot = RuleSnapshot { time, node, phase, count, network, estimate: rule.estimate(), starts };
        let observed = (self.observer)(&snapshot);
        self.run.end_update(observed);
        Ok(true)
    }

    #[inline]
    fn broadcast(
        &mut self,
        time: Time,
        node: usize,
        phase: Option<usize>,
        mut launch: impl FnMut(Flight),
    ) -> io::Result<()> {
        let (after, peers) = (phase.map_or(0, |phase| phase + 1), self.plan.graph.out_neighbours(node));
        for position in 0..self.sends[after].len() {
            let channel = self.sends[after][position];
            let transfers = peers.iter().map(|&peer| Transfer { peer, channel, share: None, weight: None });
            self.send_channel(time, node, channel, transfers.enumerate(), &mut |_, flight| launch(flight))?;
        }
        Ok(())
    }

    fn send(
        &mut self,
        time: Time,
        node: usize,
        transfers: &[Transfer],
        mut launch: impl FnMut(usize, Flight),
    ) -> io::Result<()> {
        for channel in 0..self.rule.channels().len() {
            let own =
                transfers.iter().copied().enumerate().filter(|(_, transfer)| transfer.channel == channel);
            if own.clone().next().is_some() {
                self.send_channel(time, node, channel, own, &mut launch)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn deliver(&mut self, time: Time, Flight { link, content }: Flight) -> io::Result<()> {
        let arrived = self.in_flight.at(content).take();
        self.in_flight.release(content);
        let Some(message) = arrived else { return Ok(()) };
        let (kind, inbox) = (&self.rule.channels()[message.channel], &mut self.inboxes[link.to]);
        let receipts = self.run.receipts(time, link);
        for _ in 0..receipts {
            self.run.journal.recv(
                time,
                link,
                kind.name.as_deref(),
                message.weight.as_ref().map(S::approximate),
            )?;
        }
        if !kind.cumulative {
            inbox.extend(std::iter::repeat_n(message, receipts));
        } else if let Some(waiting) = self.undelivered.get_mut(&[link.from, link.to, message.channel]) {
            inbox.extend(waiting.drain(..waiting.partition_point(|earlier| earlier.order <= message.order)));
        }
        Ok(())
    }

    fn stop(&mut self, why: Stop) {
        self.run.stop.get_or_insert(why);
    }
}
