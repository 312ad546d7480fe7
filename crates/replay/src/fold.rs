//! The fold over a run's turns.

use asyspa_problems::Problem;
use asyspa_rule::{Assignment, Instruction, Mixer, Network, Program, Rule, Term};
use rustc_hash::FxHashMap;

use crate::bounds::Bounds;
use crate::check::{Checker, Frame};
use crate::{Bounded, Check, Precision, Setup, Tally, Turn};

/// A step that is logged as 0, in a format at least this fine, was not taken.
const SURELY_ZERO: f64 = 2e-6;
/// The most values of k that are tried against a step.
const MOST_COUNTS: u64 = 64;

/// A message as the replay carries it.
pub type BoundedPacket = asyspa_rule::Packet<Bounded, f64>;

/// How a hypothesis about the program changes one update. The default changes nothing.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub struct Variation<'a> {
    /// Other equations for the same variables.
    pub rule: Option<&'a Rule>,
    /// Another node, whose function the gradient is of.
    pub function: Option<usize>,
    /// Whether the update also used a message whose content is not known.
    pub blind: bool,
}

/// Whether an update took a step.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reading {
    Steps,
    Mixes,
    /// Its values fit an update that only mixes, and perhaps one with a vanishing step too.
    SeemsToMix,
    /// Its step prints as 0, and nothing shows whether it was taken.
    MayStep,
}

/// The state of a replay: the nodes' variables, the messages in flight, and the tallies so far.
#[derive(Clone)]
pub struct Replay<'a> {
    setup: Setup<'a>,
    network: Network<Bounded, f64>,
    bounds: Bounds<'a>,
    frame: Frame,
    reading: Reading,
    /// By turn and channel, each broadcast with the number of its messages that are still to be used.
    in_flight: FxHashMap<(u64, usize), (BoundedPacket, usize)>,
    inbox: Vec<BoundedPacket>,
    nodes: Vec<NodeState>,
    /// For each variable on a cumulative channel, the largest running sum of any node.
    running_sums: Vec<f64>,
    tallies: Vec<Tally>,
    step: Option<usize>,
    grad: Option<usize>,
    smooth: Option<(&'a Problem, f64)>,
}

#[derive(Clone, Default)]
struct NodeState {
    updates: u64,
    /// For each phase, the number of updates of which the log does not tell whether they raised k.
    count_doubts: Vec<u64>,
    /// Whether `latest` remembers a message whose content is not known.
    blind: bool,
    running_sums: Vec<f64>,
}

/// A turn that has been evaluated and checked.
pub struct Evaluated<'a> {
    program: &'a Program,
    frame: &'a Frame,
}

impl Evaluated<'_> {
    /// Its comparisons, in the order of the equations.
    #[inline]
    pub fn checks(&self) -> &[Check] {
        &self.frame.checks
    }

    /// The new value of a variable that it assigns: as logged, or else as computed or recovered.
    #[inline]
    pub fn value(&self, variable: usize) -> Option<&Bounded> {
        Some(&self.frame.registers[self.program.assignment_of(variable)?.register()])
    }

    /// A mixed value as the program had it, and as the messages give it. They differ where a logged
    /// value is sharper than the messages, or contradicts them.
    #[inline]
    pub fn mixed(&self, mixer: Mixer, variable: usize) -> Option<[&Bounded; 2]> {
        let register = self.program.register_of(&Term::Mixed(mixer, variable))?;
        let (held, replaced) = (&self.frame.registers[register], &self.frame.replaced);
        Some([held, replaced.iter().find(|(other, _)| *other == register).map_or(held, |(_, given)| given)])
    }

    /// The point at which it takes a gradient, and that gradient.
    #[inline]
    pub fn gradient(&self) -> Option<[&Bounded; 2]> {
        self.program.instructions().iter().enumerate().find_map(
            |(register, instruction)| match *instruction {
                Instruction::Gradient(point) => {
                    Some([&self.frame.registers[point], &self.frame.registers[register]])
                }
                _ => None,
            },
        )
    }
}

