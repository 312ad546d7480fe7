//! What a kind of value must do for equations to be evaluated on it.

use std::marker::PhantomData;

use asyspa_model::{Scalar, Stepsize};

use crate::Operator;

/// No counter skips so far, and a longer sum would never end.
const LONGEST_SUM: u64 = 1 << 28;

/// A share or a weight in a mixed value.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Coefficient<S> {
    /// The factor.
    pub value: S,
    /// How many given shares or weights, which may have been rounded, it is made of.
    pub given: usize,
    /// The sum of their magnitudes.
    pub given_size: f64,
}

/// The operations of the rule language on one kind of value. Each overwrites `out`.
pub trait Arithmetic {
    /// A number or a vector. The default is the value of a variable that was never set.
    type Value: Clone + Default;
    /// The numbers that shares and weights are computed in.
    type Scalar: Scalar;

    /// A literal, a constant or `k`.
    fn number(&mut self, number: f64, out: &mut Self::Value);

    /// `left operator right`, entry by entry.
    fn binary(&mut self, operator: Operator, left: &Self::Value, right: &Self::Value, out: &mut Self::Value);

    /// `coefficient · value`: the node's own part of a mixed value.
    fn scale(&mut self, coefficient: &Coefficient<Self::Scalar>, value: &Self::Value, out: &mut Self::Value);

    /// Adds `coefficient · value` to `sum`.
    fn add_scaled(
        &mut self,
        coefficient: &Coefficient<Self::Scalar>,
        value: &Self::Value,
        sum: &mut Self::Value,
    );

    /// Raises each entry of `largest` to that of `value`.
    fn raise(&mut self, value: &Self::Value, largest: &mut Self::Value);

    /// `clip(value, low, high)`.
    fn clip(&mut self, value: &Self::Value, limits: [Option<&Self::Value>; 2], out: &mut Self::Value);

    /// ρ(first) + … + ρ(last).
    fn rho(&mut self, first: &Self::Value, last: &Self::Value, out: &mut Self::Value);

    /// A subgradient of `node`'s function.
    fn gradient(&mut self, node: usize, point: &Self::Value, out: &mut Self::Value);

    /// `value` itself.
    #[inline]
    fn copy(&mut self, value: &Self::Value, out: &mut Self::Value) {
        out.clone_from(value);
    }
}

/// Plain arithmetic on vectors of `f64` or of exact rationals. A vector of one entry is a number,
/// and combines with every entry of a longer one. What is undefined is NaN, or 0 among rationals.
pub struct Numbers<S, G> {
    stepsize: Option<Stepsize>,
    dimension: usize,
    gradient: G,
    scalar: PhantomData<S>,
}

impl<S: Scalar, G: FnMut(usize, &[S], &mut [S])> Numbers<S, G> {
    /// `gradient(node, point, out)` gets slices of length `dimension`.
    pub fn new(stepsize: Option<Stepsize>, dimension: usize, gradient: G) -> Self {
        Self { stepsize, dimension, gradient, scalar: PhantomData }
    }
}

/// Combines `source` into `target` entry by entry, where a single number stands for all entries.
#[inline]
fn merge<S: Scalar>(target: &mut Vec<S>, source: &[S], combine: impl Fn(&mut S, &S)) {
    match (&target[..], source) {
        (_, [number]) => return target.iter_mut().for_each(|entry| combine(entry, number)),
        ([number], _) => target.resize(source.len(), number.clone()),
        _ => target.truncate(source.len()),
    }
    target.iter_mut().zip(source).for_each(|(entry, other)| combine(entry, other));
}

impl<S: Scalar, G: FnMut(usize, &[S], &mut [S])> Arithmetic for Numbers<S, G> {
    type Value = Vec<S>;
    type Scalar = S;

    #[inline]
    fn number(&mut self, number: f64, out: &mut Vec<S>) {
        out.clear();
        out.push(S::of(number));
    }

    #[inline]
    fn binary(&mut self, operator: Operator, left: &Vec<S>, right: &Vec<S>, out: &mut Vec<S>) {
        self.copy(left, out);
        match operator {
            Operator::Add => merge(out, right, |a, b| *a += b),
            Operator::Subtract => merge(out, right, |a, b| *a -= b),
            Operator::Multiply => merge(out, right, |a, b| *a *= b),
            Operator::Divide => {
                merge(out, right, |a, b| if b.is_zero() { *a = S::of(f64::NAN) } else { *a /= b })
            }
        }
    }

    #[inline]
    fn scale(&mut self, coefficient: &Coefficient<S>, value: &Vec<S>, out: &mut Vec<S>) {
        out.clear();
        out.extend(value.iter().map(|entry| entry.clone() * &coefficient.value));
    }

    #[inline]
    fn add_scaled(&mut self, coefficient: &Coefficient<S>, value: &Vec<S>, sum: &mut Vec<S>) {
        merge(sum, value, |sum, entry| *sum += entry.clone() * &coefficient.value);
    }

    #[inline]
    fn raise(&mut self, value: &Vec<S>, largest: &mut Vec<S>) {
        merge(largest, value, |largest, entry| {
            if entry > largest {
                largest.clone_from(entry);
            }
        });
    }

    fn clip(&mut self, value: &Vec<S>, [low, high]: [Option<&Vec<S>>; 2], out: &mut Vec<S>) {
        self.copy(value, out);
        if let Some(low) = low {
            self.raise(low, out);
        }
        if let Some(high) = high {
            merge(out, high, |entry, high| {
                if high < entry {
                    entry.clone_from(high);
                }
            });
        }
    }

    #[inline]
    fn rho(&mut self, first: &Vec<S>, last: &Vec<S>, out: &mut Vec<S>) {
        let index =
            |value: &[S]| Some(value.first()?.approximate()).filter(|k| *k >= 0.0).map(|k| (k + 0.5) as u64);
        let sum = match (self.stepsize, index(first), index(last)) {
            (Some(rho), Some(first), Some(last)) if last.saturating_sub(first) < LONGEST_SUM => {
                rho.sum(first, last)
            }
            _ => S::of(f64::NAN),
        };
        out.clear();
        out.push(sum);
    }

    #[inline]
    fn gradient(&mut self, node: usize, point: &Vec<S>, out: &mut Vec<S>) {
        out.resize(self.dimension, S::zero());
        if point.len() == self.dimension {
            return (self.gradient)(node, point, out);
        }
        let number = point.first().cloned().unwrap_or_else(|| S::of(f64::NAN));
        (self.gradient)(node, &vec![number; self.dimension], out);
    }

    #[inline]
    fn copy(&mut self, value: &Vec<S>, out: &mut Vec<S>) {
        out.clear();
        // A call to copy memory costs more than the one entry that most values have.
        match &value[..] {
            [number] => out.push(number.clone()),
            entries => out.extend_from_slice(entries),
        }
    }
}
