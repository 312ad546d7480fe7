//! The hot path: a linear classifier's loss and gradient, in one pass over the data.
//!
//! The rows are cut into blocks that fit the cache. Each block is scored, its scores become the
//! loss's slopes in place, and the slopes go back into the gradient, all before the next block is
//! touched. SIMD lanes run over the rows, so any number of classes fills them.

mod block;
mod exp;
mod products;

pub(crate) use block::{BLOCK_ROWS, Block, Column};
pub(crate) use exp::exp;
use pulp::Arch;

use self::products::Lookahead;

/// The size of the weights x, which hold one row of classes for each feature.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    pub arch: Arch,
    pub features: usize,
    pub classes: usize,
}

impl Shape {
    pub fn dimension(&self) -> usize {
        self.features * self.classes
    }
}

/// Scores each block at `x` and hands `visit` a column of scores for each class, to turn into
/// slopes in place. With a `gradient`, adds Σ (features of a row) ⊗ (its slopes) to it.
///
/// The loss must depend only on the differences of a row's scores, so that its slopes sum to
/// zero. That saves the work of one class: a row's scores are given up to a common shift.
pub(crate) fn pass<'a>(
    shape: &Shape,
    blocks: impl IntoIterator<Item = &'a Block>,
    x: &[f64],
    mut gradient: Option<&mut [f64]>,
    mut visit: impl FnMut(&'a Block, &mut [Column]),
) {
    let (mut scores, mut scratch) = (vec![Column::ZERO; shape.classes], Vec::new());
    let mut blocks = blocks.into_iter().peekable();
    while let Some(block) = blocks.next() {
        let mut lookahead = Lookahead::new(blocks.peek().unwrap_or(&block));
        products::score(shape, block, x, &mut scores, &mut scratch, &mut lookahead);
        visit(block, &mut scores);
        if let Some(gradient) = &mut gradient {
            products::accumulate(shape, block, &scores, gradient, &mut lookahead);
        }
    }
}

/// Lets `visit(row, label, scores)` change each row of a block's scores, for code that is not hot.
pub(crate) fn by_row(block: &Block, scores: &mut [Column], mut visit: impl FnMut(usize, usize, &mut [f64])) {
    let mut own = vec![0.0; scores.len()];
    for (row, label) in block.labels().enumerate() {
        own.iter_mut().zip(&*scores).for_each(|(score, column)| *score = column.0[row]);
        visit(row, label, &mut own);
        own.iter().zip(&mut *scores).for_each(|(score, column)| column.0[row] = *score);
    }
}
