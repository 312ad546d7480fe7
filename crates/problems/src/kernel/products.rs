//! The two matrix products of a block: rows × weights, and rowsᵀ × slopes.
//!
//! Both keep a tile of 2 × 6 vectors in registers: enough independent multiply-adds to fill the
//! pipeline, and few enough for the sixteen registers of AVX2.

use pulp::{Simd, WithSimd};

use super::{BLOCK_ROWS, Block, Column, Shape};

/// Overwrites `scores` with the block's rows × `x`, each row up to a shift.
pub(super) fn score(
    shape: &Shape,
    block: &Block,
    x: &[f64],
    scores: &mut [Column],
    weights: &mut Vec<f64>,
    lookahead: &mut Lookahead,
) {
    let classes = shape.classes;
    shape.arch.dispatch(Tiled { classes, tile: Score { block, x, scores, weights, lookahead } });
    scores[classes - 1] = Column::ZERO;
    for entry in &block.sparse {
        let weights = &x[entry.feature as usize * classes..][..classes];
        for (column, weight) in scores.iter_mut().zip(weights) {
            column.0[entry.row as usize] += entry.value * weight;
        }
    }
}

/// Adds the block's rowsᵀ × `slopes` to `gradient`.
pub(super) fn accumulate(
    shape: &Shape,
    block: &Block,
    slopes: &[Column],
    gradient: &mut [f64],
    lookahead: &mut Lookahead,
) {
    let classes = shape.classes;
    shape.arch.dispatch(Tiled { classes, tile: Accumulate { block, slopes, gradient, lookahead } });
    for entry in &block.sparse {
        let sums = &mut gradient[entry.feature as usize * classes..][..classes];
        for (sum, column) in sums.iter_mut().zip(slopes) {
            *sum += entry.value * column.0[entry.row as usize];
        }
    }
}

/// Work on the dense columns, for the `C` classes from `first` on.
trait Tile {
    fn run<S: Simd, const C: usize>(&mut self, simd: S, first: usize);
}

/// Runs a [`Tile`] over all classes but the last.
struct Tiled<T> {
    classes: usize,
    tile: T,
}

impl<T: Tile> WithSimd for Tiled<T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        for first in (0..self.classes - 1).step_by(6) {
            match self.classes - 1 - first {
                1 => self.tile.run::<S, 1>(simd, first),
                2 => self.tile.run::<S, 2>(simd, first),
                3 => self.tile.run::<S, 3>(simd, first),
                4 => self.tile.run::<S, 4>(simd, first),
                5 => self.tile.run::<S, 5>(simd, first),
                _ => self.tile.run::<S, 6>(simd, first),
            }
        }
    }
}

struct Score<'a> {
    block: &'a Block,
    x: &'a [f64],
    scores: &'a mut [Column],
    /// Scratch space for the tile's weights, less the last class's.
    weights: &'a mut Vec<f64>,
    lookahead: &'a mut Lookahead,
}

impl Tile for Score<'_> {
    #[inline(always)]
    fn run<S: Simd, const C: usize>(&mut self, simd: S, first: usize) {
        let classes = self.scores.len();
        self.weights.resize(C * self.block.features.len(), 0.0);
        let weights = self.weights.as_chunks_mut::<C>().0;
        for (weights, feature) in weights.iter_mut().zip(&self.block.features) {
            let own = &self.x[feature * classes..][..classes];
            for (weight, given) in weights.iter_mut().zip(&own[first..]) {
                *weight = given - own[classes - 1];
            }
        }
        let mut common = [0.0; C];
        for &(feature, value) in &self.block.uniform {
            let own = &self.x[feature * classes..][..classes];
            for (sum, given) in common.iter_mut().zip(&own[first..]) {
                *sum += value * (given - own[classes - 1]);
            }
        }
        let (scores, mut lookahead) = (&mut self.scores[first..first + C], *self.lookahead);
        for pair in 0..BLOCK_ROWS / S::F64_LANES / 2 {
            let mut sums = [[simd.splat_f64s(0.0); 2]; C];
            for c in 0..C {
                sums[c] = [simd.splat_f64s(common[c]); 2];
            }
            for (column, weights) in self.block.dense.iter().zip(&*weights) {
                lookahead.advance::<S>();
                let values = column.vectors::<S>().as_chunks::<2>().0[pair];
                for c in 0..C {
                    multiply_add(simd, &mut sums[c], simd.splat_f64s(weights[c]), values);
                }
            }
            for c in 0..C {
                scores[c].vectors_mut::<S>().as_chunks_mut::<2>().0[pair] = sums[c];
            }
        }
        *self.lookahead = lookahead;
    }
}

