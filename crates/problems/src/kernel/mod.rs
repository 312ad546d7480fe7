//! The hot path: a linear classifier's loss and gradient, in one pass over the data.
//!
//! The rows are cut into blocks that fit the first-level cache. Each block is scored, its scores
//! become the loss's slopes in place, and the slopes go back into the gradient, all before the
//! next block is touched. SIMD lanes run over the classes, so a sparse entry costs as little as
//! a dense one.

mod block;
mod exp;
mod products;

pub(crate) use block::{BLOCK_ROWS, Block, Shape};
pub(crate) use exp::exp;

/// A matrix with a column for each class, its rows padded with zeros to whole SIMD vectors and
/// aligned to cache lines.
struct Padded {
    storage: Vec<f64>,
    range: std::ops::Range<usize>,
}

impl Padded {
    fn zeros(length: usize) -> Self {
        const SPARE: usize = 7;
        let storage = vec![0.0; length + SPARE];
        let start = storage.as_ptr().align_offset(64).min(SPARE);
        Self { storage, range: start..start + length }
    }

    /// The weights `x`, which hold one row of classes for each feature.
    fn weights(shape: &Shape, x: &[f64]) -> Self {
        let mut padded = Self::zeros(shape.features() * shape.width);
        for (row, &feature) in padded.chunks_exact_mut(shape.width).zip(&shape.order) {
            row[..shape.classes].copy_from_slice(&x[feature * shape.classes..][..shape.classes]);
        }
        padded
    }

    /// Adds this matrix to `x`, laid out as for [`Self::weights`].
    fn add_to(&self, shape: &Shape, x: &mut [f64]) {
        for (row, &feature) in self.chunks_exact(shape.width).zip(&shape.order) {
            asyspa_model::vector::add_scaled(&mut x[feature * shape.classes..][..shape.classes], &1.0, row);
        }
    }
}

impl std::ops::Deref for Padded {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        &self.storage[self.range.clone()]
    }
}

impl std::ops::DerefMut for Padded {
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.storage[self.range.clone()]
    }
}

/// Scores each block at `x` and hands it to `visit`, which turns the scores into slopes in place.
/// With a `gradient`, adds Σ (features of a row) ⊗ (its slopes) to it.
pub(crate) fn pass<'a>(
    shape: &Shape,
    blocks: impl IntoIterator<Item = &'a Block>,
    x: &[f64],
    gradient: Option<&mut [f64]>,
    mut visit: impl FnMut(&'a Block, &mut [f64]),
) {
    let weights = Padded::weights(shape, x);
    let mut buffer = Padded::zeros(BLOCK_ROWS * shape.width);
    let mut sum = gradient.is_some().then(|| Padded::zeros(weights.len()));
    for block in blocks {
        let scores = &mut buffer[..block.rows() * shape.width];
        products::score(shape, block, &weights, scores);
        visit(block, scores);
        if let Some(sum) = &mut sum {
            products::accumulate(shape, block, scores, sum);
        }
    }
    if let (Some(sum), Some(gradient)) = (sum, gradient) {
        sum.add_to(shape, gradient);
    }
}
