//! `svm`: the paper's multi-class hinge loss, Σ_(j ≠ label) max(0, m_j) for each row, with the
//! margins m_j = 1 + (Xᵀs)_j − (Xᵀs)_label.

use std::f64::consts::SQRT_2;

use asyspa_model::Stepsize;
use asyspa_model::vector::{dot, norm};

use crate::Kind;
use crate::analysis::positive_part;
use crate::data::Shard;
use crate::kernel::{BLOCK_ROWS, Block, Column, Shape, pass};
use crate::learning::Loss;
use crate::learning::sum::{Part, Smooth, Sum};

pub(crate) const KIND: Kind = Kind {
    name: "svm",
    summary: "multi-class hinge loss on node i's rows of a data set, + γ‖X‖²/(2n)",
    generate: crate::learning::generate,
    build: |spec, options| Svm.build(spec, options),
    build_exactly: None,
};

/// The solver stops at this certified gap, relative to f*, or after so many rounds.
const RELATIVE_GAP: f64 = 1e-10;
const MOST_ROUNDS: usize = 60;

pub(crate) struct Svm;

impl Loss for Svm {
    fn slopes(shape: &Shape, block: &Block, scores: &mut [Column]) -> f64 {
        shape.arch.dispatch(
            #[inline(always)]
            || hinges(block, scores),
        )
    }

    fn steepest(classes: usize) -> f64 {
        ((classes * (classes - 1)) as f64).sqrt()
    }

    /// The method of multipliers. Any multipliers in [0, 1] give a lower bound on f* through
    /// the dual problem, and the certificate is the distance from f(x) down to that bound.
    fn minimize(sum: &Sum<'_>) -> (Vec<f64>, f64) {
        let mut lagrangian = Lagrangian {
            multipliers: vec![vec![Column::ZERO; sum.shape.classes]; sum.parts.len()],
            penalty: 0.3,
        };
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
            // A faster rise leaves Newton's method many kinks to cross in each round.
            tolerance = tolerance.min(0.03 * best.1);
            lagrangian.penalty = (2.0 * lagrangian.penalty).min(1e6);
        }
        best
    }

    /// A margin that may be zero within the tolerance may count with any weight from 0 to 1. It is
    /// counted with ½, and each entry of the gradient is allowed the other halves.
    fn subgradient_error(shape: &Shape, shard: &Shard, z: &[f64], tolerance: f64, candidate: &[f64]) -> f64 {
        let (mut middle, mut slack) = (vec![0.0; z.len()], vec![0.0; z.len()]);
        pass(shape, &shard.blocks, z, Some(&mut middle), |block, scores| {
            let doubts: Vec<f64> =
                (0..block.rows()).map(|row| SQRT_2 * block.row_norm(row) * tolerance + 1e-14).collect();
            let labels: Vec<usize> = block.labels().collect();
            replace_margins(block, scores, |class, row, margin| {
                if !doubts.get(row).is_some_and(|&doubt| margin.abs() <= doubt) {
                    return f64::from(margin > 0.0);
                }
                for (feature, value) in block.row(row) {
                    slack[feature * shape.classes + class] += 0.5 * value.abs();
                    slack[feature * shape.classes + labels[row]] += 0.5 * value.abs();
                }
                0.5
            });
        });
        let outside = |((middle, slack), g): ((&f64, &f64), &f64)| positive_part((g - middle).abs() - slack);
        norm(&middle.iter().zip(&slack).zip(candidate).map(outside).collect::<Vec<_>>())
    }

    fn stepsize(unit: f64) -> Option<Stepsize> {
        Stepsize::new(150.0 * unit, 20.0, 0.75).ok()
    }
}

/// Stands in for the margin of a row's own label, and of the rows past a block's end.
const NO_MARGIN: f64 = -1e200;

/// Replaces each score by `slope(class, row, margin)`, which must be 0 for [`NO_MARGIN`], and
/// then the label's own by minus the sum of the others.
#[inline(always)]
fn replace_margins(block: &Block, scores: &mut [Column], mut slope: impl FnMut(usize, usize, f64) -> f64) {
    let (mut offsets, mut totals) = (Column([NO_MARGIN; BLOCK_ROWS]), Column::ZERO);
    for (row, label) in block.labels().enumerate() {
        offsets.0[row] = 1.0 - std::mem::replace(&mut scores[label].0[row], f64::MIN);
    }
    for (class, column) in scores.iter_mut().enumerate() {
        for row in 0..BLOCK_ROWS {
            column.0[row] = slope(class, row, (column.0[row] + offsets.0[row]).max(NO_MARGIN));
            totals.0[row] += column.0[row];
        }
    }
    for (row, label) in block.labels().enumerate() {
        scores[label].0[row] = -totals.0[row];
    }
}

#[inline(always)]
fn hinges(block: &Block, scores: &mut [Column]) -> f64 {
    let mut losses = Column::ZERO;
    replace_margins(block, scores, |_, row, margin| {
        losses.0[row] += if margin > 0.0 { margin } else { 0.0 };
        if margin > 0.0 { 1.0 } else { 0.0 }
    });
    losses.0.iter().sum()
}

/// The augmented Lagrangian: each hinge rounded off, with the slope clamp(multiplier + penalty · m).
struct Lagrangian {
    /// For each part, a column for each class.
    multipliers: Vec<Vec<Column>>,
    penalty: f64,
}

impl Lagrangian {
    /// [`replace_margins`], where `slope` is given the unclamped slope.
    fn replace(&self, part: &Part<'_>, scores: &mut [Column], slope: impl Fn(f64) -> f64) {
        let multipliers = &self.multipliers[part.index];
        replace_margins(part.block, scores, |class, row, margin| {
            slope(multipliers[class].0[row] + self.penalty * margin)
        });
    }

    /// Moves the multipliers to the slopes at x. Returns f(x) and the duality gap, which is
    /// Σ (max(0, m) − multiplier · m) + ‖γx + Σ multiplier · ∇m‖²/(2γ).
    fn advance(&mut self, sum: &Sum<'_>, x: &[f64]) -> (f64, f64) {
        let (mut loss, mut slackness) = (0.0, 0.0);
        let residual = sum.gradient(x, |part, scores| {
            replace_margins(part.block, scores, |class, row, margin| {
                let multiplier = &mut self.multipliers[part.index][class].0[row];
                *multiplier = (*multiplier + self.penalty * margin).clamp(0.0, 1.0);
                loss += part.weight * margin.max(0.0);
                slackness += part.weight * (margin.max(0.0) - *multiplier * margin);
                *multiplier
            });
        });
        (loss + 0.5 * sum.gamma * dot(x, x), slackness + dot(&residual, &residual) / (2.0 * sum.gamma))
    }
}

impl Smooth for Lagrangian {
    fn slopes(&self, _: &Shape, part: &Part<'_>, scores: &mut [Column]) {
        self.replace(part, scores, |slope| slope.clamp(0.0, 1.0));
    }

    /// The state is each other class's curvature in its margin.
    fn states(&self, _: &Shape, part: &Part<'_>, scores: &mut [Column]) {
        self.replace(part, scores, |slope| self.penalty * f64::from(slope > 0.0 && slope < 1.0));
    }

    fn bend(state: &[f64], label: usize, direction: &mut [f64]) {
        let own = direction[label];
        direction.iter_mut().zip(state).for_each(|(entry, curvature)| *entry = curvature * (*entry - own));
        direction[label] = -direction.iter().sum::<f64>();
    }
}
