//! The arithmetic of [`Bounded`] values: the one place where errors pass through equations.

use asyspa_model::vector::norm;
use asyspa_problems::{Objective, Problem};
use asyspa_rule::{Arithmetic, Coefficient, Operator};

use crate::rho_sums::RhoSums;
use crate::{Bounded, Precision, Rounding, Setup};

/// The rounding error of one operation, as a part of [`Precision::arithmetic`].
const ONE_OPERATION: f64 = 1.0 / 8.0;

#[derive(Clone)]
pub(crate) struct Bounds<'a> {
    /// The rounding error of one whole update of the program.
    pub update: Rounding,
    operation: Rounding,
    coefficient: Rounding,
    pub steps: Option<RhoSums>,
    /// By how much the node's true k may exceed the replay's.
    pub count_doubt: u64,
    /// With its Lipschitz constant, the problem whose gradient is to be computed.
    pub smooth: Option<(&'a Problem, f64)>,
    /// The norm of each node's first gradient: the scale of what cancels in its later ones.
    first_gradients: Vec<f64>,
}

impl<'a> Bounds<'a> {
    pub fn new(setup: &Setup<'a>) -> Self {
        let precision = &setup.precision;
        Self {
            update: precision.arithmetic,
            operation: precision.arithmetic.times(ONE_OPERATION),
            coefficient: precision.coefficient,
            steps: setup.stepsize.map(RhoSums::new),
            count_doubt: 0,
            smooth: None,
            first_gradients: Vec::new(),
        }
    }

    pub fn set_precision(&mut self, precision: &Precision) {
        (self.update, self.coefficient) = (precision.arithmetic, precision.coefficient);
        self.operation = precision.arithmetic.times(ONE_OPERATION);
    }

    /// What taking the difference of two running sums of this size may lose.
    pub fn running_sum_error(&self, total: f64) -> f64 {
        2.0 * self.operation.error(total)
    }

    /// A gradient is a long sum, which another program adds up in another order.
    pub fn summing_error(&mut self, node: usize, length: f64) -> f64 {
        if self.first_gradients.len() <= node {
            self.first_gradients.resize(node + 1, f64::NAN);
        }
        if !self.first_gradients[node].is_finite() {
            self.first_gradients[node] = length;
        }
        (50.0 * self.update.relative).max(1e-9) * (length + self.first_gradients[node])
    }

    /// How far, in the 2-norm, the program's own point may lie from one that is off by `error`.
    pub fn reach(&self, point: &Bounded, error: f64, dimension: usize) -> f64 {
        (dimension as f64).sqrt() * (error + self.update.error(point.size))
    }

    /// The error of `coefficient · value`, for a value that is off by `error`. It includes the rounding
    /// of the split and of the sum, since the terms of a sum may cancel.
    #[inline]
    fn term_error(&self, coefficient: &Coefficient<f64>, value: &Bounded, error: f64) -> f64 {
        let factor = coefficient.value.abs();
        let given = self.coefficient.error_of_sum(coefficient.given_size, coefficient.given);
        (factor + given) * error
            + given * value.size
            + self.operation.error((factor + coefficient.given_size) * value.size)
    }

    /// The step α for which α·`direction` comes nearest to `target`.
    pub fn least_squares(&self, target: &Bounded, direction: &Bounded, out: &mut Bounded) {
        // Scaled, because the squares of a diverged run's values overflow.
        let scale = direction.size;
        let (mut along, mut squares, mut length) = (0.0, 0.0, 0.0);
        for (target, entry) in target.entries.iter().cycle().zip(direction.entries.iter()) {
            let unit = entry / scale;
            (along, squares, length) = (along + target * unit, squares + unit * unit, length + unit.abs());
        }
        let value = along / squares / scale;
        // A direction that is no larger than its own error leaves the step unbounded.
        let room = |error: f64| (scale * squares - error * length).max(0.0);
        let spread = |target: f64, error: f64| (target + value.abs() * error) * length / room(error);
        out.entries.set_number(value);
        out.settle(spread(target.error, direction.error), doubt(target, direction, spread));
    }
}

