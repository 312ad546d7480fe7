//! What a built-in problem knows about itself, beyond values and subgradients.

use asyspa_model::Stepsize;
use asyspa_model::vector::distance;
use serde_json::Value;

use crate::Objective;
use crate::data::Dataset;

/// A minimizer of f.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Optimum {
    /// A point of the optimal set; its middle where that set is a box.
    pub point: Vec<f64>,
    /// f*, as f(`point`).
    pub value: f64,
    /// A proven bound on `value` − f*, rounding aside. Zero for a closed form.
    pub certified_gap: f64,
}

impl Optimum {
    pub(crate) fn exact(objective: &impl Objective, point: Vec<f64>) -> Self {
        Self { value: objective.total(&point), point, certified_gap: 0.0 }
    }
}

/// The constants of the Hölder error bound f(x) − f* ≥ c_h · d(x)^(1/θ).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Holder {
    /// θ, in (0, 1].
    pub theta: f64,
    /// c_h, above 0.
    pub c_h: f64,
}

/// The unscaled mathematics of one kind of problem. [`crate::Problem`] documents each method.
pub(crate) trait Analysis: Objective + Send {
    /// Called at most once.
    fn solve(&self) -> Option<Optimum>;

    fn gap(&self, x: &[f64], optimum: &Optimum) -> f64 {
        self.total(x) - optimum.value
    }

    fn nearest_optimum(&self, _x: &[f64], optimum: &Optimum) -> Vec<f64> {
        optimum.point.clone()
    }

    fn distance(&self, x: &[f64], optimum: &Optimum) -> f64 {
        distance(x, &self.nearest_optimum(x, optimum))
    }

    fn curvature(&self) -> (f64, Option<f64>) {
        (0.0, None)
    }

    fn subgradient_bound(&self) -> Option<f64> {
        None
    }

    fn subgradient_bound_on(&self, center: &[f64], radius: f64) -> f64;

    /// The constants that hold wherever d(x) ≤ `reach()`.
    fn holder_within(&self, reach: &dyn Fn() -> f64) -> Option<Holder>;

    fn summands_are_holder(&self) -> bool {
        true
    }

    fn weighted_minimizer(&self, weights: &[f64]) -> Option<Vec<f64>>;

    fn subgradient_error(&self, node: usize, z: &[f64], tolerance: f64, candidate: &[f64]) -> f64;

    fn cost(&self) -> usize {
        self.dimension()
    }

    fn dataset(&self) -> Option<&Dataset> {
        None
    }

    /// Parameters to set in the description that is logged.
    fn identity(&self) -> &[(&'static str, Value)] {
        &[]
    }

    /// A stepsize that suits AsySPA, where the usual one does not.
    fn stepsize(&self) -> Option<Stepsize> {
        None
    }
}

/// [`Analysis::subgradient_error`] where every valid answer lies within `slack` of the
/// subgradient computed at z.
pub(crate) fn error_beyond(
    slack: f64,
    objective: &impl Objective,
    node: usize,
    z: &[f64],
    candidate: &[f64],
) -> f64 {
    let mut gradient = vec![0.0; z.len()];
    objective.subgradient(node, z, &mut gradient);
    positive_part(distance(&gradient, candidate) - slack)
}

/// max(0, value), which keeps NaN.
pub(crate) fn positive_part(value: f64) -> f64 {
    if value < 0.0 { 0.0 } else { value }
}

/// Implements `Objective<f64>` for a type by passing each call to one of its fields.
macro_rules! delegate_objective {
    ($field:ident) => {
        fn nodes(&self) -> usize {
            self.$field.nodes()
        }

        fn dimension(&self) -> usize {
            self.$field.dimension()
        }

        fn value(&self, node: usize, x: &[f64]) -> f64 {
            self.$field.value(node, x)
        }

        fn subgradient(&self, node: usize, x: &[f64], gradient: &mut [f64]) {
            self.$field.subgradient(node, x, gradient);
        }
    };
}
pub(crate) use delegate_objective;
