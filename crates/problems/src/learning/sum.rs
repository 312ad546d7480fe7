//! What the reference solver minimizes: a weighted sum of a smooth loss over blocks of rows.

use crate::kernel::{Block, Column, Shape, pass};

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
}
