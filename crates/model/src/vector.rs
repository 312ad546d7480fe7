//! Arithmetic on slices. Two slices of unequal length are cut to the shorter.

use crate::Scalar;

/// `target += factor * source`.
#[inline]
pub fn add_scaled<S: Scalar>(target: &mut [S], factor: &S, source: &[S]) {
    for (target, source) in target.iter_mut().zip(source) {
        *target += source.clone() * factor;
    }
}

/// The inner product.
#[inline]
pub fn dot<S: Scalar>(a: &[S], b: &[S]) -> S {
    a.iter().zip(b).fold(S::zero(), |sum, (a, b)| sum + a.clone() * b)
}

/// The Euclidean norm, finite even where the squares are not: diverged runs reach 1e232.
#[inline]
pub fn norm(a: &[f64]) -> f64 {
    scaled_norm(a.iter().copied())
}

/// The Euclidean distance, as safe from overflow as [`norm`].
#[inline]
pub fn distance(a: &[f64], b: &[f64]) -> f64 {
    scaled_norm(a.iter().zip(b).map(|(a, b)| a - b))
}

#[inline]
fn scaled_norm(entries: impl Iterator<Item = f64> + Clone) -> f64 {
    let squares: f64 = entries.clone().map(|v| v * v).sum();
    if squares.is_normal() || squares.is_nan() {
        return squares.sqrt();
    }
    let largest = entries.clone().fold(0.0, |most: f64, v| most.max(v.abs()));
    if largest == 0.0 || largest.is_infinite() {
        return largest;
    }
    largest * entries.map(|v| (v / largest).powi(2)).sum::<f64>().sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn norms_survive_huge_and_tiny_entries() {
        approx::assert_relative_eq!(norm(&[3e232, 4e232]), 5e232);
        approx::assert_relative_eq!(norm(&[3e-200, -4e-200]) * 1e200, 5.0, max_relative = 1e-15);
        assert_eq!(distance(&[1.0, 1.0], &[4.0, 5.0]), 5.0);
        assert!(norm(&[f64::NAN, 1.0]).is_nan());
    }
}
