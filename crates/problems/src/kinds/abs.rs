//! `abs`: f_i(x) = ‖x − c_i‖₁. The optimal set is the box of coordinate-wise medians.

use asyspa_model::Scalar;
use serde_json::json;

use super::generate::Draws;
use super::profile::Ramp;
use super::rows::{Centers, Rows, vectors};
use super::separable::Ramped;
use crate::{Kind, Objective, ProblemError, ProblemSpec};

pub(crate) const KIND: Kind = Kind {
    name: "abs",
    summary: "‖x − c_i‖₁",
    generate: |size| Ok(json!({ "centers": Draws::new(size.seed).centers(size) })),
    build: |spec, _| Abs::<f64>::described(spec)?.analysed(),
    build_exactly: Some(|spec| Ok(Box::new(Abs::described(spec)?))),
};

/// f_i(x) = ‖x − c_i‖₁. At a kink the subgradient is 0.
#[derive(Clone, Debug)]
pub struct Abs<S = f64> {
    centers: Rows<S>,
}

impl<S: Scalar> Abs<S> {
    /// Takes one centre c_i for each node.
    pub fn new(centers: Vec<Vec<S>>) -> Result<Self, ProblemError> {
        Ok(Self { centers: Rows::new("centers", centers)? })
    }

    fn described(spec: &ProblemSpec) -> Result<Self, ProblemError> {
        Self::new(vectors(&spec.parameters::<Centers>()?.centers))
    }
}

impl<S: Scalar> Objective<S> for Abs<S> {
    fn nodes(&self) -> usize {
        self.centers.count()
    }

    fn dimension(&self) -> usize {
        self.centers.width()
    }

    fn value(&self, node: usize, x: &[S]) -> S {
        self.centers.offsets(node, x).fold(S::zero(), |sum, offset| sum + offset.abs())
    }

    fn subgradient(&self, node: usize, x: &[S], gradient: &mut [S]) {
        for (slope, offset) in gradient.iter_mut().zip(self.centers.offsets(node, x)) {
            *slope = if offset.is_zero() { S::zero() } else { offset.signum() };
        }
    }
}

impl Ramped for Abs {
    const SHARP: bool = true;

    fn ramp(&self, node: usize, coordinate: usize) -> Ramp {
        Ramp::kink(self.centers.row(node)[coordinate], -1.0, 1.0)
    }
}
