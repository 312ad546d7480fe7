//! The states of the nodes that run a rule, and the messages between them.

use std::ops::Range;
use std::rc::Rc;

use asyspa_model::Scalar;

use crate::{Arithmetic, Coefficient, Instruction, Mixer, Program, Rule};

/// A channel's variables as a node sent them. Clones share the values.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Packet<V, S> {
    /// The sender.
    pub from: usize,
    /// The channel.
    pub channel: usize,
    /// Its place in the order of sending.
    pub order: u64,
    /// The share that the sender gave it, if not the equal one.
    pub share: Option<S>,
    /// The weight that the receiver gives it, if not the equal one.
    pub weight: Option<S>,
    /// Each variable that the channel carries, with its equal share.
    content: Rc<[(V, S)]>,
}

impl<V: Clone, S: Clone> Packet<V, S> {
    /// The values, whole, in the order of [`crate::Channel::carries`], each with its equal share.
    pub fn content(&self) -> &[(V, S)] {
        &self.content
    }

    /// The same, to change in this message alone.
    pub fn content_mut(&mut self) -> &mut [(V, S)] {
        Rc::make_mut(&mut self.content)
    }
}

/// One term of a mixed value.
#[non_exhaustive]
pub struct Part<'a, V, S> {
    /// The message that it comes from; `None` for the node's own part.
    pub message: Option<&'a Packet<V, S>>,
    /// Its share or weight.
    pub coefficient: Coefficient<S>,
    /// The value, whole.
    pub value: &'a V,
}

/// How a variable has been sent since it was last assigned.
#[derive(Clone)]
struct Split<S> {
    sends: usize,
    /// How many sends there will be in all, where that is more than so far.
    expected: usize,
    /// How many of the sends gave a share, and the sum of those.
    given: usize,
    given_sum: S,
    /// A kept share that overrides all this.
    kept: Option<S>,
}

impl<S: Scalar> Split<S> {
    fn none() -> Self {
        Self { sends: 0, expected: 0, given: 0, given_sum: S::zero(), kept: None }
    }

    fn parts(&self) -> usize {
        self.sends.max(self.expected) + 1
    }

    #[inline]
    fn kept(&self) -> Coefficient<S> {
        let left =
            S::count(self.parts() - (self.sends - self.given)) / S::count(self.parts()) - &self.given_sum;
        // Rounded shares may add up to a hair over 1.
        let value = self.kept.clone().unwrap_or(if left.is_negative() { S::zero() } else { left });
        Coefficient { value, given: self.given, given_size: self.given_sum.approximate() }
    }
}

type PacketOf<A> = Packet<<A as Arithmetic>::Value, <A as Arithmetic>::Scalar>;

/// The variables of every node. The caller decides when nodes update, and carries their messages.
///
/// Like slices, the methods panic on a node, variable or channel that is out of range.
#[derive(Clone)]
pub struct Network<V, S> {
    variables: usize,
    phases: usize,
    /// Each channel's variables, and whether nodes keep its newest messages.
    channels: Vec<(Vec<usize>, bool)>,
    /// Each variable's channel and its place there.
    places: Vec<(usize, usize)>,
    /// Node by node, each variable as it was last assigned.
    values: Vec<V>,
    splits: Vec<Split<S>>,
    /// Node by node, how many updates of each phase it has made.
    counts: Vec<u64>,
    /// For each node, the newest message of each channel and sender, in that order, for `latest`.
    heard: Vec<Vec<Packet<V, S>>>,
    sent: u64,
    registers: Vec<V>,
}

impl<V: Clone + Default, S: Scalar> Network<V, S> {
    /// `nodes` nodes that have not started.
    pub fn new(rule: &Rule, nodes: usize) -> Self {
        let variables = rule.variables().len();
        let mut places = vec![(usize::MAX, 0); variables];
        for (index, channel) in rule.channels().iter().enumerate() {
            channel
                .carries
                .iter()
                .enumerate()
                .for_each(|(place, &variable)| places[variable] = (index, place));
        }
        let mut network = Self {
            variables,
            phases: rule.phases().len(),
            channels: rule
                .channels()
                .iter()
                .map(|channel| (channel.carries.clone(), channel.keeps_latest))
                .collect(),
            places,
            values: Vec::new(),
            splits: Vec::new(),
            counts: Vec::new(),
            heard: Vec::new(),
            sent: 0,
            registers: Vec::new(),
        };
        network.grow(nodes);
        network
    }

    /// Adds nodes until there are at least `nodes`.
    #[inline]
    pub fn grow(&mut self, nodes: usize) {
        if nodes > self.heard.len() {
            self.values.resize(nodes * self.variables, V::default());
            self.splits.resize(nodes * self.variables, Split::none());
            self.counts.resize(nodes * self.phases, 0);
            self.heard.resize(nodes, Vec::new());
        }
    }

    /// A node's variable as it was last assigned.
    #[inline]
    pub fn value(&self, node: usize, variable: usize) -> &V {
        &self.values[node * self.variables + variable]
    }

