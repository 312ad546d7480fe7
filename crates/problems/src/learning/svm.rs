//! `svm`: the paper's multi-class hinge loss, Σ_(j ≠ label) max(0, m_j) for each row, with the
//! margins m_j = 1 + (Xᵀs)_j − (Xᵀs)_label.

use std::f64::consts::SQRT_2;

use asyspa_model::Stepsize;
use asyspa_model::vector::{dot, norm};
use pulp::{Simd, WithSimd};

use super::Loss;
use super::newton::{Smooth, Sum};
use crate::Kind;
use crate::analysis::positive_part;
use crate::data::Shard;
use crate::kernel::{Shape, pass};

pub(crate) const KIND: Kind = Kind {
    name: "svm",
    summary: "multi-class hinge loss on node i's rows of a data set, + γ‖X‖²/(2n)",
    generate: super::generate,
    build: |spec, options| Svm.build(spec, options),
    build_exactly: None,
};

/// The solver stops at this certified gap, relative to f*, or after so many rounds.
const RELATIVE_GAP: f64 = 1e-10;
const MOST_ROUNDS: usize = 60;

pub(super) struct Svm;

impl Loss for Svm {
    fn slopes(shape: &Shape, scores: &mut [f64], labels: &[u16]) -> f64 {
        shape.arch.dispatch(Hinges { shape, scores, labels })
    }

    fn steepest(classes: usize) -> f64 {
        ((classes * (classes - 1)) as f64).sqrt()
    }

    /// The method of multipliers. Any multipliers in [0, 1] give a lower bound on f* through
    /// the dual problem, and the certificate is the distance from f(x) down to that bound.
    fn minimize(sum: &Sum<'_>) -> (Vec<f64>, f64) {
        let mut lagrangian =
            Lagrangian { multipliers: vec![0.0; sum.rows() * sum.shape.classes], penalty: 1.0 };
        let mut x = vec![0.0; sum.shape.dimension()];
        let mut best = (x.clone(), f64::INFINITY);
        let mut tolerance = 1e-3 * sum.rows() as f64;
        for _ in 0..MOST_ROUNDS {
            sum.minimize(&lagrangian, &mut x, tolerance);
            let (primal, gap) = lagrangian.advance(sum, &x);
            if gap < best.1 {
                best = (x.clone(), gap);
            }
            if gap <= RELATIVE_GAP * primal || gap.is_nan() {
                break;
            }
            tolerance = 0.1 * best.1;
            lagrangian.penalty = (4.0 * lagrangian.penalty).min(1e6);
        }
        best
    }

    /// A margin that may be zero within the tolerance may count with any weight from 0 to 1. It is
    /// counted with ½, and each entry of the gradient is allowed the other halves.
    fn subgradient_error(shape: &Shape, shard: &Shard, z: &[f64], tolerance: f64, candidate: &[f64]) -> f64 {
        let (mut middle, mut slack) = (vec![0.0; z.len()], vec![0.0; z.len()]);
        pass(shape, &shard.blocks, z, Some(&mut middle), |block, scores| {
            for (row, scores) in scores.chunks_exact_mut(shape.width).enumerate() {
                let label = block.labels[row] as usize;
                let doubt = SQRT_2 * block.row_norm(shape, row) * tolerance + 1e-14;
                replace_margins(&mut scores[..shape.classes], label, |class, margin| {
                    if margin.abs() > doubt {
                        return f64::from(margin > 0.0);
                    }
                    for (feature, value) in block.row(shape, row) {
                        slack[feature * shape.classes + class] += 0.5 * value.abs();
                        slack[feature * shape.classes + label] += 0.5 * value.abs();
                    }
                    0.5
                });
            }
        });
        let outside = |((middle, slack), g): ((&f64, &f64), &f64)| positive_part((g - middle).abs() - slack);
        norm(&middle.iter().zip(&slack).zip(candidate).map(outside).collect::<Vec<_>>())
    }

    fn stepsize(unit: f64) -> Option<Stepsize> {
        Stepsize::new(2.0 * unit, 0.0, 0.5).ok()
    }
}

/// Replaces the score of each other class by `slope(class, margin)`, and the label's own by
/// minus their sum.
#[inline]
fn replace_margins(scores: &mut [f64], label: usize, mut slope: impl FnMut(usize, f64) -> f64) {
    let (own, mut total) = (scores[label], 0.0);
    for (class, score) in scores.iter_mut().enumerate() {
        *score = if class == label { 0.0 } else { slope(class, *score - own + 1.0) };
        total += *score;
    }
    scores[label] = -total;
}

