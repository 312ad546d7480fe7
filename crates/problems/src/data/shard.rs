//! One node's rows.

use asyspa_model::vector::norm;

use super::preprocess::Preprocessing;
use crate::kernel::{BLOCK_ROWS, Block};

pub(crate) struct Shard {
    pub blocks: Vec<Block>,
    /// Σ‖s‖ over its rows s.
    pub lengths: f64,
    /// Σ‖s‖².
    pub squares: f64,
}

impl Shard {
    /// Takes each row as it was read, with its class.
    pub(super) fn new(mut rows: Vec<(&[(u32, f64)], u16)>, recipe: &Preprocessing) -> Self {
        rows.sort_by_cached_key(|(row, _)| recipe.pattern(row));
        let mut shard = Self { blocks: Vec::new(), lengths: 0.0, squares: 0.0 };
        let mut scratch = vec![0; recipe.shape.features];
        for chunk in rows.chunks(BLOCK_ROWS) {
            let (entries, labels): (Vec<_>, _) =
                chunk.iter().map(|&(row, label)| (recipe.apply(row), label)).unzip();
            for row in &entries {
                let squares: f64 = row.iter().map(|(_, value)| value * value).sum();
                shard.lengths += squares.sqrt();
                shard.squares += squares;
            }
            shard.blocks.push(Block::new(&entries, labels, &mut scratch));
        }
        shard
    }

    /// The largest eigenvalue of the mean of ssᵀ, by power iteration. It uses no SIMD, so that
    /// ranks on different processors agree on the stepsize that follows from it.
    pub(super) fn leading_variance(&self, features: usize) -> f64 {
        let rows = self.blocks.iter().flat_map(|block| (0..block.rows()).map(|row| block.row(row).collect()));
        let rows: Vec<Vec<(usize, f64)>> = rows.collect();
        let mut vector: Vec<f64> = (1..=features).map(|k| libm::sin((k * k) as f64)).collect();
        for _ in 0..30 {
            let (mut image, factor) = (vec![0.0; features], 1.0 / (norm(&vector) * rows.len() as f64));
            for row in &rows {
                let along: f64 = row.iter().map(|&(feature, value)| value * vector[feature]).sum();
                row.iter().for_each(|&(feature, value)| image[feature] += factor * along * value);
            }
            vector = image;
        }
        norm(&vector)
    }
}