    /// The same, to change.
    #[inline]
    pub fn value_mut(&mut self, node: usize, variable: usize) -> &mut V {
        &mut self.values[node * self.variables + variable]
    }

    /// How many updates of a phase a node has made.
    #[inline]
    pub fn count(&self, node: usize, phase: usize) -> u64 {
        self.counts[node * self.phases + phase]
    }

    /// Runs a start or an update, which uses `messages`. `input(variable, out)` supplies each input.
    #[inline]
    pub fn update<A: Arithmetic<Value = V, Scalar = S>>(
        &mut self,
        arithmetic: &mut A,
        node: usize,
        program: &Program,
        messages: &[PacketOf<A>],
        mut input: impl FnMut(usize, &mut V),
    ) {
        let mut registers = std::mem::take(&mut self.registers);
        let length = program.instructions().len();
        if registers.len() < length {
            registers.resize(length, V::default());
        }
        let inputs = program.assignments().iter().take_while(|assignment| assignment.term.is_none());
        let first = inputs.map(|set| input(set.variable, &mut registers[set.register()])).count();
        self.evaluate(arithmetic, node, program, messages, first..length, &mut registers);
        self.commit(node, program, messages, &mut registers);
        self.registers = registers;
    }

    /// Runs some of a program's instructions into `registers`, and changes no node. The registers of
    /// inputs are left as they are.
    #[inline]
    pub fn evaluate<A: Arithmetic<Value = V, Scalar = S>>(
        &self,
        arithmetic: &mut A,
        node: usize,
        program: &Program,
        messages: &[PacketOf<A>],
        instructions: Range<usize>,
        registers: &mut [V],
    ) {
        for index in instructions {
            let (filled, rest) = registers.split_at_mut(index);
            let out = &mut rest[0];
            match program.instructions()[index] {
                Instruction::Input(_) => {}
                Instruction::Number(number) => arithmetic.number(number, out),
                Instruction::Count => {
                    let made = program.phase.map_or(0, |phase| self.count(node, phase));
                    arithmetic.number((made + u64::from(program.counts)) as f64, out);
                }
                Instruction::Previous(variable) => arithmetic.copy(self.value(node, variable), out),
                Instruction::Copy(register) => arithmetic.copy(&filled[register], out),
                Instruction::Gradient(point) => arithmetic.gradient(node, &filled[point], out),
                Instruction::Rho(first, last) => arithmetic.rho(&filled[first], &filled[last], out),
                Instruction::Clip(value, low, high) => {
                    arithmetic.clip(&filled[value], [low, high].map(|limit| Some(&filled[limit?])), out);
                }
                Instruction::Binary(operator, left, right) => {
                    arithmetic.binary(operator, &filled[left], &filled[right], out);
                }
                Instruction::Mix(mixer, variable) => {
                    self.mix(arithmetic, node, mixer, variable, messages, out)
                }
            }
        }
    }

    /// Out of line, since a loop that holds this is costly to enter.
    #[inline(never)]
    fn mix<A: Arithmetic<Value = V, Scalar = S>>(
        &self,
        arithmetic: &mut A,
        node: usize,
        mixer: Mixer,
        variable: usize,
        messages: &[PacketOf<A>],
        out: &mut V,
    ) {
        self.parts(node, mixer, variable, messages, |part| match (mixer, part.message) {
            (Mixer::Largest, None) => arithmetic.copy(part.value, out),
            (Mixer::Largest, Some(_)) => arithmetic.raise(part.value, out),
            (_, None) => arithmetic.scale(&part.coefficient, part.value, out),
            (_, Some(_)) => arithmetic.add_scaled(&part.coefficient, part.value, out),
        });
    }

    /// Makes the evaluated `registers` a node's new values. They are left with stale ones.
    #[inline]
    pub fn commit(&mut self, node: usize, program: &Program, messages: &[Packet<V, S>], registers: &mut [V]) {
        for assignment in program.assignments() {
            let slot = node * self.variables + assignment.variable;
            std::mem::swap(&mut self.values[slot], &mut registers[assignment.register()]);
            self.splits[slot] = Split::none();
        }
        if let Some(phase) = program.phase {
            self.counts[node * self.phases + phase] += u64::from(program.counts);
        }
        let heard = &mut self.heard[node];
        for message in messages.iter().filter(|message| self.channels[message.channel].1) {
            match heard.binary_search_by_key(&(message.channel, message.from), |old| (old.channel, old.from))
            {
                Ok(place) if heard[place].order <= message.order => heard[place] = message.clone(),
                Ok(_) => {}
                Err(place) => heard.insert(place, message.clone()),
            }
        }
    }

