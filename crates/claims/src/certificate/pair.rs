//! One logged gradient, with the point at which it was taken.

use asyspa_model::vector::norm;

use crate::moment::Moment;

#[derive(Clone, Debug, Default)]
pub(super) struct Pair {
    pub point: Vec<f64>,
    pub gradient: Vec<f64>,
    pub sizes: Sizes,
    /// The step of its update, or 0 where that is not known.
    pub step: f64,
    pub instant: usize,
}

/// Euclidean norms of a gradient, and of how far the program's own vectors may lie from the logged ones.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sizes {
    pub gradient: f64,
    pub point_error: f64,
    pub gradient_error: f64,
}

impl Sizes {
    #[inline]
    pub fn max(self, other: Self) -> Self {
        Self {
            gradient: self.gradient.max(other.gradient),
            point_error: self.point_error.max(other.point_error),
            gradient_error: self.gradient_error.max(other.gradient_error),
        }
    }
}

impl Pair {
    /// Becomes the pair of an update, and says whether it has a finite one.
    #[inline]
    pub fn read(&mut self, now: &Moment) -> bool {
        let (point, gradient) = (&now.gradient_point, &now.gradient);
        if !(point.is_known() && gradient.is_known()) {
            return false;
        }
        self.point.clone_from(&point.entries);
        self.gradient.clone_from(&gradient.entries);
        let root = (self.point.len() as f64).sqrt();
        self.sizes = Sizes {
            gradient: norm(&self.gradient),
            point_error: root * point.error,
            gradient_error: root * gradient.error,
        };
        self.step = if now.step.error.is_finite() { now.step.value } else { 0.0 };
        self.instant = now.instant;
        true
    }
}