/// The doubt of a result whose error is `spread` of its operands' errors.
#[inline]
fn doubt(left: &Bounded, right: &Bounded, spread: impl Fn(f64, f64) -> f64) -> f64 {
    if left.doubt + right.doubt > 0.0 { spread(left.widest(), right.widest()) } else { 0.0 }
}

impl Arithmetic for Bounds<'_> {
    type Value = Bounded;
    type Scalar = f64;

    #[inline]
    fn number(&mut self, number: f64, out: &mut Bounded) {
        out.set_number(number, 0.0);
    }

    #[inline]
    fn binary(&mut self, operator: Operator, left: &Bounded, right: &Bounded, out: &mut Bounded) {
        if !(left.is_known() && right.is_known()) {
            let is_zero = operator == Operator::Multiply && (left.is_zero() || right.is_zero());
            return if is_zero { out.set_number(0.0, 0.0) } else { out.forget() };
        }
        let (a, b) = (&left.entries, &right.entries);
        match operator {
            Operator::Add => out.entries.zip(a, b, |a, b| a + b),
            Operator::Subtract => out.entries.zip(a, b, |a, b| a - b),
            Operator::Multiply => out.entries.zip(a, b, |a, b| a * b),
            Operator::Divide => out.entries.zip(a, b, |a, b| a / b),
        }
        let size = out.entries.peak();
        let spread = |first: f64, second: f64| match operator {
            Operator::Add | Operator::Subtract => first + second,
            Operator::Multiply => left.size * second + (right.size + second) * first,
            Operator::Divide => (first + size * second) / (right.least() - second).max(0.0),
        };
        let inherited = spread(left.error, right.error);
        let rounding = match operator {
            // Counting is exact.
            _ if inherited == 0.0 && out.entries.is_number() && f64::from(size as u32) == size => 0.0,
            // This scales with the operands and not the sum, since the program may add them in another order.
            Operator::Add | Operator::Subtract => self.operation.error(left.size + right.size),
            Operator::Multiply | Operator::Divide => self.operation.error(size),
        };
        out.settle_at(size, inherited + rounding, doubt(left, right, |a, b| spread(a, b) + rounding));
    }

    #[inline]
    fn scale(&mut self, coefficient: &Coefficient<f64>, value: &Bounded, out: &mut Bounded) {
        if !value.is_known() {
            return if coefficient.value == 0.0 { out.set_number(0.0, 0.0) } else { out.forget() };
        }
        out.entries.map(&value.entries, |entry| coefficient.value * entry);
        let doubt = if value.doubt > 0.0 { self.term_error(coefficient, value, value.widest()) } else { 0.0 };
        out.settle_at(
            coefficient.value.abs() * value.size,
            self.term_error(coefficient, value, value.error),
            doubt,
        );
    }

    #[inline]
    fn add_scaled(&mut self, coefficient: &Coefficient<f64>, value: &Bounded, sum: &mut Bounded) {
        if !(sum.is_known() && value.is_known()) {
            return if coefficient.value != 0.0 {
                sum.forget()
            };
        }
        sum.entries.merge(&value.entries, |sum, entry| sum + coefficient.value * entry);
        let rounding = self.operation.error(sum.size) / 4.0;
        let spread = |sum: f64, error: f64| sum + rounding + self.term_error(coefficient, value, error);
        sum.settle(spread(sum.error, value.error), doubt(sum, value, spread));
    }

    #[inline]
    fn raise(&mut self, value: &Bounded, largest: &mut Bounded) {
        if !(largest.is_known() && value.is_known()) {
            return largest.forget();
        }
        largest.entries.merge(&value.entries, f64::max);
        largest.settle(largest.error.max(value.error), doubt(largest, value, f64::max));
    }

    fn clip(&mut self, value: &Bounded, [low, high]: [Option<&Bounded>; 2], out: &mut Bounded) {
        out.clone_from(value);
        let mut limit = |limit: Option<&Bounded>, nearer: fn(f64, f64) -> f64| match limit {
            Some(limit) if limit.is_known() && out.is_known() => {
                out.entries.merge(&limit.entries, nearer);
                out.settle(out.error.max(limit.error), doubt(out, limit, f64::max));
            }
            Some(_) => out.forget(),
            None => {}
        };
        limit(low, f64::max);
        limit(high, f64::min);
    }

    #[inline]
    fn rho(&mut self, first: &Bounded, last: &Bounded, out: &mut Bounded) {
        let index = |value: &Bounded| {
            (value.error < 0.5 && value.number() >= 1.0).then(|| (value.number() + 0.5) as u64)
        };
        let (Some(steps), Some(from), Some(to)) = (&mut self.steps, index(first), index(last)) else {
            return out.forget();
        };
        let sum = steps.sum(from, to);
        let mut error = self.update.error(sum) * (1.0 + to.saturating_sub(from) as f64 / 32.0);
        if self.count_doubt > 0 {
            error += (steps.sum(from.saturating_add(self.count_doubt), to.saturating_add(self.count_doubt))
                - sum)
                .abs();
        }
        out.set_number(sum, if sum == 0.0 && self.count_doubt == 0 { 0.0 } else { error });
        out.doubt = doubt(first, last, |_, _| f64::INFINITY);
    }

    #[inline]
    fn gradient(&mut self, node: usize, point: &Bounded, out: &mut Bounded) {
        let fits = |(problem, _): &(&Problem, f64)| {
            point.entries().len() == problem.dimension() && node < problem.nodes()
        };
        let Some((problem, lipschitz)) = self.smooth.filter(fits) else { return out.forget() };
        out.entries.resize(problem.dimension());
        problem.subgradient(node, &point.entries, &mut out.entries);
        let summing = self.summing_error(node, norm(&out.entries));
        let spread = |error: f64, _| summing + lipschitz * self.reach(point, error, problem.dimension());
        out.settle(spread(point.error, 0.0), doubt(point, point, spread));
    }
}

