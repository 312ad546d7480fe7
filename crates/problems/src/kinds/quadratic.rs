//! `quadratic`: f_i(x) = ½‖x − c_i‖². The optimum is the mean of the centres.

use asyspa_model::Scalar;
use asyspa_model::vector::{add_scaled, distance};
use serde_json::json;

use super::generate::Draws;
use super::rows::{Centers, Rows, vectors};
use crate::analysis::{Analysis, error_beyond};
use crate::{Holder, Kind, Objective, Optimum, ProblemError, ProblemSpec};

pub(crate) const KIND: Kind = Kind {
    name: "quadratic",
    summary: "½‖x − c_i‖²",
    generate: |size| Ok(json!({ "centers": Draws::new(size.seed).centers(size) })),
    build: |spec, _| Ok(Box::new(Quadratic::<f64>::described(spec)?)),
    build_exactly: Some(|spec| Ok(Box::new(Quadratic::described(spec)?))),
};

/// f_i(x) = ½‖x − c_i‖².
#[derive(Clone, Debug)]
pub struct Quadratic<S = f64> {
    centers: Rows<S>,
}

impl<S: Scalar> Quadratic<S> {
    /// Takes one centre c_i for each node.
    pub fn new(centers: Vec<Vec<S>>) -> Result<Self, ProblemError> {
        Rows::new("centers", centers).map(|centers| Self { centers })
    }

    fn described(spec: &ProblemSpec) -> Result<Self, ProblemError> {
        Self::new(vectors(&spec.parameters::<Centers>()?.centers))
    }
}

impl<S: Scalar> Objective<S> for Quadratic<S> {
    fn nodes(&self) -> usize {
        self.centers.count()
    }

    fn dimension(&self) -> usize {
        self.centers.width()
    }

    fn value(&self, node: usize, x: &[S]) -> S {
        self.centers.offsets(node, x).fold(S::zero(), |sum, offset| sum + offset.clone() * offset)
            / S::count(2)
    }

    fn subgradient(&self, node: usize, x: &[S], gradient: &mut [S]) {
        gradient.iter_mut().zip(self.centers.offsets(node, x)).for_each(|(slope, offset)| *slope = offset);
    }
}

impl Analysis for Quadratic {
    fn solve(&self) -> Option<Optimum> {
        Some(Optimum::exact(self, self.weighted_minimizer(&vec![1.0; self.nodes()])?))
    }

    fn gap(&self, x: &[f64], optimum: &Optimum) -> f64 {
        0.5 * self.nodes() as f64
            * x.iter().zip(&optimum.point).map(|(x, best)| (x - best).powi(2)).sum::<f64>()
    }

    fn distance(&self, x: &[f64], optimum: &Optimum) -> f64 {
        distance(x, &optimum.point)
    }

    fn curvature(&self) -> (f64, Option<f64>) {
        (1.0, Some(1.0))
    }

    fn subgradient_bound_on(&self, center: &[f64], radius: f64) -> f64 {
        radius + self.centers.iter().map(|own| distance(own, center)).fold(0.0, f64::max)
    }

    fn holder_within(&self, _: &dyn Fn() -> f64) -> Option<Holder> {
        Some(Holder { theta: 0.5, c_h: 0.5 * self.nodes() as f64 })
    }

    fn weighted_minimizer(&self, weights: &[f64]) -> Option<Vec<f64>> {
        let mut sum = vec![0.0; self.dimension()];
        self.centers.iter().zip(weights).for_each(|(center, weight)| add_scaled(&mut sum, weight, center));
        let total: f64 = weights.iter().sum();
        Some(sum.iter().map(|entry| entry / total).collect())
    }

    fn subgradient_error(&self, node: usize, z: &[f64], tolerance: f64, candidate: &[f64]) -> f64 {
        error_beyond(tolerance, self, node, z, candidate)
    }
}
