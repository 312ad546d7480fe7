//! A user's own objective, of which only values and subgradients are known.

use asyspa_model::vector::{add_scaled, distance, dot, norm};

use crate::analysis::{Analysis, delegate_objective, positive_part};
use crate::{Holder, Objective, Optimum};

/// The relative error allowed for another program's order of arithmetic.
const ROUNDING: f64 = 1e-12;
/// How many times the uncertainty of z the test point lies from z.
const REACH: f64 = 16.0;

pub(crate) struct Custom {
    pub objective: Box<dyn Objective + Send>,
}

impl Custom {
    fn subgradient_at(&self, node: usize, x: &[f64]) -> Vec<f64> {
        let mut gradient = vec![0.0; x.len()];
        self.subgradient(node, x, &mut gradient);
        gradient
    }
}

impl Objective for Custom {
    delegate_objective!(objective);
}

impl Analysis for Custom {
    fn solve(&self) -> Option<Optimum> {
        None
    }

    fn subgradient_bound_on(&self, _: &[f64], _: f64) -> f64 {
        f64::INFINITY
    }

    fn holder_within(&self, _: &dyn Fn() -> f64) -> Option<Holder> {
        None
    }

    fn summands_are_holder(&self) -> bool {
        false
    }

    fn weighted_minimizer(&self, _: &[f64]) -> Option<Vec<f64>> {
        None
    }

    /// Needs no curvature, and accepts either side of a kink. Subgradients are monotone, so at
    /// w = z + t·u, with u a unit vector, every valid g has (g − g(w))·u ≤ ‖g − g(w)‖ · tolerance/t.
    /// u points from the objective's own subgradient to the candidate.
    fn subgradient_error(&self, node: usize, z: &[f64], tolerance: f64, candidate: &[f64]) -> f64 {
        let own = self.subgradient_at(node, z);
        let apart = distance(candidate, &own);
        if apart == 0.0 || !apart.is_finite() {
            return apart;
        }
        let direction: Vec<f64> = candidate.iter().zip(&own).map(|(g, own)| (g - own) / apart).collect();
        let mut beyond = z.to_vec();
        add_scaled(&mut beyond, &(REACH * (tolerance + ROUNDING * (1.0 + norm(z)))), &direction);
        let mut excess = candidate.to_vec();
        add_scaled(&mut excess, &-1.0, &self.subgradient_at(node, &beyond));
        let unexplained = (REACH * dot(&excess, &direction) - norm(&excess)) / (REACH + 1.0);
        positive_part(unexplained - ROUNDING * norm(&own))
    }
}
