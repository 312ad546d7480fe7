//! `logistic`: the paper's multi-class logistic regression, −ln softmax(Xᵀs)_label for each row.

use asyspa_model::Stepsize;
use asyspa_model::vector::{distance, dot};
use pulp::{Simd, WithSimd};

use crate::Kind;
use crate::data::Shard;
use crate::kernel::{BLOCK_ROWS, Block, Column, Shape, exp};
use crate::learning::sum::{Part, Smooth, Sum};
use crate::learning::{Loss, add_gradient};

pub(crate) const KIND: Kind = Kind {
    name: "logistic",
    summary: "multi-class logistic regression on node i's rows of a data set, + γ‖X‖²/(2n)",
    generate: crate::learning::generate,
    build: |spec, options| Logistic.build(spec, options),
    build_exactly: None,
};

pub(crate) struct Logistic;

impl Loss for Logistic {
    const CURVATURE: Option<f64> = Some(0.5);

    fn slopes(shape: &Shape, block: &Block, scores: &mut [Column]) -> f64 {
        shape.arch.dispatch(Softmax { block, scores, with_loss: true })
    }

    fn slopes_alone(shape: &Shape, block: &Block, scores: &mut [Column]) {
        shape.arch.dispatch(Softmax { block, scores, with_loss: false });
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
        add_gradient::<Self>(shape, shard, z, &mut gradient);
        distance(&gradient, candidate) - 0.5 * shard.squares * tolerance
    }

    fn stepsize(unit: f64) -> Option<Stepsize> {
        Stepsize::new(600.0 * unit, 30.0, 0.75).ok()
    }
}

impl Smooth for Logistic {
    fn slopes(&self, shape: &Shape, part: &Part<'_>, scores: &mut [Column]) {
        Self::slopes_alone(shape, part.block, scores);
    }

    /// The state is the probabilities p.
    fn states(&self, shape: &Shape, part: &Part<'_>, scores: &mut [Column]) {
        Self::slopes_alone(shape, part.block, scores);
        part.block.labels().enumerate().for_each(|(row, label)| scores[label].0[row] += 1.0);
    }

    /// The Hessian is diag(p) − ppᵀ.
    fn bend(state: &[f64], _: usize, direction: &mut [f64]) {
        let mean = dot(state, direction);
        direction.iter_mut().zip(state).for_each(|(entry, p)| *entry = p * (*entry - mean));
    }
}

struct Softmax<'a> {
    block: &'a Block,
    scores: &'a mut [Column],
    /// Without it the output is 0.
    with_loss: bool,
}

impl WithSimd for Softmax<'_> {
    type Output = f64;

    /// Each step is a loop over whole columns, which the compiler turns into SIMD.
    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        let Self { block, scores, with_loss } = self;
        let (mut loss, mut sums) = (0.0, Column::ZERO);
        let last = scores.len() - 1;
        // The last class's score is nearly always 0, and with no shift its exponential is 1.
        let mut unshifted = !with_loss && scores[last].is_within(0.0);
        for column in &scores[..last] {
            unshifted = unshifted && column.is_within(MODERATE);
        }
        if unshifted {
            scores[last].0.fill(1.0);
        } else {
            subtract_largest(scores);
            loss -= block.labels().enumerate().map(|(row, label)| scores[label].0[row]).sum::<f64>();
        }
        for (class, column) in scores.iter_mut().enumerate() {
            if class < last || !unshifted {
                exp(simd, column.vectors_mut::<S>());
            }
            sums.combine(column, |sum, odds| sum + odds);
        }
        sums.0[block.rows()..].fill(1.0);
        let mut shares = Column::ZERO;
        shares.combine(&sums, |_, sum| 1.0 / sum);
        for column in &mut *scores {
            column.combine(&shares, |odds, share| odds * share);
        }
        for (row, label) in block.labels().enumerate() {
            scores[label].0[row] -= 1.0;
        }
        if with_loss { loss + sum_of_logarithms(&sums) } else { 0.0 }
    }
}

/// Scores up to this size need no shift: their exponentials and the ratios of those are normal numbers.
const MODERATE: f64 = 300.0;

#[inline(always)]
fn subtract_largest(scores: &mut [Column]) {
    let mut largest = scores[0];
    for column in &scores[1..] {
        largest.combine(column, |largest, score| if score > largest { score } else { largest });
    }
    for column in scores {
        column.combine(&largest, |score, largest| score - largest);
    }
}

/// Each number is between 1 and the number of classes, so a product of 32 cannot overflow.
#[inline(always)]
fn sum_of_logarithms(numbers: &Column) -> f64 {
    let mut products = [1.0; BLOCK_ROWS / 32];
    for group in numbers.0.as_chunks::<{ BLOCK_ROWS / 32 }>().0 {
        for (product, number) in products.iter_mut().zip(group) {
            *product *= number;
        }
    }
    products.into_iter().map(libm::log).sum()
}
