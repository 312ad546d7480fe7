//! `power`: f(x) = ‖x − c‖^(1/θ), which meets the Hölder bound with equality for any θ.
//!
//! Powers around different centres would sum to a function with θ = ½. So the nodes share the
//! centre and differ by linear tilts t_i that sum to zero: f_i(x) = f(x)/n + ⟨t_i, x − c⟩.

use asyspa_model::vector::{add_scaled, distance, dot, norm};
use serde::Deserialize;
use serde_json::{Value, json};

use super::generate::Draws;
use super::rows::{Rows, Written, vectors};
use crate::analysis::{Analysis, error_beyond, positive_part};
use crate::error::require;
use crate::registry::{Built, Size};
use crate::{Holder, Kind, Objective, Optimum, ProblemSpec};

pub(crate) const KIND: Kind = Kind {
    name: "power",
    summary: "‖x − c‖^(1/θ)/n + ⟨t_i, x − c⟩, with Σ t_i = 0",
    generate: |size| Ok(generate(size)),
    build: |spec, _| Power::build(spec),
    build_exactly: None,
};

const MOST_NODES: usize = 1_000_000;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Parameters {
    theta: f64,
    #[serde(alias = "centre")]
    center: Written,
    tilts: Option<Vec<Written>>,
    /// Stands for that many zero tilts.
    nodes: Option<usize>,
}

/// Node i's tilt is the opposite of node n−1−i's, and short enough that f_i has a minimum at θ = 1.
fn generate(Size { nodes, dimension, seed }: Size) -> Value {
    let mut draws = Draws::new(seed);
    let center = draws.vector(dimension, 1.0, 2.0);
    // A power of two divides exactly.
    let divisor = ((nodes as f64 * (dimension as f64).sqrt()).ceil() as usize).next_power_of_two() as f64;
    let mut tilts = vec![vec![0.0; dimension]; nodes];
    for node in 0..nodes / 2 {
        tilts[node] = draws.vector(dimension, 0.3, 0.9).iter().map(|t| t / divisor).collect();
        tilts[nodes - 1 - node] = tilts[node].iter().map(|t| -t).collect();
    }
    json!({ "theta": 0.75, "center": center, "tilts": tilts })
}

struct Power {
    theta: f64,
    center: Vec<f64>,
    tilts: Rows<f64>,
}

impl Power {
    fn build(spec: &ProblemSpec) -> Built {
        let Parameters { theta, center, tilts, nodes } = spec.parameters()?;
        require(theta > 0.0 && theta <= 1.0, || {
            format!("`theta` must be above 0 and at most 1, not {theta}")
        })?;
        let center: Vec<f64> = center.vector();
        let count = nodes.or(tilts.as_ref().map(Vec::len)).unwrap_or(1);
        require(
            count.saturating_mul(center.len()) > 0 && (tilts.is_some() || count <= MOST_NODES / center.len()),
            || format!("`power` needs a `center`, and `nodes` × dimension between 1 and {MOST_NODES}"),
        )?;
        let tilts = tilts.map_or_else(|| vec![vec![0.0; center.len()]; count], |tilts| vectors(&tilts));
        let power = Self { theta, center, tilts: Rows::new("tilts", tilts)? };
        require(power.tilts.width() == power.center.len() && power.nodes() == count, || {
            "`tilts` needs a row for each node, as long as `center`".into()
        })?;
        let imbalance = norm(&power.weighted_tilt(&vec![1.0; count]));
        require(imbalance <= 1e-14 * count as f64 * power.longest_tilt(), || {
            format!("`tilts` must sum to zero, but their sum has length {imbalance}")
        })?;
        Ok(Box::new(power))
    }

    fn weighted_tilt(&self, weights: &[f64]) -> Vec<f64> {
        let mut sum = vec![0.0; self.dimension()];
        self.tilts.iter().zip(weights).for_each(|(tilt, weight)| add_scaled(&mut sum, weight, tilt));
        sum
    }

    fn longest_tilt(&self) -> f64 {
        self.tilts.iter().map(norm).fold(0.0, f64::max)
    }