/// The augmented Lagrangian: each hinge rounded off, with the slope clamp(multiplier + penalty · m).
struct Lagrangian {
    /// One for each row and class.
    multipliers: Vec<f64>,
    penalty: f64,
}

impl Lagrangian {
    /// [`replace_margins`] on some rows, where `slope` is given the unclamped slope.
    fn replace(
        &self,
        shape: &Shape,
        first: usize,
        scores: &mut [f64],
        labels: &[u16],
        slope: impl Fn(f64) -> f64,
    ) {
        let multipliers = self.multipliers[first * shape.classes..].chunks_exact(shape.classes);
        for ((row, &label), multipliers) in scores.chunks_exact_mut(shape.width).zip(labels).zip(multipliers)
        {
            let unclamped = |class: usize, margin: f64| slope(multipliers[class] + self.penalty * margin);
            replace_margins(&mut row[..shape.classes], label as usize, unclamped);
        }
    }

    /// Moves the multipliers to the slopes at x. Returns f(x) and the duality gap, which is
    /// Σ (max(0, m) − multiplier · m) + ‖γx + Σ multiplier · ∇m‖²/(2γ).
    fn advance(&mut self, sum: &Sum<'_>, x: &[f64]) -> (f64, f64) {
        let (shape, mut loss, mut slackness) = (sum.shape, 0.0, 0.0);
        let residual = sum.gradient(x, |part, scores| {
            let multipliers = self.multipliers[part.first * shape.classes..].chunks_exact_mut(shape.classes);
            let rows = scores.chunks_exact_mut(shape.width).zip(&part.block.labels);
            for ((row, &label), multipliers) in rows.zip(multipliers) {
                replace_margins(&mut row[..shape.classes], label as usize, |class, margin| {
                    let multiplier = (multipliers[class] + self.penalty * margin).clamp(0.0, 1.0);
                    multipliers[class] = multiplier;
                    loss += part.weight * margin.max(0.0);
                    slackness += part.weight * (margin.max(0.0) - multiplier * margin);
                    multiplier
                });
            }
        });
        (loss + 0.5 * sum.gamma * dot(x, x), slackness + dot(&residual, &residual) / (2.0 * sum.gamma))
    }
}

impl Smooth for Lagrangian {
    fn slopes(&self, shape: &Shape, first: usize, scores: &mut [f64], labels: &[u16]) {
        self.replace(shape, first, scores, labels, |slope| slope.clamp(0.0, 1.0));
    }

    /// The state is each other class's curvature in its margin.
    fn states(&self, shape: &Shape, first: usize, scores: &mut [f64], labels: &[u16]) {
        self.replace(shape, first, scores, labels, |slope| {
            self.penalty * f64::from(slope > 0.0 && slope < 1.0)
        });
    }

    fn bend(state: &[f64], label: usize, direction: &mut [f64]) {
        let own = direction[label];
        direction.iter_mut().zip(state).for_each(|(entry, curvature)| *entry = curvature * (*entry - own));
        direction[label] = -direction.iter().sum::<f64>();
    }
}

struct Hinges<'a> {
    shape: &'a Shape,
    scores: &'a mut [f64],
    labels: &'a [u16],
}

impl WithSimd for Hinges<'_> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        let padding = S::as_simd_f64s(&self.shape.padding).0;
        let (zero, one) = (simd.splat_f64s(0.0), simd.splat_f64s(1.0));
        let mut loss = zero;
        for (row, &label) in self.scores.chunks_exact_mut(self.shape.width).zip(self.labels) {
            let (own, mut active) = (simd.splat_f64s(row[label as usize]), zero);
            for (scores, &padding) in S::as_mut_simd_f64s(row).0.iter_mut().zip(padding) {
                let margin = simd.add_f64s(simd.sub_f64s(*scores, own), simd.add_f64s(one, padding));
                loss = simd.add_f64s(loss, simd.max_f64s(zero, margin));
                *scores = simd.select_f64s(simd.greater_than_f64s(margin, zero), one, zero);
                active = simd.add_f64s(active, *scores);
            }
            // The label's own lane has a margin of exactly 1, which is taken out again.
            row[label as usize] = 1.0 - simd.reduce_sum_f64s(active);
        }
        simd.reduce_sum_f64s(loss) - self.labels.len() as f64
    }
}
