//! The 2-norm of a matrix that can only be applied.
//!
//! nalgebra's SVD needs the entries, which here cost one sweep for each column. A long run has almost
//! the rank of one node's x, so Lanczos's method takes a few sweeps whatever the number of nodes.

use nalgebra::{DMatrix, DVector};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

pub(crate) const MOST_ITERATIONS: usize = 48;
/// The iteration stops once it raises the norm by less than this fraction.
const TOLERANCE: f64 = 1e-7;

/// ‖M‖₂ for a square M, from below. It is infinite if a product overflows or is NaN.
pub(crate) fn two_norm(
    size: usize,
    mut apply: impl FnMut(&[f64]) -> Vec<f64>,
    mut apply_transposed: impl FnMut(&[f64]) -> Vec<f64>,
) -> f64 {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let mut next = DVector::from_fn(size, |_, _| random.random_range(-1.0..1.0));
    // An orthonormal basis of a Krylov space of MᵀM, and its image under M over `scale`.
    let (mut basis, mut images): (Vec<DVector<f64>>, Vec<DVector<f64>>) = Default::default();
    let (mut gram, mut scale, mut norm) = (DMatrix::zeros(0, 0), None, 0.0);
    while basis.len() < size.min(MOST_ITERATIONS) {
        next /= next.amax();
        // Twice, since once leaves rounding errors of the size of what was taken away.
        for known in basis.iter().chain(&basis) {
            next.axpy(-known.dot(&next), known, 1.0);
        }
        if next.try_normalize_mut(1e-12).is_none_or(f64::is_nan) {
            break;
        }
        let image = DVector::from_vec(apply(next.as_slice()));
        let scale = *scale.get_or_insert(image.amax().max(f64::MIN_POSITIVE));
        let (image, last) = (image / scale, basis.len());
        if !image.norm_squared().is_finite() {
            return f64::INFINITY;
        }
        basis.push(std::mem::replace(&mut next, DVector::from_vec(apply_transposed(image.as_slice()))));
        images.push(image);
        gram.resize_mut(last + 1, last + 1, 0.0);
        for (index, other) in images.iter().enumerate() {
            let product = other.dot(&images[last]);
            (gram[(index, last)], gram[(last, index)]) = (product, product);
        }
        let before = std::mem::replace(&mut norm, scale * gram.symmetric_eigenvalues().max().sqrt());
        if norm <= before * (1.0 + TOLERANCE) {
            break;
        }
    }
    norm
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    fn norm_of(matrix: &DMatrix<f64>) -> f64 {
        let times =
            |matrix: DMatrix<f64>| move |x: &[f64]| (&matrix * DVector::from_column_slice(x)).data.into();
        two_norm(matrix.nrows(), times(matrix.clone()), times(matrix.transpose()))
    }

    #[test]
    fn it_is_the_largest_singular_value_at_any_scale() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        for size in [1, 2, 7, 80] {
            let matrix = DMatrix::from_fn(size, size, |_, _| random.random_range(-1.0..1.0));
            for scale in [1e-200, 1.0, 1e200] {
                let expected = scale * matrix.singular_values().max();
                assert_relative_eq!(
                    norm_of(&(&matrix * scale)),
                    expected,
                    epsilon = 0.0,
                    max_relative = 1e-5
                );
            }
        }
    }

    #[test]
    fn one_direction_that_barely_grows_is_found() {
        let mut matrix = DMatrix::identity(200, 200);
        matrix[(17, 17)] = 1.002;
        assert_relative_eq!(norm_of(&matrix), 1.002, max_relative = 1e-9);
        assert_eq!(norm_of(&DMatrix::zeros(3, 3)), 0.0);
        assert_eq!(norm_of(&DMatrix::from_element(3, 3, f64::NAN)), f64::INFINITY);
    }
}
