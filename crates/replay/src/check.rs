//! Evaluates one turn, and compares each value that it logs with its equation.

use asyspa_model::vector::norm;
use asyspa_problems::{Objective, Problem};
use asyspa_rule::{Assignment, Instruction, Network, Operator, Program, Term};

use crate::bounds::Bounds;
use crate::mismatch::first_entries;
use crate::solve::Unknown;
use crate::{Bounded, Check, Contribution, Message, Mismatch, Operand, Origin, Residual, Setup, Tally, Turn};

/// A tolerance above this part of a value is coarse: a step that is lost in it has not been checked.
const COARSE: f64 = 1e-4;
/// An operand is worth recovering where the logged result is this many times sharper than the computed one.
const SHARPER: f64 = 4.0;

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

/// One turn, read as one program.
pub(crate) struct Checker<'a, 'b> {
    pub setup: &'a Setup<'b>,
    pub network: &'a Network<Bounded, f64>,
    pub bounds: &'a mut Bounds<'b>,
    pub frame: &'a mut Frame,
    pub turn: &'a Turn,
    pub messages: &'a [Message],
    pub program: &'a Program,
    /// The variable `step`.
    pub step: Option<usize>,
    /// The problem, if this turn's gradient is checked, and whose function it is checked against.
    pub problem: Option<(&'b Problem, usize)>,
    /// The problem and its Lipschitz constant, if an unlogged gradient is computed.
    pub smooth: Option<(&'b Problem, f64)>,
    /// For each variable on a cumulative channel, how large its running sums may be.
    pub running_sums: &'a [f64],
    /// Mismatches are described while these have room.
    pub tallies: Option<&'a [Tally]>,
    pub blind: bool,
    /// Whether a value has shown that the program's messages were not the logged ones.
    pub disturbed: bool,
}

/// A value that is judged, and what it says about.
#[derive(Clone, Copy)]
struct Subject<'a> {
    assignment: &'a Assignment,
    register: usize,
    /// The logged variable that implies it, if it is not logged itself.
    implied_by: Option<usize>,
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
        for assignment in self.program.assignments() {
            self.assign(assignment);
        }
    }

