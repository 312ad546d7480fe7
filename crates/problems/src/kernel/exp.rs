//! The exponential on SIMD vectors, for the softmax.

use pulp::Simd;

/// Arguments are raised to this, which keeps every later product clear of slow subnormals.
const LEAST: f64 = -600.0;
/// ln 2 in two parts; the first has trailing zeros, so its multiples are exact.
const LN_2_HIGH: f64 = f64::from_bits(0x3fe6_2e42_fee0_0000);
const LN_2_LOW: f64 = f64::from_bits(0x3dea_39ef_3579_3c76);
/// Adding 1.5 × 2^52 rounds to a whole number.
const ROUNDER: f64 = (3u64 << 51) as f64;

/// 1/k!, far enough that the series is within 2e-16 on |r| ≤ (ln 2)/2.
const TAYLOR: [f64; 13] = {
    let mut terms = [1.0; 13];
    let mut k = 1;
    while k < terms.len() {
        terms[k] = terms[k - 1] / k as f64;
        k += 1;
    }
    terms
};

/// Replaces each x ≤ 600 by e^x. Below e^−600 it gives e^−600.
#[inline(always)]
pub(crate) fn exp<S: Simd>(simd: S, vectors: &mut [S::f64s]) {
    let (groups, rest) = vectors.as_chunks_mut::<4>();
    for group in groups {
        exp_together(simd, group);
    }
    for vector in rest {
        exp_together(simd, std::array::from_mut(vector));
    }
}

/// e^x = 2^k · e^r. The series is one long chain of dependent operations, so `N` of them advance
/// side by side.
#[inline(always)]
fn exp_together<S: Simd, const N: usize>(simd: S, x: &mut [S::f64s; N]) {
    let (rounder, log2_e) = (simd.splat_f64s(ROUNDER), simd.splat_f64s(std::f64::consts::LOG2_E));
    let (mut k, mut r) = (*x, *x);
    for n in 0..N {
        let x = simd.max_f64s(simd.splat_f64s(LEAST), x[n]);
        k[n] = simd.sub_f64s(simd.mul_add_e_f64s(x, log2_e, rounder), rounder);
        r[n] = simd.mul_add_e_f64s(k[n], simd.splat_f64s(-LN_2_HIGH), x);
        r[n] = simd.mul_add_e_f64s(k[n], simd.splat_f64s(-LN_2_LOW), r[n]);
    }
    let mut series = [simd.splat_f64s(TAYLOR[TAYLOR.len() - 1]); N];
    for power in (0..TAYLOR.len() - 1).rev() {
        for n in 0..N {
            series[n] = simd.mul_add_e_f64s(series[n], r[n], simd.splat_f64s(TAYLOR[power]));
        }
    }
    for n in 0..N {
        x[n] = simd.mul_f64s(series[n], power_of_two(simd, k[n]));
    }
}

/// 2^k for a whole k. Adding 2^20 puts the biased exponent in the low bits of the number's upper
/// half and zeros in its lower half, so a 32-bit shift, which `pulp` has, moves it into place.
#[inline(always)]
fn power_of_two<S: Simd>(simd: S, k: S::f64s) -> S::f64s {
    let biased = simd.add_f64s(k, simd.splat_f64s(f64::from((1 << 20) + 1023)));
    if size_of::<S::u32s>() == size_of::<S::f64s>() {
        pulp::bytemuck::cast(simd.wrapping_dyn_shl_u32s(pulp::bytemuck::cast(biased), simd.splat_u32s(20)))
    } else {
        pulp::bytemuck::cast(simd.mul_u64s(pulp::bytemuck::cast(biased), simd.splat_u64s(1 << 20)))
    }
}

#[cfg(test)]
mod tests {
    use pulp::{Arch, WithSimd};

    use super::*;

    struct Exp(f64);

    impl WithSimd for Exp {
        type Output = f64;

        fn with_simd<S: Simd>(self, simd: S) -> f64 {
            let mut vectors = [simd.splat_f64s(self.0); 5];
            exp(simd, &mut vectors);
            simd.reduce_max_f64s(simd.add_f64s(vectors[0], vectors[4])) / 2.0
        }
    }

    #[test]
    fn agrees_with_the_standard_library_on_every_instruction_set() {
        for arch in [Arch::Scalar, Arch::new()] {
            for step in -20_000..20_000 {
                let x = -0.029_99 * f64::from(step);
                assert!((arch.dispatch(Exp(x)) / x.exp() - 1.0).abs() < 7e-16, "{arch:?} at {x}");
            }
            assert_eq!(arch.dispatch(Exp(0.0)), 1.0);
            assert!(arch.dispatch(Exp(f64::NEG_INFINITY)) < 1e-260);
        }
    }
}
