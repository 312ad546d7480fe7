//! Recovers values that are not logged from the logged results that they went into.

use asyspa_rule::{Assignment, Instruction, Term};

use super::{Checker, Subject};
use crate::mismatch::first_entries;
use crate::solve::Unknown;
use crate::{Bounded, Residual};

/// An operand is worth recovering where the logged result is this many times sharper than the computed one.
const SHARPER: f64 = 4.0;

impl<'a> Checker<'a, '_> {
    /// Finds the step that a logged value implies, and judges both. Returns whether any step fits.
    pub(super) fn recover_step(&mut self, step: &'a Assignment, by: Subject<'a>, logged: &Bounded) -> bool {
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

    /// Solves an equation for its one unknown operand, and then that operand's own equation likewise.
    pub(super) fn infer(&mut self, assignment: &'a Assignment, result: &Bounded, logged: usize) {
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
    pub(super) fn sharpen(&mut self, assignment: &'a Assignment, logged: &Bounded) {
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
    pub(super) fn distrust(&mut self, assignment: &'a Assignment, logged: &Bounded) {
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

    pub(super) fn adopt(&mut self, register: usize, mut value: Bounded) {
        value.origin = self.frame.registers[register].origin;
        let old = std::mem::replace(&mut self.frame.registers[register], value);
        if matches!(self.program.instructions()[register], Instruction::Mix(..)) {
            self.frame.replaced.push((register, old));
        } else if self.frame.spare.len() < 4 {
            self.frame.spare.push(old);
        }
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
}