    #[inline]
    fn assign(&mut self, assignment: &'a Assignment) {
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
            let mut logged = std::mem::take(&mut self.frame.logged);
            logged.fill(entries.iter().copied());
            let size = crate::peak(entries.iter().copied());
            logged.settle_at(size, self.setup.precision.variables[variable].error(size), 0.0);
            if logged.is_known() && assignment.term.is_some() {
                self.frame.scales[variable] = self.frame.scales[variable].max(size);
                self.compare(assignment, &mut logged);
            }
            std::mem::swap(&mut self.frame.registers[register], &mut logged);
            self.frame.logged = logged;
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
        let step = self.step_read_by(assignment).filter(|step| !self.is_logged(step.variable));
        let (difference, tolerance) = self.misfit(register, logged);
        let passes = if self.is_gradient(register) {
            self.judge_gradient(subject, logged)
        } else if difference <= tolerance {
            self.judge(subject, logged);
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

    /// How far a value is from a register, or NaN, and how far it may be.
    #[inline]
    fn misfit(&self, register: usize, value: &Bounded) -> (f64, f64) {
        let expected = &self.frame.registers[register];
        let difference = if expected.is_known() { value.distance(expected) } else { f64::NAN };
        let errors = expected.error + value.error;
        (difference, if errors == 0.0 { 0.0 } else { errors + self.bounds.update.error(value.size) })
    }

    /// Compares a value with its register, which is known. Returns whether it passes.
    #[inline]
    fn judge(&mut self, subject: Subject<'a>, value: &Bounded) -> bool {
        let (difference, tolerance) = self.misfit(subject.register, value);
        let expected = &self.frame.registers[subject.register];
        let blunt = if Some(subject.assignment.variable) == self.step {
            expected.size > 0.0 && tolerance >= expected.size
        } else {
            tolerance > COARSE * value.size && self.is_lost_in(subject.assignment, tolerance)
        };
        let follows = difference <= tolerance + expected.doubt + value.doubt;
        self.record(
            subject,
            value,
            Check { variable: subject.blamed, difference, tolerance, follows, blunt, detail: None },
        )
    }

    /// Whether the step's effect on an equation, or else any value of its variable, is below `tolerance`.
    fn is_lost_in(&self, assignment: &Assignment, tolerance: f64) -> bool {
        let scale = self.step_effect(assignment).unwrap_or(self.frame.scales[assignment.variable]);
        scale > 0.0 && scale <= tolerance
    }

    /// The size of what an equation multiplies by the step, times the step.
    #[inline]
    fn step_effect(&self, assignment: &Assignment) -> Option<f64> {
        let step = self.step_read_by(assignment)?.register();
        let is_product = |&register: &usize| matches!(self.program.instructions()[register], Instruction::Binary(Operator::Multiply, a, b) if a == step || b == step);
        assignment.instructions.clone().find(is_product).map(|register| self.frame.registers[register].size)
    }

    /// An equation that holds with the step that the rule gives has checked that step too.
    #[inline]
    fn credit_step(&mut self, step: &Assignment, by: &Assignment, difference: f64, tolerance: f64) {
        if let Some(effect) = self.step_effect(by).filter(|effect| *effect > 0.0 && step.term.is_some()) {
            let (variable, blunt) = (step.variable, effect <= tolerance);
            self.frame.checks.push(Check {
                variable,
                difference,
                tolerance,
                follows: false,
                blunt,
                detail: None,
            });
        }
    }

    /// Finds the step that a logged value implies, and judges both. Returns whether any step fits.
    fn recover_step(&mut self, step: &'a Assignment, by: Subject<'a>, logged: &Bounded) -> bool {
        // In one dimension some step fits any value, which is no evidence against the step.
        let is_telling = logged.entries.len() > 1;
        let was_known = self.frame.registers[by.register].is_known();
        if was_known && !is_telling && !self.setup.blames_implied {
            return false;
        }
        let Some(mut implied) = self.solve(by.assignment, step.register(), logged) else { return false };
        self.try_out(by.assignment, step.register(), &mut implied);
        let (difference, tolerance) = self.misfit(by.register, logged);
        let fits = difference <= tolerance;
        if fits && is_telling {
            self.judge(by, logged);
        }
        if fits || was_known {
            self.try_out(by.assignment, step.register(), &mut implied);
        }
        if fits {
            let blamed = if is_telling || self.setup.blames_implied { step.variable } else { by.blamed };
            let subject =
                Subject { assignment: step, register: step.register(), implied_by: Some(by.blamed), blamed };
            let is_known = self.frame.registers[step.register()].is_known();
            let _ = if is_known { self.judge(subject, &implied) } else { self.judge_sign(subject, &implied) };
            self.adopt(step.register(), implied);
        }
        fits
    }

    /// Swaps `value` into a register, and evaluates an equation again.
    fn try_out(&mut self, assignment: &Assignment, register: usize, value: &mut Bounded) {
        value.origin = self.frame.registers[register].origin;
        std::mem::swap(&mut self.frame.registers[register], value);
        for register in assignment.instructions.clone() {
            if self.program.instructions()[register].operands().next().is_some() {
                self.execute(register..register + 1);
            }
        }
    }

    /// A step uphill is wrong for every ρ.
    fn judge_sign(&mut self, subject: Subject<'a>, value: &Bounded) -> bool {
        let (difference, tolerance) = (-value.number(), value.error);
        if !matches!(subject.assignment.term, Some(Term::Rho(_))) || difference <= tolerance {
            return true;
        }
        let follows = difference <= value.doubt;
        self.record(
            subject,
            value,
            Check { variable: subject.blamed, difference, tolerance, follows, blunt: false, detail: None },
        )
    }

    /// Tests whether a value is a subgradient at some point within the error of the register's argument.
    fn judge_gradient(&mut self, subject: Subject<'a>, value: &Bounded) -> bool {
        let Instruction::Gradient(argument) = self.program.instructions()[subject.register] else {
            return true;
        };
        let Some((problem, node)) = self.problem else { return true };
        let (point, dimension) = (&self.frame.registers[argument], problem.dimension());
        if point.entries().len() != dimension || value.entries.len() != dimension || node >= problem.nodes() {
            return true;
        }
        let summing = self.bounds.summing_error(node, norm(&value.entries));
        let allowed = |error: f64| (dimension as f64).sqrt() * error + summing;
        let distance = |error: f64| {
            problem.subgradient_error(
                node,
                &point.entries,
                self.bounds.reach(point, error, dimension),
                &value.entries,
            )
        };
        let (difference, tolerance) = (distance(point.error), allowed(value.error));
        if !(difference + tolerance).is_finite() {
            return true;
        }
        let is_in_doubt = difference > tolerance && point.doubt + value.doubt > 0.0;
        let follows = is_in_doubt
            && (point.doubt == f64::INFINITY || distance(point.widest()) <= allowed(value.widest()));
        if difference > tolerance {
            let mut expected = Bounded { entries: vec![0.0; dimension], ..Bounded::default() };
            problem.subgradient(node, &point.entries, &mut expected.entries);
            expected.settle(0.0, 0.0);
            self.adopt(subject.register, expected);
        }
        self.record(
            subject,
            value,
            Check { variable: subject.blamed, difference, tolerance, follows, blunt: false, detail: None },
        )
    }

    /// Recovers the one operand of an equation that is unknown, and so on down through its own equation.
    fn infer(&mut self, assignment: &'a Assignment, result: &Bounded, logged: usize) {
        let inner_gradients = assignment.instructions.clone().filter(|&register| self.is_gradient(register));
        let mut unknown = assignment.reads.iter().copied().chain(inner_gradients);
        let mut next = || unknown.find(|&register| !self.frame.registers[register].is_known());
        let (Some(register), None) = (next(), next()) else { return };
        let source = self.assignment_of(register);
        if source.is_some_and(|source| self.is_logged(source.variable) || Some(source.variable) == self.step)
        {
            return;
        }
        let Some(value) = self.solve(assignment, register, result) else { return };
        if self.is_gradient(register) {
            let assignment = source.unwrap_or(assignment);
            let blamed = if self.setup.blames_implied { assignment.variable } else { logged };
            self.judge_gradient(Subject { assignment, register, implied_by: Some(logged), blamed }, &value);
        } else if let Some(source) = source.filter(|source| source.term.is_some()) {
            self.infer(source, &value, logged);
        }
        self.adopt(register, value);
    }

    /// Takes unlogged operands from a logged result, where that is much sharper than the replay.
    #[inline]
    fn sharpen(&mut self, assignment: &'a Assignment, logged: &Bounded) {
        let computed = self.frame.registers[assignment.register()].error;
        if computed <= SHARPER * (logged.error + self.bounds.update.error(logged.size)) {
            return;
        }
        for &register in &assignment.reads {
            let is_carried =
                self.assignment_of(register).is_some_and(|source| !self.is_logged(source.variable));
            let sharper = (is_carried || self.is_mixed_again(assignment, register))
                .then(|| self.solve(assignment, register, logged))
                .flatten();
            match sharper {
                Some(value) if value.error < self.frame.registers[register].error => {
                    self.adopt(register, value)
                }
                unused => self.frame.spare.extend(unused),
            }
        }
    }

    /// After a mismatch, any unlogged operand may be the wrong one. A mixed value is then taken from the
    /// logged result, so that the equations after this one are judged by what the program had.
    fn distrust(&mut self, assignment: &'a Assignment, logged: &Bounded) {
        if self.is_gradient(assignment.register()) {
            return;
        }
        for &register in &assignment.reads {
            let operand = &mut self.frame.registers[register];
            if !operand.origin.logged
                && !matches!(self.program.instructions()[register], Instruction::Mix(..))
            {
                operand.doubt = f64::INFINITY;
            }
        }
        for &register in &assignment.reads {
            let Instruction::Mix(mixer, variable) = self.program.instructions()[register] else { continue };
            self.disturbed |= assignment.reads.len() == 1;
            let Some(implied) = self.solve(assignment, register, logged) else { continue };
            if let Some(detail) = self.frame.checks.last_mut().and_then(|check| check.detail.as_mut()) {
                let given = &self.frame.registers[register];
                let entries = first_entries(&implied)
                    .iter()
                    .zip(given.entries().iter().cycle())
                    .map(|(a, b)| a - b)
                    .collect();
                let operand =
                    detail.operands.iter().position(|operand| operand.term == Term::Mixed(mixer, variable));
                detail.residual =
                    operand.map(|operand| Residual { operand, entries, error: implied.error + given.error });
            }
            self.adopt(register, implied);
        }
    }

    fn solve(&mut self, assignment: &Assignment, register: usize, result: &Bounded) -> Option<Bounded> {
        let [mut value, mut scratch] = [(); 2].map(|()| self.frame.spare.pop().unwrap_or_default());
        value.clone_from(result);
        let is_number = self.assignment_of(register).is_some_and(|source| Some(source.variable) == self.step);
        let unknown = Unknown {
            program: self.program,
            assignment,
            registers: &self.frame.registers,
            register,
            is_number,
        };
        let solved = unknown.solve(self.bounds, &mut value, &mut scratch);
        self.frame.spare.push(scratch);
        if solved {
            return Some(value);
        }
        self.frame.spare.push(value);
        None
    }

    fn adopt(&mut self, register: usize, mut value: Bounded) {
        value.origin = self.frame.registers[register].origin;
        let old = std::mem::replace(&mut self.frame.registers[register], value);
        if matches!(self.program.instructions()[register], Instruction::Mix(..)) {
            self.frame.replaced.push((register, old));
        } else if self.frame.spare.len() < 4 {
            self.frame.spare.push(old);
        }
    }

    #[inline]
    fn record(&mut self, subject: Subject<'a>, value: &Bounded, mut check: Check) -> bool {
        let passes = !check.fails();
        if !passes && !check.follows && self.tallies.is_some_and(|tallies| !tallies[check.variable].is_full())
        {
            check.detail = self.describe(subject, value, &check).map(Box::new);
        }
        self.frame.checks.push(check);
        passes
    }

    #[cold]
    fn describe(&self, subject: Subject<'a>, value: &Bounded, check: &Check) -> Option<Mismatch> {
        let is_whole = subject.register == subject.assignment.register();
        let whole = subject.assignment.term.as_ref()?;
        let term =
            if is_whole { whole } else { whole.parts().find(|part| matches!(part, Term::Gradient(_)))? };
        let mut operands: Vec<Operand> = Vec::new();
        for part in term.parts() {
            if operands.iter().all(|operand| operand.term != *part) {
                operands.extend(self.operand(part));
            }
        }
        let expected = &self.frame.registers[subject.register];
        let sizes = subject.assignment.reads.iter().map(|&register| self.frame.registers[register].size);
        let mut mismatch = Mismatch {
            variable: check.variable,
            turn: self.turn.number,
            node: self.turn.node,
            phase: self.turn.phase,
            line: self.turn.line,
            subject: is_whole.then_some(subject.assignment.variable),
            implied_by: subject.implied_by,
            term: term.clone(),
            operands,
            logged: Vec::new(),
            expected: Vec::new(),
            coordinates: Vec::new(),
            later_entry: None,
            difference: check.difference,
            tolerance: check.tolerance,
            size: sizes.take(1).fold(value.size.max(expected.size), f64::max),
            residual: None,
        };
        mismatch.compare(value, expected, check.tolerance);
        Some(mismatch)
    }

    fn operand(&self, term: &Term) -> Option<Operand> {
        let count =
            || self.program.instructions().iter().position(|instruction| *instruction == Instruction::Count);
        let register = if *term == Term::Count { count() } else { self.program.register_of(term) }?;
        let mut contributions = Vec::new();
        if let Term::Mixed(mixer, variable) = *term {
            self.network.parts(self.turn.node, mixer, variable, self.messages, |part| {
                contributions.push(Contribution {
                    message: part.message.map(|message| (message.from, message.order)),
                    coefficient: part.coefficient.value,
                    value: first_entries(part.value),
                    origin: part.value.origin,
                });
            });
        }
        // A mixed value that an earlier equation has replaced is no longer the sum of its terms.
        if self.frame.replaced.iter().any(|(replaced, _)| *replaced == register) {
            contributions.clear();
        }
        let value = &self.frame.registers[register];
        let origin = if matches!(term, Term::Variable(_) | Term::Previous(_)) {
            value.origin
        } else {
            Origin::default()
        };
        Some(Operand { term: term.clone(), value: first_entries(value), origin, contributions })
    }

    #[inline]
    fn is_logged(&self, variable: usize) -> bool {
        !self.turn.values[variable].is_empty()
    }

    #[inline]
    fn is_gradient(&self, register: usize) -> bool {
        matches!(self.program.instructions()[register], Instruction::Gradient(_))
    }

    /// Whether a register holds a mixed value that an equation after `assignment` reads.
    fn is_mixed_again(&self, assignment: &Assignment, register: usize) -> bool {
        let mut later =
            self.program.assignments().iter().filter(|other| other.register() > assignment.register());
        matches!(self.program.instructions()[register], Instruction::Mix(..))
            && later.any(|other| other.reads.contains(&register))
    }

    #[inline]
    fn assignment_of(&self, register: usize) -> Option<&'a Assignment> {
        self.program.assignments().iter().find(|assignment| assignment.register() == register)
    }

    /// The assignment of `step`, if `assignment` reads it.
    #[inline]
    fn step_read_by(&self, assignment: &Assignment) -> Option<&'a Assignment> {
        let step = self.program.assignments().iter().find(|other| Some(other.variable) == self.step)?;
        assignment.reads.contains(&step.register()).then_some(step)
    }
}
