//! The arithmetic that writes a tape.

use asyspa_model::Stepsize;
use asyspa_rule::{Arithmetic, Coefficient, Operator};

use crate::tape::{Source, Tape, Term};

/// No counter skips so far, and a longer sum of ρ would never end.
const LONGEST_SUM: f64 = 1e8;

/// A value, as a function of the starts and the gradients.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Value {
    /// A number that the schedule fixes, such as a weight, a counter or a step.
    Known(f64),
    Linear(Term),
    /// Neither. That is harmless unless it reaches an estimate.
    Opaque(Obstacle),
}

impl Default for Value {
    fn default() -> Self {
        Self::Known(0.0)
    }
}

/// What made a value opaque.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Obstacle {
    NotLinear,
    NoStepsize,
    Input(usize),
}

/// The stepsize.
#[derive(Clone, Copy)]
pub(crate) enum Rho {
    Unknown,
    Constant(f64),
    Formula(Stepsize),
}

pub(crate) struct Tracer {
    pub tape: Tape,
    pub rho: Rho,
    /// The turn that is being made.
    pub turn: usize,
    /// Whether a `clip` of a linear value, or a constant added to one, was left out.
    pub has_offset: bool,
    /// Why the point of some gradient is not on the tape.
    pub lost_point: Option<Obstacle>,
    /// Whether the tape's last entry is the mixed value that is being summed.
    is_summing: bool,
}

impl Tracer {
    pub fn new(rho: Rho) -> Self {
        Self { tape: Tape::default(), rho, turn: 0, has_offset: false, lost_point: None, is_summing: false }
    }

    #[inline]
    pub fn add(&mut self, left: Value, right: Value) -> Value {
        match (left, right) {
            (Value::Known(left), Value::Known(right)) => Value::Known(left + right),
            (Value::Linear(left), Value::Linear(right)) => Value::Linear(self.tape.push(None, [left, right])),
            (Value::Opaque(obstacle), _) | (_, Value::Opaque(obstacle)) => Value::Opaque(obstacle),
            (Value::Known(offset), linear) | (linear, Value::Known(offset)) => {
                self.has_offset |= offset != 0.0;
                linear
            }
        }
    }
}

impl Value {
    #[inline]
    pub fn times(self, number: f64) -> Self {
        match self {
            Self::Known(known) => Self::Known(known * number),
            _ if number == 0.0 => Self::Known(0.0),
            Self::Linear(term) => Self::Linear(Term { factor: term.factor * number, ..term }),
            Self::Opaque(_) => self,
        }
    }

    pub fn known(self) -> Option<f64> {
        if let Self::Known(number) = self { Some(number) } else { None }
    }
}

/// The result of an operation that is linear in neither of its operands.
#[inline]
fn of_known(left: Value, right: Value, operation: impl FnOnce(f64, f64) -> f64) -> Value {
    match (left, right) {
        (Value::Known(left), Value::Known(right)) => Value::Known(operation(left, right)),
        (Value::Opaque(obstacle), _) | (_, Value::Opaque(obstacle)) => Value::Opaque(obstacle),
        _ => Value::Opaque(Obstacle::NotLinear),
    }
}

impl Arithmetic for Tracer {
    type Value = Value;
    type Scalar = f64;

    #[inline]
    fn number(&mut self, number: f64, out: &mut Value) {
        *out = Value::Known(number);
    }

    #[inline]
    fn binary(&mut self, operator: Operator, &left: &Value, &right: &Value, out: &mut Value) {
        *out = match (operator, left, right) {
            (Operator::Add, ..) => self.add(left, right),
            (Operator::Subtract, ..) => self.add(left, right.times(-1.0)),
            (Operator::Multiply, Value::Known(number), other)
            | (Operator::Multiply, other, Value::Known(number)) => other.times(number),
            (Operator::Multiply, ..) => of_known(left, right, |a, b| a * b),
            (Operator::Divide, Value::Linear(term), Value::Known(number)) => {
                Value::Linear(Term { factor: term.factor / number, ..term })
            }
            (Operator::Divide, ..) => of_known(left, right, |a, b| a / b),
        };
    }

    #[inline]
    fn scale(&mut self, coefficient: &Coefficient<f64>, value: &Value, out: &mut Value) {
        (*out, self.is_summing) = (value.times(coefficient.value), false);
    }

    #[inline]
    fn add_scaled(&mut self, coefficient: &Coefficient<f64>, value: &Value, sum: &mut Value) {
        match (*sum, value.times(coefficient.value)) {
            (Value::Linear(_), Value::Linear(term)) if self.is_summing => self.tape.extend(term),
            (before, part) => {
                self.is_summing |= matches!((before, part), (Value::Linear(_), Value::Linear(_)));
                *sum = self.add(before, part);
            }
        }
    }

    #[inline]
    fn raise(&mut self, value: &Value, largest: &mut Value) {
        *largest = of_known(*largest, *value, f64::max);
    }

    fn clip(&mut self, &value: &Value, [low, high]: [Option<&Value>; 2], out: &mut Value) {
        if let Value::Linear(_) = value {
            (*out, self.has_offset) = (value, true);
            return;
        }
        let raised = low.map_or(value, |&low| of_known(value, low, f64::max));
        *out = high.map_or(raised, |&high| of_known(raised, high, f64::min));
    }

    #[inline]
    fn rho(&mut self, &first: &Value, &last: &Value, out: &mut Value) {
        *out = match self.rho {
            Rho::Unknown => Value::Opaque(Obstacle::NoStepsize),
            Rho::Constant(rho) => of_known(first, last, |first, last| rho * (last - first + 1.0).max(0.0)),
            Rho::Formula(rho) => of_known(first, last, |first, last| {
                let is_sound = first >= 0.0 && last - first < LONGEST_SUM;
                if is_sound { rho.sum(first.round() as u64, last.round() as u64) } else { f64::NAN }
            }),
        };
    }

    #[inline]
    fn gradient(&mut self, node: usize, point: &Value, out: &mut Value) {
        let point = match *point {
            Value::Linear(term) => Some(term),
            Value::Known(offset) => {
                self.has_offset |= offset != 0.0;
                None
            }
            Value::Opaque(obstacle) => {
                self.lost_point.get_or_insert(obstacle);
                None
            }
        };
        *out = Value::Linear(self.tape.push(Some(Source::Gradient { node, turn: self.turn }), point));
    }
}
