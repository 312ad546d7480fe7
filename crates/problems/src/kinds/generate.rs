//! The random parts of default instances.

use crate::random::Random;
use crate::registry::Size;

/// Seeded numbers with three decimals, which read well in a log and stay small as rationals.
pub(crate) struct Draws(Random);

impl Draws {
    pub fn new(seed: u64) -> Self {
        Self(Random::new(seed))
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        to_three_decimals(low + (high - low) * self.0.uniform())
    }

    pub fn vector(&mut self, length: usize, low: f64, high: f64) -> Vec<f64> {
        (0..length).map(|_| self.between(low, high)).collect()
    }

    /// A centre in [1, 5]^dimension for each node. The first coordinate rises with the node's
    /// number, so that a method that favours the first nodes misses the optimum visibly.
    pub fn centers(&mut self, Size { nodes, dimension, .. }: Size) -> Vec<Vec<f64>> {
        let stretch = 4.0 / nodes as f64;
        let center = |node: usize| {
            let mut center = self.vector(dimension, 1.0, 5.0);
            let low = 1.0 + stretch * node as f64;
            center[0] = self.between(low + 0.2 * stretch, low + 0.8 * stretch);
            center
        };
        (0..nodes).map(center).collect()
    }
}

pub(crate) fn to_three_decimals(value: f64) -> f64 {
    (value * 1000.0).round() / 1000.0
}
