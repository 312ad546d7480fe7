//! Compares one value with what its equation gives.

use asyspa_model::vector::norm;
use asyspa_problems::Objective;
use asyspa_rule::{Assignment, Instruction, Operator, Term};

use super::{Checker, Subject};
use crate::{Bounded, Check};

/// A tolerance above this part of a value is coarse, and may hide the whole effect of a step.
const COARSE: f64 = 1e-4;

impl<'a> Checker<'a, '_> {
    /// The distance of a value from a register, NaN if that is unknown, and the distance that rounding allows.
    #[inline]
    pub(super) fn misfit(&self, register: usize, value: &Bounded) -> (f64, f64) {
        let expected = &self.frame.registers[register];
        let difference =
            if expected.is_known() { value.entries.distance(&expected.entries) } else { f64::NAN };
        let errors = expected.error + value.error;
        (difference, if errors == 0.0 { 0.0 } else { errors + self.bounds.update.error(value.size) })
    }

    /// Compares a value with its register, which is known. Returns whether it passes.
    #[inline]
    pub(super) fn judge(&mut self, subject: Subject<'a>, value: &Bounded) -> bool {
        self.judge_misfit(subject, value, self.misfit(subject.register, value))
    }

    /// As [`Self::judge`], for a caller that has the [`Self::misfit`] already.
    #[inline]
    pub(super) fn judge_misfit(
        &mut self,
        subject: Subject<'a>,
        value: &Bounded,
        (difference, tolerance): (f64, f64),
    ) -> bool {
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

    /// Whether `tolerance` hides the step's effect on an equation or, if it has no step, the whole value.
    fn is_lost_in(&self, assignment: &Assignment, tolerance: f64) -> bool {
        let scale = self.step_effect(assignment).unwrap_or(self.frame.scales[assignment.variable]);
        scale > 0.0 && scale <= tolerance
    }

    /// The size of the product in which an equation uses the step, such as `step * grad`.
    #[inline]
    fn step_effect(&self, assignment: &Assignment) -> Option<f64> {
        let step = self.step_read_by(assignment)?.register();
        let is_product = |&register: &usize| matches!(self.program.instructions()[register], Instruction::Binary(Operator::Multiply, a, b) if a == step || b == step);
        assignment.instructions.clone().find(is_product).map(|register| self.frame.registers[register].size)
    }

    /// An equation that holds with the step that the rule gives has checked that step too.
    #[inline]
    pub(super) fn credit_step(
        &mut self,
        step: &Assignment,
        by: &Assignment,
        difference: f64,
        tolerance: f64,
    ) {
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

    /// Checks that a step is not negative, which can be done without knowing ρ.
    pub(super) fn judge_sign(&mut self, subject: Subject<'a>, value: &Bounded) -> bool {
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
    pub(super) fn judge_gradient(&mut self, subject: Subject<'a>, value: &Bounded) -> bool {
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
            let mut expected = Bounded::default();
            expected.entries.resize(dimension);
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
}