impl<'a> Replay<'a> {
    /// A replay that has seen nothing. Nodes are added as they appear.
    pub fn new(setup: Setup<'a>) -> Self {
        let (rule, variables) = (setup.rule, setup.rule.variables().len());
        let computed = setup.problem.filter(|_| !setup.blames_implied && setup.gradient_stride <= 1);
        let is_cumulative = rule.channels().iter().any(|channel| channel.cumulative);
        let mut frame = Frame::default();
        frame.scales = vec![0.0; variables];
        Self {
            network: Network::new(rule, 0),
            bounds: Bounds::new(&setup),
            frame,
            reading: Reading::Steps,
            in_flight: FxHashMap::default(),
            inbox: Vec::new(),
            nodes: Vec::new(),
            running_sums: vec![0.0; if is_cumulative { variables } else { 0 }],
            tallies: vec![Tally::default(); variables],
            step: rule.variable("step"),
            grad: rule.variable("grad"),
            smooth: computed.and_then(|problem| Some((problem, problem.curvature().1?))),
            setup,
        }
    }

    /// What it was told about the run.
    pub fn setup(&self) -> &Setup<'a> {
        &self.setup
    }

    /// Goes on with another precision, as when later values show more digits than the first did.
    pub fn set_precision(&mut self, precision: Precision) {
        self.bounds.set_precision(&precision);
        self.setup.precision = precision;
    }

    /// The comparisons so far, for each of the rule's variables.
    pub fn tallies(&self) -> &[Tally] {
        &self.tallies
    }

    /// The nodes' variables.
    pub fn network(&self) -> &Network<Bounded, f64> {
        &self.network
    }

    /// Replays the next turn, and shows it to `visit`. A node's start must come before its updates.
    #[inline]
    pub fn take(&mut self, turn: &Turn, visit: impl FnOnce(&Evaluated<'_>)) {
        let mut inbox = std::mem::take(&mut self.inbox);
        for used in &turn.used {
            if let Some(mut message) = self.receive(used.turn, used.channel) {
                (message.share, message.weight) = (used.share, used.weight);
                inbox.push(message);
            }
        }
        let blind = turn.blind || inbox.len() < turn.used.len();
        self.choose_reading(turn, &inbox, Variation::default(), blind, true);
        visit(&Evaluated { program: self.program(self.setup.rule, turn), frame: &self.frame });
        for check in &mut self.frame.checks {
            self.tallies[check.variable].record(check, turn.number, turn.phase.is_some());
        }
        if let (Reading::Mixes | Reading::SeemsToMix, Some(step)) = (self.reading, self.step) {
            self.tallies[step].skipped += 1;
        }
        let mut in_flight = std::mem::take(&mut self.in_flight);
        self.commit(turn, &inbox, Variation::default(), |message, sends| {
            in_flight.insert((turn.number, message.channel), (message, sends));
        });
        inbox.clear();
        (self.inbox, self.in_flight) = (inbox, in_flight);
    }

    /// Takes one message of a broadcast out of flight. Call it too for one that will never be used.
    #[inline]
    pub fn receive(&mut self, turn: u64, channel: usize) -> Option<BoundedPacket> {
        let std::collections::hash_map::Entry::Occupied(mut entry) = self.in_flight.entry((turn, channel))
        else {
            return None;
        };
        entry.get_mut().1 -= 1;
        Some(if entry.get().1 == 0 { entry.remove().0 } else { entry.get().0.clone() })
    }

    /// Evaluates a turn on the caller's own `messages`, and changes nothing until [`Self::commit`].
    /// With `kept`, that is the share of each pushed variable that the node kept.
    pub fn evaluate<'s>(
        &'s mut self,
        turn: &Turn,
        messages: &[BoundedPacket],
        kept: Option<f64>,
        variation: Variation<'s>,
    ) -> Evaluated<'s> {
        self.meet(turn.node);
        let variables = 0..self.tallies.len();
        variables.clone().for_each(|variable| self.network.set_kept(turn.node, variable, kept));
        self.choose_reading(turn, messages, variation, turn.blind || variation.blind, false);
        variables.for_each(|variable| self.network.set_kept(turn.node, variable, None));
        Evaluated {
            program: self.program(variation.rule.unwrap_or(self.setup.rule), turn),
            frame: &self.frame,
        }
    }

    /// Makes the turn that was last evaluated final, and hands `send` the message of each channel that it
    /// sends, with the number of its sends.
    #[inline]
    pub fn commit(
        &mut self,
        turn: &Turn,
        messages: &[BoundedPacket],
        variation: Variation<'_>,
        mut send: impl FnMut(BoundedPacket, usize),
    ) {
        let (node, rule) = (turn.node, self.setup.rule);
        let program = self.program(variation.rule.unwrap_or(rule), turn);
        if self.reading == Reading::SeemsToMix {
            let stays = |set: &&Assignment| {
                set.term == Some(Term::Previous(set.variable)) && turn.values[set.variable].is_empty()
            };
            program
                .assignments()
                .iter()
                .filter(stays)
                .for_each(|set| self.frame.registers[set.register()].forget());
        }
        self.network.commit(node, program, messages, &mut self.frame.registers);
        if let Some(phase) = turn.phase {
            let state = &mut self.nodes[node];
            state.updates += 1;
            state.blind |= turn.blind && rule.channels().iter().any(|channel| channel.keeps_latest);
            state.count_doubts[phase] +=
                u64::from(matches!(self.reading, Reading::SeemsToMix | Reading::MayStep));
            if self.reading == Reading::MayStep {
                self.network.set_count(node, phase, self.network.count(node, phase) - 1);
            }
            self.bounds.steps.iter_mut().for_each(|steps| steps.allow_update(self.nodes.len()));
        }
        for (index, channel) in rule.channels().iter().enumerate() {
            let shares = turn.sent.iter().filter(|sent| sent.channel == index).map(|sent| sent.share);
            let sends = shares.clone().count();
            if sends == 0 {
                continue;
            }
            for &(variable, later) in
                turn.later_sends.iter().filter(|(variable, _)| channel.pushed.contains(variable))
            {
                self.network.expect_sends(node, variable, self.network.sends(node, variable) + sends + later);
            }
            for &variable in channel.pushed.iter().filter(|_| channel.cumulative) {
                let own = &mut self.nodes[node].running_sums[variable];
                *own += self.network.value(node, variable).size().max(0.0);
                self.running_sums[variable] = self.running_sums[variable].max(*own);
            }
            send(self.network.send(node, index, shares), sends);
        }
    }

    #[inline]
    fn meet(&mut self, node: usize) {
        if node >= self.nodes.len() {
            let (phases, sums) = (self.setup.rule.phases().len(), self.running_sums.len());
            let new = NodeState {
                count_doubts: vec![0; phases],
                running_sums: vec![0.0; sums],
                ..NodeState::default()
            };
            self.nodes.resize(node + 1, new);
            self.network.grow(node + 1);
        }
    }

    #[inline]
    fn program<'r>(&self, rule: &'r Rule, turn: &Turn) -> &'r Program {
        let phase = rule.phase(turn.phase);
        let mixes = matches!(self.reading, Reading::Mixes | Reading::SeemsToMix);
        phase.mixing_only().filter(|_| mixes).unwrap_or(phase.program())
    }

    /// Decides whether an update took a step, and leaves the frame evaluated accordingly.
    #[inline]
    fn choose_reading(
        &mut self,
        turn: &Turn,
        messages: &[BoundedPacket],
        variation: Variation<'_>,
        blind: bool,
        describes: bool,
    ) {
        self.meet(turn.node);
        let phase = variation.rule.unwrap_or(self.setup.rule).phase(turn.phase);
        let logged = |variable: Option<usize>| turn.values[variable?].first().copied();
        let (step, grad) = (logged(self.step), logged(self.grad));
        let read =
            |replay: &mut Self, reading| replay.read(turn, messages, variation, reading, blind, describes);
        let Some(step_variable) = self.step.filter(|_| phase.mixing_only().is_some()) else {
            return read(self, Reading::Steps);
        };
        if grad.is_none() && step.is_none_or(|step| step == 0.0) {
            if step.is_some() {
                let is_sure = self.setup.precision.variables[step_variable].error(0.0) < SURELY_ZERO || {
                    read(self, Reading::Steps);
                    self.has_failed(step_variable)
                };
                if is_sure {
                    return read(self, Reading::Mixes);
                }
            }
            let moved = moved_by(phase.program(), step_variable);
            let shows_step = |variable: usize| variable != step_variable && moved >> variable & 1 == 1;
            let fits = |replay: &Self, also: Option<usize>| {
                let is_relevant = |check: &&Check| shows_step(check.variable) || Some(check.variable) == also;
                let mut checks = replay.frame.checks.iter().filter(is_relevant).peekable();
                checks.peek().is_some() && checks.all(|check| !check.fails())
            };
            if (0..turn.values.len())
                .any(|variable| shows_step(variable) && !turn.values[variable].is_empty())
            {
                self.read(turn, messages, variation, Reading::SeemsToMix, blind, false);
                // What a mixing update leaves alone must not have changed either.
                let mut kept =
                    self.program(variation.rule.unwrap_or(self.setup.rule), turn).assignments().iter();
                let has_changed = kept.any(|set| {
                    set.term == Some(Term::Previous(set.variable)) && self.has_failed(set.variable)
                });
                if fits(self, None) && !self.has_failed(step_variable) && !has_changed {
                    read(self, Reading::Steps);
                    if !fits(self, self.grad) || self.has_failed(step_variable) {
                        read(self, Reading::SeemsToMix);
                    }
                    return;
                }
            } else if step.is_some() {
                return read(self, Reading::MayStep);
            }
        }
        read(self, Reading::Steps);
        let Some(phase) = turn.phase else { return };
        let doubt = self.nodes[turn.node].count_doubts[phase];
        if (1..=MOST_COUNTS).contains(&doubt)
            && self.frame.checks.iter().any(|check| check.variable == step_variable)
        {
            self.narrow_count(turn.node, phase, step_variable, |replay| read(replay, Reading::Steps));
        }
    }

    /// Finds out from a step how many of the node's doubtful updates raised k.
    fn narrow_count(&mut self, node: usize, phase: usize, step: usize, read: impl Fn(&mut Self)) {
        let (least, doubt) =
            (self.network.count(node, phase), std::mem::take(&mut self.nodes[node].count_doubts[phase]));
        let mut fits = |count: &u64| {
            self.network.set_count(node, phase, *count);
            read(self);
            self.frame.checks.iter().any(|check| check.variable == step && !check.fails())
        };
        let fitting: Vec<u64> = (least..=least + doubt).filter(&mut fits).collect();
        let (first, last) =
            (fitting.first().map_or(least, |first| *first), fitting.last().map_or(least, |last| *last));
        self.network.set_count(node, phase, first);
        self.nodes[node].count_doubts[phase] = last - first;
        read(self);
    }

    fn has_failed(&self, variable: usize) -> bool {
        self.frame.checks.iter().any(|check| check.variable == variable && check.fails())
    }

    #[inline]
    fn read(
        &mut self,
        turn: &Turn,
        messages: &[BoundedPacket],
        variation: Variation<'_>,
        reading: Reading,
        blind: bool,
        describes: bool,
    ) {
        self.reading = reading;
        let (state, stride) = (&self.nodes[turn.node], self.setup.gradient_stride);
        self.bounds.count_doubt = turn.phase.map_or(0, |phase| state.count_doubts[phase]);
        let is_sampled = stride == 1 || (stride > 1 && state.updates.is_multiple_of(stride));
        let mut checker = Checker {
            program: self.program(variation.rule.unwrap_or(self.setup.rule), turn),
            setup: &self.setup,
            network: &self.network,
            bounds: &mut self.bounds,
            frame: &mut self.frame,
            turn,
            messages,
            step: self.step,
            problem: self.setup.problem.filter(|_| is_sampled).zip(variation.function.or(Some(turn.node))),
            smooth: self.smooth.filter(|_| variation.function.is_none()),
            running_sums: &self.running_sums,
            tallies: describes.then_some(&self.tallies),
            blind: blind || state.blind,
            disturbed: false,
        };
        checker.run();
    }
}

/// One bit for each variable that `variable` goes into, itself included.
fn moved_by(program: &Program, variable: usize) -> u64 {
    let mut moved = 1 << variable;
    for assignment in program.assignments() {
        let is_moved = |other: &Assignment| {
            moved >> other.variable & 1 == 1 && assignment.reads.contains(&other.register())
        };
        moved |= u64::from(program.assignments().iter().any(is_moved)) << assignment.variable;
    }
    moved
}
