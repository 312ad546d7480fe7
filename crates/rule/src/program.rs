//! A phase's equations as a list of instructions, each of which fills one register.

use std::ops::Range;

use crate::rule::Equation;
use crate::{Mixer, Operator, Term};

/// One operation. Instruction i fills register i, from registers before it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Instruction {
    /// A literal or a constant.
    Number(f64),
    /// The variable, which is given from outside.
    Input(usize),
    /// `prev` of the variable.
    Previous(usize),
    /// `push` or its like, of the variable.
    Mix(Mixer, usize),
    /// `k`.
    Count,
    /// The register.
    Copy(usize),
    /// The gradient at the register.
    Gradient(usize),
    /// The sum of ρ from the first register to the second.
    Rho(usize, usize),
    /// The register, held between a low and a high one. An infinite limit is left out.
    Clip(usize, Option<usize>, Option<usize>),
    /// Two registers, combined.
    Binary(Operator, usize, usize),
}

impl Instruction {
    /// The registers that it reads.
    pub fn operands(self) -> impl Iterator<Item = usize> {
        let operands = match self {
            Self::Copy(only) | Self::Gradient(only) => [Some(only), None, None],
            Self::Rho(first, second) | Self::Binary(_, first, second) => [Some(first), Some(second), None],
            Self::Clip(value, low, high) => [Some(value), low, high],
            _ => [None; 3],
        };
        operands.into_iter().flatten()
    }
}

/// An equation or an input, compiled.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Assignment {
    /// The variable that is set.
    pub variable: usize,
    /// The instructions that no earlier assignment has run.
    pub instructions: Range<usize>,
    /// The right side; `None` for an input.
    pub term: Option<Term>,
    /// The registers of the variables, earlier values and mixed values that it reads.
    pub reads: Vec<usize>,
}

impl Assignment {
    /// The register of the variable's new value.
    #[inline]
    pub fn register(&self) -> usize {
        self.instructions.end - 1
    }
}

/// A phase, ready to run. The inputs come first, and each `prev` or mixed value is computed once.
#[derive(Clone, Debug, Default)]
pub struct Program {
    instructions: Vec<Instruction>,
    assignments: Vec<Assignment>,
    /// For each variable up to the last that is assigned, the index of its assignment.
    assigned: Vec<Option<usize>>,
    pub(crate) phase: Option<usize>,
    /// Whether running it raises `k`.
    pub(crate) counts: bool,
}

impl Program {
    pub(crate) fn compile(
        equations: &[Equation],
        inputs: Vec<usize>,
        constants: &[f64],
        phase: Option<usize>,
        counts: bool,
    ) -> Self {
        let mut program = Self { phase, counts, ..Self::default() };
        for variable in inputs {
            let register = program.push(Instruction::Input(variable));
            let instructions = register..register + 1;
            program.assign(Assignment { variable, instructions, term: None, reads: Vec::new() });
        }
        for Equation { variable, term, .. } in equations {
            let first = program.instructions.len();
            let result = program.emit(term, constants);
            // A variable needs a register of its own, since a logged value may overwrite it.
            let is_shared =
                matches!(program.instructions[result], Instruction::Previous(_) | Instruction::Mix(..));
            if is_shared || result < first || result + 1 != program.instructions.len() {
                program.push(Instruction::Copy(result));
            }
            let mut reads: Vec<usize> = term.parts().filter_map(|part| program.register_of(part)).collect();
            reads.sort_unstable();
            reads.dedup();
            let instructions = first..program.instructions.len();
            program.assign(Assignment { variable: *variable, instructions, term: Some(term.clone()), reads });
        }
        program
    }

    /// All instructions, one for each register.
    #[inline]
    pub fn instructions(&self) -> &[Instruction] {
        &self.instructions
    }

    /// The inputs, and then the equations.
    #[inline]
    pub fn assignments(&self) -> &[Assignment] {
        &self.assignments
    }

    /// The input or equation that sets a variable, if any does.
    #[inline]
    pub fn assignment_of(&self, variable: usize) -> Option<&Assignment> {
        self.assignments.get((*self.assigned.get(variable)?)?)
    }

    /// The register that holds a variable, a `prev` or a mixed value.
    #[inline]
    pub fn register_of(&self, term: &Term) -> Option<usize> {
        let instruction = match *term {
            Term::Variable(variable) => return self.assignment_of(variable).map(Assignment::register),
            Term::Previous(variable) => Instruction::Previous(variable),
            Term::Mixed(mixer, variable) => Instruction::Mix(mixer, variable),
            _ => return None,
        };
        self.instructions.iter().position(|other| *other == instruction)
    }

    fn assign(&mut self, assignment: Assignment) {
        self.assigned.resize(self.assigned.len().max(assignment.variable + 1), None);
        self.assigned[assignment.variable] = Some(self.assignments.len());
        self.assignments.push(assignment);
    }

    fn push(&mut self, instruction: Instruction) -> usize {
        self.instructions.push(instruction);
        self.instructions.len() - 1
    }

    /// Adds the instructions of a term, and returns its register.
    fn emit(&mut self, term: &Term, constants: &[f64]) -> usize {
        if let Some(register) = self.register_of(term) {
            return register;
        }
        if let Some(number) = literal(term, constants) {
            return self.push(Instruction::Number(number));
        }
        let instruction = match term {
            Term::Variable(variable) => Instruction::Input(*variable),
            Term::Previous(variable) => Instruction::Previous(*variable),
            Term::Mixed(mixer, variable) => Instruction::Mix(*mixer, *variable),
            Term::Count | Term::Number(_) | Term::Constant(_) => Instruction::Count,
            Term::Gradient(point) => Instruction::Gradient(self.emit(point, constants)),
            Term::Rho(ends) => {
                let ends: Vec<usize> = ends.iter().map(|end| self.emit(end, constants)).collect();
                Instruction::Rho(ends[0], ends[ends.len() - 1])
            }
            Term::Clip(parts) => {
                let value = self.emit(&parts[0], constants);
                let mut limit =
                    |term, none| (literal(term, constants) != Some(none)).then(|| self.emit(term, constants));
                match (limit(&parts[1], f64::NEG_INFINITY), limit(&parts[2], f64::INFINITY)) {
                    (None, None) => return value,
                    (low, high) => Instruction::Clip(value, low, high),
                }
            }
            Term::Negative(inner) => Instruction::Binary(
                Operator::Multiply,
                self.push(Instruction::Number(-1.0)),
                self.emit(inner, constants),
            ),
            Term::Binary(operator, sides) => Instruction::Binary(
                *operator,
                self.emit(&sides[0], constants),
                self.emit(&sides[1], constants),
            ),
        };
        self.push(instruction)
    }
}

/// The value of a number or a constant, with its signs. Nothing else is folded, since that would round.
fn literal(term: &Term, constants: &[f64]) -> Option<f64> {
    match term {
        Term::Number(number) => Some(*number),
        Term::Constant(constant) => Some(constants[*constant]),
        Term::Negative(inner) => literal(inner, constants).map(|number| -number),
        _ => None,
    }
}
