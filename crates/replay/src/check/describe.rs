//! Collects what went into a comparison that failed.

use asyspa_rule::{Instruction, Term};

use super::{Checker, Subject};
use crate::mismatch::first_entries;
use crate::{Bounded, Check, Contribution, Mismatch, Operand, Origin};

impl<'a> Checker<'a, '_> {
    #[cold]
    pub(super) fn describe(&self, subject: Subject<'a>, value: &Bounded, check: &Check) -> Option<Mismatch> {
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
}