#[cfg(test)]
mod tests {
    use asyspa_rule::Rule;

    use super::*;

    fn exact() -> (Rule, Precision) {
        let rule = Rule::built_in("asyspa").unwrap();
        let precision = Precision::declared(&rule, 0.0);
        (rule, precision)
    }

    fn bounded(value: f64, error: f64) -> Bounded {
        let mut bounded = Bounded::default();
        bounded.set_number(value, error);
        bounded
    }

    /// The bound must be the farthest that `exactly` gets at the corners of the operands' intervals.
    fn assert_is_the_worst_case(
        compute: impl Fn(&Bounded, &Bounded, &mut Bounded),
        exactly: fn(f64, f64) -> f64,
    ) {
        for (a, b) in [(7.0, 3.0), (-0.7, 2.5), (1e100, -4.0)] {
            let (errors, mut out) = ([0.1 * f64::abs(a), 0.3], Bounded::default());
            compute(&bounded(a, errors[0]), &bounded(b, errors[1]), &mut out);
            let corners = [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)];
            let worst = crate::peak(
                corners.map(|(s, t)| exactly(a + s * errors[0], b + t * errors[1]) - exactly(a, b)),
            );
            assert!(
                out.number() == exactly(a, b) && (out.error / worst - 1.0).abs() < 1e-12,
                "{a} {b} {out:?}"
            );
        }
    }

    #[test]
    fn each_bound_is_the_worst_case() {
        let (rule, precision) = exact();
        let bounds = Bounds::new(&Setup::new(&rule, precision));
        let binary = |operator| {
            let bounds = &bounds;
            move |a: &Bounded, b: &Bounded, out: &mut Bounded| bounds.clone().binary(operator, a, b, out)
        };
        assert_is_the_worst_case(binary(Operator::Add), |a, b| a + b);
        assert_is_the_worst_case(binary(Operator::Subtract), |a, b| a - b);
        assert_is_the_worst_case(binary(Operator::Multiply), |a, b| a * b);
        assert_is_the_worst_case(binary(Operator::Divide), |a, b| a / b);
        assert_is_the_worst_case(|a, b, out| bounds.least_squares(a, b, out), |a, b| a / b);
    }

    #[test]
    fn a_maximum_with_an_unknown_is_unknown() {
        let (rule, precision) = exact();
        let mut largest = bounded(3.0, 0.0);
        Bounds::new(&Setup::new(&rule, precision)).raise(&Bounded::default(), &mut largest);
        assert!(!largest.is_known());
    }
}
