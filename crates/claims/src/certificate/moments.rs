//! Weighted means and second moments of pairs (z, g), free of cancellation.

use super::pair::{Pair, Sizes};

/// The moments of some pairs, merged by the formula of Chan, Golub and LeVeque.
#[derive(Clone, Debug, Default)]
pub(super) struct Moments {
    pub pairs: usize,
    pub weight: f64,
    /// The mean z.
    pub point: Vec<f64>,
    /// The mean g.
    pub gradient: Vec<f64>,
    /// The mean of ‖z − `point`‖².
    pub variance: f64,
    /// The mean of g·(z − `point`).
    pub covariance: f64,
    /// The largest of each size.
    pub sizes: Sizes,
}

impl Moments {
    #[inline]
    pub fn add(&mut self, pair: &Pair, weight: f64) {
        self.pairs += 1;
        self.absorb(weight, &pair.point, &pair.gradient, [0.0, 0.0], pair.sizes);
    }

    /// Adds all of `other`'s pairs, with their weights scaled to sum to `weight`.
    pub fn merge(&mut self, other: &Self, weight: f64) {
        self.pairs += other.pairs;
        self.absorb(weight, &other.point, &other.gradient, [other.variance, other.covariance], other.sizes);
    }

    #[inline]
    fn absorb(
        &mut self,
        weight: f64,
        point: &[f64],
        gradient: &[f64],
        [variance, covariance]: [f64; 2],
        sizes: Sizes,
    ) {
        if weight <= 0.0 {
            return;
        }
        self.point.resize(point.len(), 0.0);
        self.gradient.resize(point.len(), 0.0);
        let total = self.weight + weight;
        let (old, new) = (self.weight / total, weight / total);
        let (mut squares, mut products) = (0.0, 0.0);
        for ((mean_z, mean_g), (z, g)) in
            self.point.iter_mut().zip(&mut self.gradient).zip(point.iter().zip(gradient))
        {
            let (dz, dg) = (z - *mean_z, g - *mean_g);
            (squares, products) = (squares + dz * dz, products + dz * dg);
            *mean_z += new * dz;
            *mean_g += new * dg;
        }
        self.weight = total;
        self.variance = old * self.variance + new * (variance + old * squares);
        self.covariance = old * self.covariance + new * (covariance + old * products);
        self.sizes = self.sizes.max(sizes);
    }
}
