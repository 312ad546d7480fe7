//! Runs a rule on a given schedule, in any arithmetic.

use std::collections::hash_map::Entry;

use asyspa_replay::{Turn, Used};
use asyspa_rule::{Arithmetic, Instruction, Mixer, Network, Packet, Program, Rule};
use rustc_hash::FxHashMap;

type MessageOf<A> = Packet<<A as Arithmetic>::Value, f64>;

/// A network that follows turns. It reads their phases and messages, and none of their values.
pub(crate) struct Driver<'r, A: Arithmetic<Scalar = f64>> {
    pub arithmetic: A,
    pub network: Network<A::Value, f64>,
    rule: &'r Rule,
    step: Option<usize>,
    /// By turn and channel, each broadcast with the number of its messages that are still to be used.
    in_flight: FxHashMap<(u64, usize), (MessageOf<A>, usize)>,
    inbox: Vec<MessageOf<A>>,
    registers: Vec<A::Value>,
}

impl<'r, A: Arithmetic<Scalar = f64>> Driver<'r, A> {
    pub fn new(rule: &'r Rule, nodes: usize, arithmetic: A) -> Self {
        Self {
            arithmetic,
            network: Network::new(rule, nodes),
            rule,
            step: rule.variable("step"),
            in_flight: FxHashMap::default(),
            inbox: Vec::new(),
            registers: Vec::new(),
        }
    }

    /// Makes the next turn. A given `step` replaces the rule's own, and one of 0 only mixes.
    /// `input(arithmetic, variable, out)` supplies each other variable that has no equation.
    pub fn take(&mut self, turn: &Turn, step: Option<f64>, input: impl FnMut(&mut A, usize, &mut A::Value)) {
        let phase = self.rule.phase(turn.phase);
        let program = phase.mixing_only().filter(|_| step == Some(0.0)).unwrap_or(phase.program());
        self.inbox.clear();
        for used in &turn.used {
            if let Entry::Occupied(mut entry) = self.in_flight.entry((used.turn, used.channel)) {
                entry.get_mut().1 -= 1;
                let message = if entry.get().1 == 0 { entry.remove().0 } else { entry.get().0.clone() };
                self.inbox.push(as_used(message, used));
            }
        }
        self.evaluate(turn, program, step, input);
        self.network.commit(turn.node, program, &self.inbox, &mut self.registers);
        self.send(turn);
    }

    /// What `push(variable)` would be in `turn`, which is not made.
    pub fn pushed(&mut self, turn: &Turn, variable: usize) -> A::Value {
        let peek =
            |used: &Used| Some(as_used(self.in_flight.get(&(used.turn, used.channel))?.0.clone(), used));
        let (messages, mut sum): (Vec<_>, _) =
            (turn.used.iter().filter_map(peek).collect(), A::Value::default());
        self.network.parts(turn.node, Mixer::Push, variable, &messages, |part| match part.message {
            None => self.arithmetic.scale(&part.coefficient, part.value, &mut sum),
            Some(_) => self.arithmetic.add_scaled(&part.coefficient, part.value, &mut sum),
        });
        sum
    }

    fn evaluate(
        &mut self,
        turn: &Turn,
        program: &Program,
        step: Option<f64>,
        mut input: impl FnMut(&mut A, usize, &mut A::Value),
    ) {
        let Self { arithmetic, network, inbox, registers, .. } = self;
        let length = program.instructions().len();
        registers.resize(length.max(registers.len()), A::Value::default());
        let mut done = 0;
        for assignment in program.assignments() {
            let (own, is_input) = (assignment.instructions.clone(), assignment.term.is_none());
            let is_step = Some(assignment.variable) == self.step;
            if let Some(step) = step.filter(|_| is_step) {
                network.evaluate(arithmetic, turn.node, program, inbox, done..own.start, registers);
                // Later equations may share what this one reads. A long sum of ρ is not worth computing.
                for index in own.clone() {
                    if matches!(
                        program.instructions()[index],
                        Instruction::Previous(_) | Instruction::Mix(..)
                    ) {
                        network.evaluate(arithmetic, turn.node, program, inbox, index..index + 1, registers);
                    }
                }
                arithmetic.number(step, &mut registers[assignment.register()]);
                done = own.end;
            } else if is_input && is_step {
                let mut k = A::Value::default();
                arithmetic.number(
                    (turn.phase.map_or(0, |phase| network.count(turn.node, phase)) + 1) as f64,
                    &mut k,
                );
                arithmetic.rho(&k, &k, &mut registers[assignment.register()]);
            } else if is_input {
                input(arithmetic, assignment.variable, &mut registers[assignment.register()]);
            }
        }
        network.evaluate(arithmetic, turn.node, program, inbox, done..length, registers);
    }

    fn send(&mut self, turn: &Turn) {
        for (index, channel) in self.rule.channels().iter().enumerate() {
            let shares = turn.sent.iter().filter(|sent| sent.channel == index).map(|sent| sent.share);
            let sends = shares.clone().count();
            if sends == 0 {
                continue;
            }
            for &(variable, later) in
                turn.later_sends.iter().filter(|(sent, _)| channel.pushed.contains(sent))
            {
                let earlier = self.network.sends(turn.node, variable);
                self.network.expect_sends(turn.node, variable, earlier + sends + later);
            }
            self.in_flight.insert((turn.number, index), (self.network.send(turn.node, index, shares), sends));
        }
    }
}

fn as_used<V>(mut message: Packet<V, f64>, used: &Used) -> Packet<V, f64> {
    (message.share, message.weight) = (used.share, used.weight);
    message
}
