//! The reference solver's core: Newton's method on a smooth loss plus γ‖x‖²/2.

use asyspa_model::vector::{add_scaled, dot};

use super::hessian::Hessian;
use crate::kernel::{Block, Column, Shape, pass};

const MOST_STEPS: usize = 200;
const MOST_TRIALS: usize = 80;

/// A differentiable convex loss of a row's scores.
pub(crate) trait Smooth {
    /// Turns scores into slopes.
    fn slopes(&self, shape: &Shape, part: &Part<'_>, scores: &mut [Column]);

    /// Turns scores into whatever [`Self::bend`] needs. All zeros mean no curvature.
    fn states(&self, shape: &Shape, part: &Part<'_>, scores: &mut [Column]);

    /// Multiplies `direction`, a change of one row's scores, by that row's Hessian.
    fn bend(state: &[f64], label: usize, direction: &mut [f64]);
}

/// A block within a [`Sum`].
pub(crate) struct Part<'a> {
    pub block: &'a Block,
    pub weight: f64,
    /// How many parts come before it.
    pub index: usize,
}

/// Σ weight · loss over some blocks, + γ‖x‖²/2.
pub(crate) struct Sum<'a> {
    pub shape: &'a Shape,
    pub parts: Vec<Part<'a>>,
    pub gamma: f64,
}

impl<'a> Sum<'a> {
    pub fn new(shape: &'a Shape, blocks: impl Iterator<Item = (&'a Block, f64)>, gamma: f64) -> Self {
        let parts = blocks.enumerate().map(|(index, (block, weight))| Part { block, weight, index });
        Self { shape, parts: parts.collect(), gamma }
    }

    pub fn rows(&self) -> usize {
        self.parts.iter().map(|part| part.block.rows()).sum()
    }

    /// [`pass`] over every part.
    pub fn pass(
        &self,
        x: &[f64],
        gradient: Option<&mut [f64]>,
        mut visit: impl FnMut(&Part<'a>, &mut [Column]),
    ) {
        let mut parts = self.parts.iter();
        pass(self.shape, self.parts.iter().map(|part| part.block), x, gradient, |_, scores| {
            parts.next().into_iter().for_each(|part| visit(part, scores));
        });
    }

    /// The gradient at x, where `slopes` turns a part's scores into unweighted slopes.
    pub fn gradient(&self, x: &[f64], mut slopes: impl FnMut(&Part<'a>, &mut [Column])) -> Vec<f64> {
        let mut gradient: Vec<f64> = x.iter().map(|x| self.gamma * x).collect();
        self.pass(x, Some(&mut gradient), |part, scores| {
            slopes(part, scores);
            if part.weight != 1.0 {
                scores.iter_mut().flat_map(|column| &mut column.0).for_each(|slope| *slope *= part.weight);
            }
        });
        gradient
    }

    fn gradient_of(&self, loss: &impl Smooth, x: &[f64]) -> Vec<f64> {
        self.gradient(x, |part, scores| loss.slopes(self.shape, part, scores))
    }

    /// Moves x until ‖∇‖²/(2γ), which bounds the gap, is within `tolerance`, or until rounding
    /// stops the progress. Returns the gradient there.
    pub fn minimize<L: Smooth>(&self, loss: &L, x: &mut Vec<f64>, tolerance: f64) -> Vec<f64> {
        let mut gradient = self.gradient_of(loss, x);
        for _ in 0..MOST_STEPS {
            let bound = dot(&gradient, &gradient) / (2.0 * self.gamma);
            if bound <= tolerance || !bound.is_finite() {
                break;
            }
            let direction = Hessian::at(self, loss, x).newton_direction(&gradient);
            let Some(next) = self.search(loss, x, &direction, dot(&gradient, &direction)) else { break };
            (*x, gradient) = next;
        }
        gradient
    }

    /// A point along `direction` where the slope, `initial` at x, has mostly flattened, and its
    /// gradient. Slopes stay accurate near the optimum, where differences of values do not.
    fn search(
        &self,
        loss: &impl Smooth,
        x: &[f64],
        direction: &[f64],
        initial: f64,
    ) -> Option<(Vec<f64>, Vec<f64>)> {
        let (mut short, mut long) = ((0.0, initial), (1.0, f64::INFINITY));
        let mut length = 1.0;
        for _ in 0..MOST_TRIALS {
            let mut point = x.to_vec();
            add_scaled(&mut point, &length, direction);
            if point == x || initial >= 0.0 {
                return None;
            }
            let gradient = self.gradient_of(loss, &point);
            let slope = dot(&gradient, direction);
            if slope <= -0.05 * initial && (slope >= 0.5 * initial || length == 1.0) {
                return Some((point, gradient));
            }
            *(if slope < 0.0 { &mut short } else { &mut long }) = (length, slope);
            let secant = short.1 / (short.1 - long.1);
            length = short.0 + secant.clamp(0.2, 0.5) * (long.0 - short.0);
        }
        None
    }
}