    /// f at the distance d from the centre.
    fn height(&self, d: f64) -> f64 {
        match self.theta {
            1.0 => d,
            0.5 => d * d,
            0.75 => d * libm::cbrt(d),
            theta => libm::pow(d, 1.0 / theta),
        }
    }

    /// The length of the gradient of f/n at the distance d; at d = 0, of its longest subgradient.
    fn steepness(&self, d: f64) -> f64 {
        let growth = match self.theta {
            1.0 => 1.0,
            0.5 => d,
            0.75 => libm::cbrt(d),
            theta => libm::pow(d, 1.0 / theta - 1.0),
        };
        growth / (self.theta * self.nodes() as f64)
    }
}

impl Objective for Power {
    fn nodes(&self) -> usize {
        self.tilts.count()
    }

    fn dimension(&self) -> usize {
        self.center.len()
    }

    fn value(&self, node: usize, x: &[f64]) -> f64 {
        let tilt = self.tilts.row(node);
        self.height(distance(x, &self.center)) / self.nodes() as f64
            + (dot(tilt, x) - dot(tilt, &self.center))
    }

    fn subgradient(&self, node: usize, x: &[f64], gradient: &mut [f64]) {
        gradient.copy_from_slice(self.tilts.row(node));
        let d = distance(x, &self.center);
        if d != 0.0 {
            let steepness = self.steepness(d);
            for ((slope, x), center) in gradient.iter_mut().zip(x).zip(&self.center) {
                *slope += steepness * ((x - center) / d);
            }
        }
    }
}

impl Analysis for Power {
    fn solve(&self) -> Option<Optimum> {
        Some(Optimum::exact(self, self.center.clone()))
    }

    fn gap(&self, x: &[f64], _: &Optimum) -> f64 {
        self.height(distance(x, &self.center))
    }

    fn distance(&self, x: &[f64], _: &Optimum) -> f64 {
        distance(x, &self.center)
    }

    fn subgradient_bound(&self) -> Option<f64> {
        (self.theta == 1.0).then(|| self.subgradient_bound_on(&self.center, 1.0))
    }

    fn curvature(&self) -> (f64, Option<f64>) {
        let exact = (self.theta == 0.5).then(|| 2.0 / self.nodes() as f64);
        (exact.unwrap_or(0.0), exact)
    }

    fn subgradient_bound_on(&self, center: &[f64], radius: f64) -> f64 {
        self.steepness(distance(center, &self.center) + radius) + self.longest_tilt()
    }

    fn holder_within(&self, _: &dyn Fn() -> f64) -> Option<Holder> {
        Some(Holder { theta: self.theta, c_h: 1.0 })
    }

    fn summands_are_holder(&self) -> bool {
        self.theta < 1.0 || self.longest_tilt() < self.steepness(1.0)
    }

    fn weighted_minimizer(&self, weights: &[f64]) -> Option<Vec<f64>> {
        let tilt = self.weighted_tilt(weights);
        let length = norm(&tilt);
        // The minimizer lies against the tilt, where the slope of the power balances it.
        let ratio = length / (weights.iter().sum::<f64>() * self.steepness(1.0));
        let mut point = self.center.clone();
        if self.theta == 1.0 || length == 0.0 {
            return (ratio <= 1.0).then_some(point);
        }
        add_scaled(&mut point, &(-libm::pow(ratio, self.theta / (1.0 - self.theta)) / length), &tilt);
        Some(point)
    }

    fn subgradient_error(&self, node: usize, z: &[f64], tolerance: f64, candidate: &[f64]) -> f64 {
        let d = distance(z, &self.center);
        let (nearest, farthest) = (d - tolerance, d + tolerance);
        if nearest <= 0.0 {
            return positive_part(distance(candidate, self.tilts.row(node)) - self.steepness(farthest));
        }
        // The Hessian's eigenvalues are steepness/d and (1/θ − 1) times that, monotone in d.
        let bend = (self.steepness(nearest) / nearest).max(self.steepness(farthest) / farthest);
        error_beyond(tolerance * bend * (1.0 / self.theta - 1.0).max(1.0), self, node, z, candidate)
    }
}