    /// Shows `visit` the terms of a mixed value, the node's own first.
    #[inline]
    pub fn parts<'a>(
        &'a self,
        node: usize,
        mixer: Mixer,
        variable: usize,
        messages: &'a [Packet<V, S>],
        mut visit: impl FnMut(Part<'a, V, S>),
    ) {
        let ((channel, place), own) = (self.places[variable], self.value(node, variable));
        let used = messages.iter().filter(|message| message.channel == channel);
        let mut part = |message: Option<&'a Packet<V, S>>, coefficient| {
            visit(Part {
                message,
                coefficient,
                value: message.map_or(own, |message| &message.content[place].0),
            });
        };
        match mixer {
            Mixer::Push => {
                part(None, self.splits[node * self.variables + variable].kept());
                used.for_each(|message| {
                    part(Some(message), given_or(&message.share, &message.content[place].1))
                });
            }
            Mixer::Largest => {
                std::iter::once(None)
                    .chain(used.map(Some))
                    .for_each(|message| part(message, given_or(&None, &S::one())));
            }
            // Sorting is only needed where a sender may appear twice.
            Mixer::Pull if has_distinct_senders(used.clone()) => weigh(used, part),
            Mixer::Pull => weigh(newest(used).into_iter(), part),
            Mixer::Latest => {
                let heard = self.heard[node].iter().filter(|message| message.channel == channel);
                weigh(newest(heard.chain(used)).into_iter(), part);
            }
        }
    }

    /// Sends a channel's variables once for each of `shares`, where `None` is the equal share. The
    /// result stands for each of those messages, once the caller has set its `share`.
    #[inline]
    pub fn send(
        &mut self,
        node: usize,
        channel: usize,
        shares: impl IntoIterator<Item = Option<S>>,
    ) -> Packet<V, S> {
        let mut new = Split::<S>::none();
        for share in shares {
            new.sends += 1;
            new.given += usize::from(share.is_some());
            new.given_sum += share.unwrap_or_else(S::zero);
        }
        let content = self.channels[channel].0.iter().map(|&variable| {
            let split = &mut self.splits[node * self.variables + variable];
            (split.sends, split.given) = (split.sends + new.sends, split.given + new.given);
            split.given_sum += &new.given_sum;
            (self.values[node * self.variables + variable].clone(), S::one() / S::count(split.parts()))
        });
        self.sent += 1;
        Packet {
            from: node,
            channel,
            order: self.sent,
            share: None,
            weight: None,
            content: content.collect(),
        }
    }

    /// Declares how many sends will carry a variable's present value, where they follow several updates.
    pub fn expect_sends(&mut self, node: usize, variable: usize, sends: usize) {
        self.splits[node * self.variables + variable].expected = sends;
    }

    /// How many sends have carried a variable's present value.
    pub fn sends(&self, node: usize, variable: usize) -> usize {
        self.splits[node * self.variables + variable].sends
    }

    /// The share of a variable that its node has not sent.
    pub fn kept(&self, node: usize, variable: usize) -> S {
        self.splits[node * self.variables + variable].kept().value
    }

    /// Overrides the share of a variable that its node kept, or with `None` restores it.
    pub fn set_kept(&mut self, node: usize, variable: usize, kept: Option<S>) {
        self.splits[node * self.variables + variable].kept = kept;
    }

    /// Overrides how many updates of a phase a node has made.
    pub fn set_count(&mut self, node: usize, phase: usize, count: u64) {
        self.counts[node * self.phases + phase] = count;
    }
}

#[inline]
fn given_or<S: Scalar>(given: &Option<S>, equal: &S) -> Coefficient<S> {
    match given {
        Some(given) => Coefficient { value: given.clone(), given: 1, given_size: given.approximate().abs() },
        None => Coefficient { value: equal.clone(), given: 0, given_size: 0.0 },
    }
}

/// A quick test that may miss distinct senders, but never passes a repeated one.
#[inline]
fn has_distinct_senders<'a, V: 'a, S: 'a>(mut messages: impl Iterator<Item = &'a Packet<V, S>>) -> bool {
    let mut seen = 0u128;
    messages.all(|message| {
        let bit = 1 << (message.from % 128);
        let is_new = seen & bit == 0;
        seen |= bit;
        is_new
    })
}

/// Each sender's newest message.
fn newest<'a, V, S>(messages: impl Iterator<Item = &'a Packet<V, S>>) -> Vec<&'a Packet<V, S>> {
    let mut messages: Vec<_> = messages.collect();
    // Of two copies of one message, the later has the weight that counts.
    messages.reverse();
    messages.sort_by_key(|message| (message.from, std::cmp::Reverse(message.order)));
    messages.dedup_by_key(|message| message.from);
    messages
}

/// Gives each message its weight, and the node itself what is left of 1.
#[inline]
fn weigh<'a, V: 'a, S: Scalar>(
    messages: impl Iterator<Item = &'a Packet<V, S>> + Clone,
    mut part: impl FnMut(Option<&'a Packet<V, S>>, Coefficient<S>),
) {
    let equal = S::one() / S::count(messages.clone().count() + 1);
    let mut own = given_or(&None, &S::one());
    for weight in messages.clone().map(|message| given_or(&message.weight, &equal)) {
        own.value -= weight.value;
        (own.given, own.given_size) = (own.given + weight.given, own.given_size + weight.given_size);
    }
    part(None, own);
    messages.for_each(|message| part(Some(message), given_or(&message.weight, &equal)));
}
