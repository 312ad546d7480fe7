//! Solves an equation for one of its operands, which is how an unlogged step or w is recovered.

use asyspa_rule::{Arithmetic, Assignment, Instruction, Operator, Program};

use crate::Bounded;
use crate::bounds::Bounds;

/// An evaluated equation, and the register to solve it for.
pub(crate) struct Unknown<'a> {
    pub program: &'a Program,
    pub assignment: &'a Assignment,
    pub registers: &'a [Bounded],
    pub register: usize,
    /// Whether it is a number even where it multiplies a vector.
    pub is_number: bool,
}

impl Unknown<'_> {
    /// Turns `value` from the equation's result into the unknown, by undoing one operation after
    /// another. Returns whether that could be done: the unknown must stand once, and not in a divisor.
    pub fn solve(&self, bounds: &mut Bounds<'_>, value: &mut Bounded, scratch: &mut Bounded) -> bool {
        let mut at = self.assignment.register();
        while at != self.register && value.is_known() {
            at = match self.program.instructions()[at] {
                Instruction::Copy(inner) => inner,
                Instruction::Clip(inner, low, high) if self.is_strictly_inside(value, low, high) => inner,
                Instruction::Binary(operator, left, right) if self.holds(left) != self.holds(right) => {
                    let on_left = self.holds(left);
                    let (inner, other) = if on_left { (left, right) } else { (right, left) };
                    let other = &self.registers[other];
                    match (operator, on_left) {
                        _ if !other.is_known() => return false,
                        (Operator::Add, _) => bounds.binary(Operator::Subtract, value, other, scratch),
                        (Operator::Subtract, true) => bounds.binary(Operator::Add, value, other, scratch),
                        (Operator::Subtract, false) => {
                            bounds.binary(Operator::Subtract, other, value, scratch)
                        }
                        (Operator::Multiply, _) if self.is_number => {
                            bounds.least_squares(value, other, scratch)
                        }
                        (Operator::Multiply, _) => bounds.binary(Operator::Divide, value, other, scratch),
                        (Operator::Divide, true) => bounds.binary(Operator::Multiply, value, other, scratch),
                        (Operator::Divide, false) => return false,
                    }
                    std::mem::swap(value, scratch);
                    inner
                }
                _ => return false,
            };
        }
        value.is_known() && !(self.is_number && value.entries.len() > 1)
    }

    /// Whether the unknown goes into a register, within this equation.
    fn holds(&self, register: usize) -> bool {
        register == self.register
            || (self.assignment.instructions.contains(&register)
                && self.program.instructions()[register].operands().any(|operand| self.holds(operand)))
    }

    fn is_strictly_inside(&self, value: &Bounded, low: Option<usize>, high: Option<usize>) -> bool {
        let clears = |limit: Option<usize>, side: f64| {
            limit.map(|limit| &self.registers[limit]).is_none_or(|limit| {
                let margin = value.error + limit.error;
                limit.entries().len() == 1
                    && value.entries.iter().all(|entry| side * (entry - limit.number()) > margin)
            })
        };
        clears(low, 1.0) && clears(high, -1.0)
    }
}
