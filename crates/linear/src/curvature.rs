//! The second derivatives of the nodes' functions.

use asyspa_model::vector::{dot, norm};
use asyspa_problems::{Objective, Problem};

use crate::LinearError;
use crate::norm::{MOST_ITERATIONS, two_norm};

/// The multiply-adds that one norm may spend on Hessians. Beyond that they are replaced by their norms.
const BUDGET: usize = 40_000_000;
/// The relative size of a finite difference.
const DIFFERENCE: f64 = 1e-5;

/// The Hessian of each fᵢ, which is all that the growth of a disturbance depends on.
#[derive(Clone, Debug)]
pub struct Curvature {
    pub(crate) dimension: usize,
    /// Node by node, a symmetric matrix.
    hessians: Vec<Vec<f64>>,
    largest: f64,
    notes: Vec<String>,
}

impl Curvature {
    /// Every fᵢ is ½·`curvature`·‖x‖².
    pub fn uniform(nodes: usize, curvature: f64) -> Result<Self, LinearError> {
        if !(curvature.is_normal() && curvature > 0.0) {
            return Err(LinearError::NoCurvature("not a positive number"));
        }
        Ok(Self {
            dimension: 1,
            hessians: vec![vec![curvature]; nodes],
            largest: curvature,
            notes: Vec::new(),
        })
    }

    /// The Hessians of a smooth problem at its minimizer, for a run of about so many updates.
    pub fn of(problem: &Problem, updates: usize) -> Result<Self, LinearError> {
        problem.curvature().1.ok_or(LinearError::NoCurvature("not smooth"))?;
        let (nodes, dimension) = (problem.nodes(), problem.dimension());
        let (center, place) = match problem.optimum() {
            Some(optimum) => (optimum.point.clone(), "minimizer"),
            None => (problem.start(), "start"),
        };
        let largest_at = |center: &[f64], node: usize| {
            let apply = |direction: &[f64]| hessian_times(problem, node, center, direction);
            two_norm(dimension, apply, apply)
        };
        let norms: Vec<f64> = (0..nodes).map(|node| largest_at(&center, node)).collect();
        let largest = norms.iter().copied().fold(0.0, f64::max);
        if !largest.is_normal() {
            return Err(LinearError::NoCurvature("flat at its minimizer"));
        }

        let mut notes = Vec::new();
        let far: Vec<f64> = center.iter().map(|entry| entry + 100.0 * (1.0 + entry.abs())).collect();
        if (0..nodes).any(|node| (largest_at(&far, node) - norms[node]).abs() > 1e-3 * largest) {
            notes.push(format!(
                "The problem is not quadratic, so this holds near its {place}, where the curvature was taken."
            ));
        }
        let cost = dimension
            .saturating_pow(2)
            .saturating_mul(updates.max(nodes) * (dimension + 2).min(MOST_ITERATIONS));
        if dimension > 1 && cost > BUDGET {
            notes.push(format!(
                "Hessians of {dimension} rows are too costly for this run, so each node has its largest curvature in every direction. That tends to understate the step."
            ));
            return Ok(Self {
                dimension: 1,
                hessians: norms.into_iter().map(|norm| vec![norm]).collect(),
                largest,
                notes,
            });
        }
        let unit = |axis: usize| (0..dimension).map(|other| f64::from(other == axis)).collect::<Vec<_>>();
        let center = &center;
        let hessian = |node| {
            (0..dimension).flat_map(|axis| hessian_times(problem, node, center, &unit(axis))).collect()
        };
        Ok(Self { dimension, hessians: (0..nodes).map(hessian).collect(), largest, notes })
    }

    /// The largest eigenvalue of any node's Hessian.
    pub fn largest(&self) -> f64 {
        self.largest
    }

    /// Sentences on how it falls short of the problem.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    pub(crate) fn nodes(&self) -> usize {
        self.hessians.len()
    }

    #[inline]
    pub(crate) fn apply(&self, node: usize, x: &[f64], product: &mut [f64]) {
        let rows = self.hessians[node].chunks_exact(self.dimension);
        product.iter_mut().zip(rows).for_each(|(entry, row)| *entry = dot(row, x));
    }
}

/// ∇²f_node(center)·direction, by a central difference, which is exact for a quadratic.
fn hessian_times(problem: &Problem, node: usize, center: &[f64], direction: &[f64]) -> Vec<f64> {
    let reach = DIFFERENCE * (1.0 + norm(center)) / norm(direction).max(1e-100);
    let [ahead, behind] = [reach, -reach].map(|reach| {
        let point: Vec<f64> = center.iter().zip(direction).map(|(x, along)| x + reach * along).collect();
        let mut gradient = vec![0.0; point.len()];
        problem.subgradient(node, &point, &mut gradient);
        gradient
    });
    ahead.iter().zip(behind).map(|(ahead, behind)| (ahead - behind) / (2.0 * reach)).collect()
}
