//! `logistic`: the paper's multi-class logistic regression, −ln softmax(Xᵀs)_label for each row.

use asyspa_model::Stepsize;
use asyspa_model::vector::{distance, dot};
use pulp::{Simd, WithSimd};

use super::newton::{Smooth, Sum};
use super::{Loss, evaluate};
use crate::Kind;
use crate::data::Shard;
use crate::kernel::{Shape, exp};

pub(crate) const KIND: Kind = Kind {
    name: "logistic",
    summary: "multi-class logistic regression on node i's rows of a data set, + γ‖X‖²/(2n)",
    generate: super::generate,
    build: |spec, options| Logistic.build(spec, options),
    build_exactly: None,
};

pub(super) struct Logistic;

impl Loss for Logistic {
    fn slopes(shape: &Shape, scores: &mut [f64], labels: &[u16]) -> f64 {
        shape.arch.dispatch(Softmax { shape, scores, labels })
    }

    fn steepest(_: usize) -> f64 {
        std::f64::consts::SQRT_2
    }

    /// f is γ-strongly convex, so its gap is at most ‖∇f‖²/(2γ).
    fn minimize(sum: &Sum<'_>) -> (Vec<f64>, f64) {
        let mut x = vec![0.0; sum.shape.dimension()];
        let gradient = sum.minimize(&Self, &mut x, 1e-16 * sum.rows() as f64);
        (x, dot(&gradient, &gradient) / (2.0 * sum.gamma))
    }

    /// The softmax's Jacobian has norm at most ½.
    fn subgradient_error(shape: &Shape, shard: &Shard, z: &[f64], tolerance: f64, candidate: &[f64]) -> f64 {
        let mut gradient = vec![0.0; z.len()];
        evaluate::<Self>(shape, shard, z, Some(&mut gradient));
        distance(&gradient, candidate) - 0.5 * shard.squares * tolerance
    }

    fn stepsize(unit: f64) -> Option<Stepsize> {
        Stepsize::new(2.0 * unit, 0.0, 0.0).ok()
    }
}

impl Smooth for Logistic {
    fn slopes(&self, shape: &Shape, _: usize, scores: &mut [f64], labels: &[u16]) {
        <Self as Loss>::slopes(shape, scores, labels);
    }

    /// The state is the probabilities p.
    fn states(&self, shape: &Shape, _: usize, scores: &mut [f64], labels: &[u16]) {
        <Self as Loss>::slopes(shape, scores, labels);
        scores.chunks_exact_mut(shape.width).zip(labels).for_each(|(row, &label)| row[label as usize] += 1.0);
    }

    /// The Hessian is diag(p) − ppᵀ.
    fn bend(state: &[f64], _: usize, direction: &mut [f64]) {
        let mean = dot(state, direction);
        direction.iter_mut().zip(state).for_each(|(entry, p)| *entry = p * (*entry - mean));
    }
}

struct Softmax<'a> {
    shape: &'a Shape,
    scores: &'a mut [f64],
    labels: &'a [u16],
}

impl WithSimd for Softmax<'_> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        // Literal lengths unroll the loops over a row.
        match self.shape.width / S::F64_LANES {
            1 => self.run(simd, 1),
            2 => self.run(simd, 2),
            vectors => self.run(simd, vectors),
        }
    }
}

impl Softmax<'_> {
    /// Three short loops, so that the processor overlaps many rows in each.
    #[inline(always)]
    fn run<S: Simd>(self, simd: S, vectors: usize) -> f64 {
        let width = vectors * S::F64_LANES;
        let padding = &S::as_simd_f64s(&self.shape.padding).0[..vectors];
        let mut loss = 0.0;
        for (row, &label) in self.scores.chunks_exact_mut(width).zip(self.labels) {
            let own = row[label as usize];
            loss += subtract_largest(simd, S::as_mut_simd_f64s(row).0, padding) - own;
        }
        for scores in S::as_mut_simd_f64s(self.scores).0 {
            *scores = exp(simd, *scores);
        }
        // Each sum is between 1 and the number of classes, so a block's product cannot overflow.
        let mut product = 1.0;
        for (row, &label) in self.scores.chunks_exact_mut(width).zip(self.labels) {
            product *= normalize(simd, S::as_mut_simd_f64s(row).0);
            row[label as usize] -= 1.0;
        }
        loss + libm::log(product)
    }
}

/// Returns the largest score.
#[inline(always)]
fn subtract_largest<S: Simd>(simd: S, row: &mut [S::f64s], padding: &[S::f64s]) -> f64 {
    let mut largest = simd.add_f64s(row[0], padding[0]);
    for (&scores, &padding) in row.iter().zip(padding).skip(1) {
        largest = simd.max_f64s(largest, simd.add_f64s(scores, padding));
    }
    let largest = simd.reduce_max_f64s(largest);
    for (scores, &padding) in row.iter_mut().zip(padding) {
        *scores = simd.sub_f64s(simd.add_f64s(*scores, padding), simd.splat_f64s(largest));
    }
    largest
}

/// Divides a row by its sum, and returns the sum.
#[inline(always)]
fn normalize<S: Simd>(simd: S, row: &mut [S::f64s]) -> f64 {
    let mut sum = row[0];
    for &terms in &row[1..] {
        sum = simd.add_f64s(sum, terms);
    }
    let sum = simd.reduce_sum_f64s(sum);
    for terms in row {
        *terms = simd.mul_f64s(*terms, simd.splat_f64s(1.0 / sum));
    }
    sum
}
