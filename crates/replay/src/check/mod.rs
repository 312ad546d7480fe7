//! Evaluates one turn, and compares each value that it logs with its equation.

mod describe;
mod judge;
mod recover;

use asyspa_problems::Problem;
use asyspa_rule::{Assignment, Instruction, Network, Program};

use crate::bounds::Bounds;
use crate::{Bounded, BoundedPacket, Check, Origin, Setup, Tally, Turn};

/// What evaluating a turn leaves, and the buffers that it reuses.
#[derive(Clone, Default)]
pub(crate) struct Frame {
    pub registers: Vec<Bounded>,
    pub checks: Vec<Check>,
    /// Mixed values as the messages gave them, where the logged values have replaced them since.
    pub replaced: Vec<(usize, Bounded)>,
    /// The largest logged size of each variable so far.
    pub scales: Vec<f64>,
    logged: Bounded,
    spare: Vec<Bounded>,
}

/// The check of one turn against one of the rule's programs.
pub(crate) struct Checker<'a, 'b> {
    pub setup: &'a Setup<'b>,
    pub network: &'a Network<Bounded, f64>,
    pub bounds: &'a mut Bounds<'b>,
    pub frame: &'a mut Frame,
    pub turn: &'a Turn,
    pub messages: &'a [BoundedPacket],
    pub program: &'a Program,
    /// The variable `step`.
    pub step: Option<usize>,
    /// If this turn's gradient is checked, the problem and the node whose function it must be of.
    pub problem: Option<(&'b Problem, usize)>,
    /// The problem and its Lipschitz constant, if an unlogged gradient is computed.
    pub smooth: Option<(&'b Problem, f64)>,
    /// For each variable on a cumulative channel, how large its running sums may be.
    pub running_sums: &'a [f64],
    /// A mismatch is described in full only if its variable's tally can keep another.
    pub tallies: Option<&'a [Tally]>,
    /// Whether the turn used a message whose content is not known, so that no mixed value is.
    pub blind: bool,
    /// Whether a value has shown that the program's messages were not the logged ones.
    pub disturbed: bool,
}

/// What a comparison is about: an equation, the register with the expected value, and whom to blame.
#[derive(Clone, Copy)]
struct Subject<'a> {
    assignment: &'a Assignment,
    register: usize,
    /// The logged variable that implies it, if it is not logged itself.
    implied_by: Option<usize>,
    /// The variable under which a mismatch is reported.
    blamed: usize,
}

impl<'a> Checker<'a, '_> {
    #[inline]
    pub fn run(&mut self) {
        let length = self.program.instructions().len();
        if self.frame.registers.len() < length {
            self.frame.registers.resize(length, Bounded::default());
        }
        self.frame.checks.clear();
        self.frame.replaced.clear();
        let mut logged = std::mem::take(&mut self.frame.logged);
        for assignment in self.program.assignments() {
            self.assign(assignment, &mut logged);
        }
        self.frame.logged = logged;
    }

    /// `logged` is a buffer.
    #[inline]
    fn assign(&mut self, assignment: &'a Assignment, logged: &mut Bounded) {
        let (variable, register) = (assignment.variable, assignment.register());
        let entries = &self.turn.values[variable];
        let origin = Origin { line: self.turn.line, logged: !entries.is_empty() };
        let is_logged_gradient = origin.logged && self.is_gradient(register);
        self.bounds.smooth = self.smooth.filter(|_| !is_logged_gradient);
        match assignment.term {
            Some(_) => self.evaluate(assignment),
            None => self.frame.registers[register].forget(),
        }
        if origin.logged {
            logged.entries.set(entries);
            let size = logged.entries.peak();
            logged.settle_at(size, self.setup.precision.variables[variable].error(size), 0.0);
            if logged.is_known() && assignment.term.is_some() {
                self.frame.scales[variable] = self.frame.scales[variable].max(size);
                self.compare(assignment, logged);
            }
            self.frame.registers[register].take_from(logged);
        }
        self.frame.registers[register].origin = origin;
    }

    #[inline]
    fn evaluate(&mut self, assignment: &Assignment) {
        if !(self.blind || self.disturbed) && self.running_sums.is_empty() {
            return self.execute(assignment.instructions.clone());
        }
        for register in assignment.instructions.clone() {
            self.execute(register..register + 1);
            let Instruction::Mix(_, variable) = self.program.instructions()[register] else { continue };
            let mixed = &mut self.frame.registers[register];
            if let Some(&total) = self.running_sums.get(variable).filter(|total| **total > 0.0) {
                mixed.error += self.messages.len() as f64 * self.bounds.running_sum_error(total);
            }
            if self.blind {
                mixed.forget();
            } else if self.disturbed {
                mixed.doubt = f64::INFINITY;
            }
        }
    }

    #[inline]
    fn execute(&mut self, instructions: std::ops::Range<usize>) {
        let (node, registers) = (self.turn.node, &mut self.frame.registers);
        self.network.evaluate(self.bounds, node, self.program, self.messages, instructions, registers);
    }

    #[inline]
    fn compare(&mut self, assignment: &'a Assignment, logged: &mut Bounded) {
        let (variable, register) = (assignment.variable, assignment.register());
        let subject = Subject { assignment, register, implied_by: None, blamed: variable };
        let step =
            self.step.filter(|&step| !self.is_logged(step)).and_then(|_| self.step_read_by(assignment));
        let (difference, tolerance) = self.misfit(register, logged);
        let passes = if self.is_gradient(register) {
            self.judge_gradient(subject, logged)
        } else if difference <= tolerance {
            self.judge_misfit(subject, logged, (difference, tolerance));
            step.inspect(|step| self.credit_step(step, assignment, difference, tolerance));
            self.sharpen(assignment, logged);
            true
        } else if step.is_some_and(|step| self.recover_step(step, subject, logged)) {
            true
        } else if self.frame.registers[register].is_known() {
            self.judge(subject, logged)
        } else {
            self.infer(assignment, logged, variable);
            self.judge_sign(subject, logged)
        };
        if !passes {
            logged.doubt = self.frame.checks.last().map_or(0.0, |check| check.difference + check.tolerance);
            self.distrust(assignment, logged);
        }
    }

    #[inline]
    fn is_logged(&self, variable: usize) -> bool {
        !self.turn.values[variable].is_empty()
    }

    #[inline]
    fn is_gradient(&self, register: usize) -> bool {
        matches!(self.program.instructions()[register], Instruction::Gradient(_))
    }

    /// The assignment of `step`, if `assignment` reads it.
    #[inline]
    fn step_read_by(&self, assignment: &Assignment) -> Option<&'a Assignment> {
        let step = self.program.assignment_of(self.step?)?;
        assignment.reads.contains(&step.register()).then_some(step)
    }
}
