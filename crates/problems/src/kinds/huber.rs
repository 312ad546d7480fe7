//! `huber`: quadratic within δ of c_i and linear beyond, in each coordinate.

use asyspa_model::Scalar;
use serde::Deserialize;
use serde_json::json;

use super::generate::Draws;
use super::profile::Ramp;
use super::rows::{Rows, Written, vectors};
use super::separable::Ramped;
use crate::error::require;
use crate::{Kind, Objective, ProblemError, ProblemSpec};

pub(crate) const KIND: Kind = Kind {
    name: "huber",
    summary: "Σ_j h(x_j − c_ij), with h(t) = t²/2 up to |t| = δ and linear beyond",
    generate: |size| Ok(json!({ "centers": Draws::new(size.seed).centers(size), "delta": 1.0 })),
    build: |spec, _| Huber::<f64>::described(spec)?.analysed(),
    build_exactly: Some(|spec| Ok(Box::new(Huber::described(spec)?))),
};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Parameters {
    #[serde(alias = "centres")]
    centers: Vec<Written>,
    delta: Option<f64>,
}

/// f_i(x) = Σ_j h(x_j − c_ij), where h(t) is t²/2 for |t| ≤ δ and δ(|t| − δ/2) beyond.
#[derive(Clone, Debug)]
pub struct Huber<S = f64> {
    centers: Rows<S>,
    delta: S,
}

impl<S: Scalar> Huber<S> {
    /// Takes one centre c_i for each node, and δ > 0.
    pub fn new(centers: Vec<Vec<S>>, delta: S) -> Result<Self, ProblemError> {
        let valid = delta > S::zero() && delta.approximate().is_finite();
        require(valid, || format!("`delta` must be above 0 and finite, not {delta}"))?;
        Ok(Self { centers: Rows::new("centers", centers)?, delta })
    }

    fn described(spec: &ProblemSpec) -> Result<Self, ProblemError> {
        let Parameters { centers, delta } = spec.parameters()?;
        Self::new(vectors(&centers), S::of(delta.unwrap_or(1.0)))
    }

    /// h′(t).
    fn slope(&self, offset: S) -> S {
        if offset.abs() > self.delta { offset.signum() * &self.delta } else { offset }
    }
}

impl<S: Scalar> Objective<S> for Huber<S> {
    fn nodes(&self) -> usize {
        self.centers.count()
    }

    fn dimension(&self) -> usize {
        self.centers.width()
    }

    fn value(&self, node: usize, x: &[S]) -> S {
        self.centers.offsets(node, x).fold(S::zero(), |sum, offset| {
            let slope = self.slope(offset.clone());
            sum + (offset - slope.clone() / S::count(2)) * slope
        })
    }

    fn subgradient(&self, node: usize, x: &[S], gradient: &mut [S]) {
        for (slope, offset) in gradient.iter_mut().zip(self.centers.offsets(node, x)) {
            *slope = self.slope(offset);
        }
    }
}

impl Ramped for Huber {
    const SHARP: bool = false;

    fn ramp(&self, node: usize, coordinate: usize) -> Ramp {
        let center = self.centers.row(node)[coordinate];
        Ramp { from: center - self.delta, to: center + self.delta, low: -self.delta, high: self.delta }
    }
}