struct Accumulate<'a> {
    block: &'a Block,
    slopes: &'a [Column],
    gradient: &'a mut [f64],
    lookahead: &'a mut Lookahead,
}

impl Tile for Accumulate<'_> {
    #[inline(always)]
    fn run<S: Simd, const C: usize>(&mut self, simd: S, first: usize) {
        let (pairs, odd) = self.block.dense.as_chunks::<2>();
        let (feature_pairs, odd_feature) = self.block.features.as_chunks::<2>();
        for (columns, &features) in pairs.iter().zip(feature_pairs) {
            self.add_columns::<S, C, 2>(simd, first, columns, features);
        }
        if let ([column], &[feature]) = (odd, odd_feature) {
            self.add_columns::<S, C, 1>(simd, first, std::array::from_ref(column), [feature]);
        }
        if !self.block.uniform.is_empty() {
            self.add_uniform::<S, C>(simd, first);
        }
    }
}

impl Accumulate<'_> {
    /// All uniform features need only the sum of each class's slopes.
    #[inline(always)]
    fn add_uniform<S: Simd, const C: usize>(&mut self, simd: S, first: usize) {
        let slopes = &self.slopes[first..first + C];
        let mut sums = [simd.splat_f64s(0.0); C];
        for v in 0..BLOCK_ROWS / S::F64_LANES {
            for c in 0..C {
                sums[c] = simd.add_f64s(sums[c], slopes[c].vectors::<S>()[v]);
            }
        }
        let mut totals = [0.0; C];
        for c in 0..C {
            totals[c] = simd.reduce_sum_f64s(sums[c]);
        }
        for &(feature, value) in &self.block.uniform {
            self.add_to_gradient(feature, first, totals.map(|total| value * total));
        }
    }

    /// The last class gets the opposite, since a row's slopes sum to zero.
    #[inline(always)]
    fn add_to_gradient<const C: usize>(&mut self, feature: usize, first: usize, sums: [f64; C]) {
        let classes = self.slopes.len();
        let own = &mut self.gradient[feature * classes..][..classes];
        for (entry, sum) in own[first..first + C].iter_mut().zip(sums) {
            *entry += sum;
        }
        own[classes - 1] -= sums.iter().sum::<f64>();
    }

    #[inline(always)]
    fn add_columns<S: Simd, const C: usize, const M: usize>(
        &mut self,
        simd: S,
        first: usize,
        columns: &[Column; M],
        features: [usize; M],
    ) {
        let (slopes, mut lookahead) = (&self.slopes[first..first + C], *self.lookahead);
        let mut sums = [[simd.splat_f64s(0.0); M]; C];
        for v in 0..BLOCK_ROWS / S::F64_LANES {
            lookahead.advance::<S>();
            let mut values = [simd.splat_f64s(0.0); M];
            for m in 0..M {
                values[m] = columns[m].vectors::<S>()[v];
            }
            for c in 0..C {
                multiply_add(simd, &mut sums[c], slopes[c].vectors::<S>()[v], values);
            }
        }
        *self.lookahead = lookahead;
        for m in 0..M {
            let mut totals = [0.0; C];
            for c in 0..C {
                totals[c] = simd.reduce_sum_f64s(sums[c][m]);
            }
            self.add_to_gradient(features[m], first, totals);
        }
    }
}

#[inline(always)]
fn multiply_add<S: Simd, const M: usize>(
    simd: S,
    sums: &mut [S::f64s; M],
    factor: S::f64s,
    values: [S::f64s; M],
) {
    for m in 0..M {
        sums[m] = simd.mul_add_e_f64s(factor, values[m], sums[m]);
    }
}

/// Asks the memory for the next block bit by bit, while this one keeps the arithmetic busy.
#[derive(Clone, Copy)]
pub(super) struct Lookahead(*const f64);

impl Lookahead {
    pub fn new(next: &Block) -> Self {
        Self(next.dense.as_ptr().cast())
    }

    /// One vector for every two that are read, so the two products together cover a block.
    /// It is only a hint, and may point anywhere.
    #[inline(always)]
    fn advance<S: Simd>(&mut self) {
        #[cfg(target_arch = "x86_64")]
        if let Some(sse) = pulp::core_arch::x86::Sse::try_new() {
            sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(self.0.cast());
        }
        self.0 = self.0.wrapping_add(S::F64_LANES);
    }
}
