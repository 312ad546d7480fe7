//! The analysis of any problem that is a sum over coordinates of piecewise quadratic terms.

use std::sync::OnceLock;

use asyspa_model::vector::norm;

use super::profile::{Profile, Ramp};
use crate::analysis::{Analysis, delegate_objective, positive_part};
use crate::registry::Built;
use crate::{Holder, Objective, Optimum};

/// An objective with f_i(x) = Σ_j φ_ij(x_j), where each φ_ij′ is a [`Ramp`].
pub(crate) trait Ramped: Objective + Send + Sized + 'static {
    /// Whether every ramp is a kink, so that f is piecewise linear and θ = 1.
    const SHARP: bool;

    fn ramp(&self, node: usize, coordinate: usize) -> Ramp;

    fn analysed(self) -> Built {
        Ok(Box::new(Separable { objective: self, profiles: OnceLock::new() }))
    }
}

struct Separable<P> {
    objective: P,
    profiles: OnceLock<Vec<Profile>>,
}

impl<P: Ramped> Separable<P> {
    /// f along each coordinate.
    fn profiles(&self) -> &[Profile] {
        self.profiles.get_or_init(|| self.weighted_profiles(&vec![1.0; self.nodes()]).collect())
    }

    fn weighted_profiles(&self, weights: &[f64]) -> impl Iterator<Item = Profile> {
        (0..self.dimension()).map(move |coordinate| {
            let ramp = |(node, &weight)| self.objective.ramp(node, coordinate).weighted(weight);
            Profile::new(weights.iter().enumerate().map(ramp))
        })
    }

    /// For each coordinate, the range of f_node's subgradients on the cube around `center`.
    fn ranges(&self, node: usize, center: &[f64], radius: f64) -> impl Iterator<Item = (f64, f64)> {
        let range =
            move |(j, t): (usize, &f64)| self.objective.ramp(node, j).range_on(t - radius, t + radius);
        center.iter().enumerate().map(range)
    }
}

impl<P: Ramped> Objective for Separable<P> {
    delegate_objective!(objective);
}

impl<P: Ramped> Analysis for Separable<P> {
    fn solve(&self) -> Option<Optimum> {
        Some(Optimum::exact(self, self.profiles().iter().map(Profile::middle).collect()))
    }

    fn gap(&self, x: &[f64], _: &Optimum) -> f64 {
        self.profiles().iter().zip(x).map(|(profile, &t)| profile.gap(t)).sum()
    }

    fn nearest_optimum(&self, x: &[f64], _: &Optimum) -> Vec<f64> {
        self.profiles().iter().zip(x).map(|(profile, &t)| profile.nearest(t)).collect()
    }

    fn subgradient_bound(&self) -> Option<f64> {
        Some(self.subgradient_bound_on(&vec![0.0; self.dimension()], f64::INFINITY))
    }

    fn curvature(&self) -> (f64, Option<f64>) {
        let ramps = (0..self.nodes())
            .flat_map(|node| (0..self.dimension()).map(move |j| self.objective.ramp(node, j)));
        let slopes = ramps.map(|Ramp { from, to, low, high }| (high - low) / (to - from));
        (0.0, (!P::SHARP).then(|| slopes.fold(0.0, f64::max)))
    }

    fn subgradient_bound_on(&self, center: &[f64], radius: f64) -> f64 {
        let steepest = |node| {
            let slopes = self.ranges(node, center, radius).map(|(least, greatest)| greatest.max(-least));
            norm(&slopes.collect::<Vec<_>>())
        };
        (0..self.nodes()).map(steepest).fold(0.0, f64::max)
    }

    fn holder_within(&self, reach: &dyn Fn() -> f64) -> Option<Holder> {
        let profiles = self.profiles().iter();
        if P::SHARP {
            return Some(Holder { theta: 1.0, c_h: profiles.map(Profile::sharpness).reduce(f64::min)? });
        }
        let reach = reach();
        Some(Holder {
            theta: 0.5,
            c_h: profiles.map(|profile| profile.quadratic_growth(reach)).reduce(f64::min)?,
        })
    }

    fn weighted_minimizer(&self, weights: &[f64]) -> Option<Vec<f64>> {
        Some(self.weighted_profiles(weights).map(|profile| profile.middle()).collect())
    }

    fn subgradient_error(&self, node: usize, z: &[f64], tolerance: f64, candidate: &[f64]) -> f64 {
        let outside =
            |((least, greatest), g): ((f64, f64), &f64)| positive_part((least - g).max(g - greatest));
        norm(&self.ranges(node, z, tolerance).zip(candidate).map(outside).collect::<Vec<_>>())
    }
}
