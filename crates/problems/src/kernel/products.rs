//! The two matrix products of a block: rows × weights, and rowsᵀ × slopes.
//!
//! A padded row is `panels` panels of `V` vectors. Both products keep a tile of four panels in
//! registers, which is enough independent multiply-adds to fill the pipeline.

use pulp::{Simd, WithSimd};

use super::{Block, Shape};

const TILE: usize = 4;

/// Overwrites `scores` with the block's rows × `weights`.
pub(super) fn score(shape: &Shape, block: &Block, weights: &[f64], scores: &mut [f64]) {
    shape.arch.dispatch(Product::<false> { shape, block, input: weights, output: scores });
}

/// Adds the block's rowsᵀ × `slopes` to `gradient`.
pub(super) fn accumulate(shape: &Shape, block: &Block, slopes: &[f64], gradient: &mut [f64]) {
    shape.arch.dispatch(Product::<true> { shape, block, input: slopes, output: gradient });
}

struct Product<'a, const TRANSPOSED: bool> {
    shape: &'a Shape,
    block: &'a Block,
    input: &'a [f64],
    output: &'a mut [f64],
}

impl<const TRANSPOSED: bool> WithSimd for Product<'_, TRANSPOSED> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        // A literal panel count lets the compiler drop the strides in the common cases.
        match self.shape.width / S::F64_LANES {
            1 => self.run::<S, 1>(simd, 1),
            2 => self.run::<S, 2>(simd, 1),
            vectors => self.run::<S, 2>(simd, vectors / 2),
        }
    }
}

impl<const TRANSPOSED: bool> Product<'_, TRANSPOSED> {
    #[inline(always)]
    fn run<S: Simd, const V: usize>(self, simd: S, panels: usize) {
        let input = S::as_simd_f64s(self.input).0.as_chunks::<V>().0;
        let output = S::as_mut_simd_f64s(self.output).0.as_chunks_mut::<V>().0;
        let tiles = Tiles { simd, matrix: &self.block.dense, columns: self.shape.dense, input, panels };
        let count = if TRANSPOSED { self.shape.dense } else { self.block.rows() };
        let whole = count - count % TILE;
        for first in (0..whole).step_by(TILE) {
            tiles.multiply::<TILE, TRANSPOSED>(first, output);
        }
        match count % TILE {
            1 => tiles.multiply::<1, TRANSPOSED>(whole, output),
            2 => tiles.multiply::<2, TRANSPOSED>(whole, output),
            3 => tiles.multiply::<3, TRANSPOSED>(whole, output),
            _ => {}
        }
        for entry in &self.block.sparse {
            let (from, to) = if TRANSPOSED { (entry.row, entry.column) } else { (entry.column, entry.row) };
            for panel in 0..panels {
                let source = &input[from as usize * panels + panel];
                add_scaled(simd, &mut output[to as usize * panels + panel], entry.value, source);
            }
        }
    }
}

struct Tiles<'a, S: Simd, const V: usize> {
    simd: S,
    matrix: &'a [f64],
    columns: usize,
    input: &'a [[S::f64s; V]],
    panels: usize,
}

impl<S: Simd, const V: usize> Tiles<'_, S, V> {
    /// Computes `M` rows of the output, from `first` on.
    #[inline(always)]
    fn multiply<const M: usize, const TRANSPOSED: bool>(&self, first: usize, output: &mut [[S::f64s; V]]) {
        let output = &mut output[first * self.panels..][..M * self.panels];
        for panel in 0..self.panels {
            let mut sums = [[self.simd.splat_f64s(0.0); V]; M];
            if TRANSPOSED {
                self.down_columns(first, panel, &mut sums);
            } else {
                self.along_rows(first, panel, &mut sums);
            }
            for (m, sum) in sums.iter().enumerate() {
                let target = &mut output[m * self.panels + panel];
                if TRANSPOSED { add_scaled(self.simd, target, 1.0, sum) } else { *target = *sum }
            }
        }
    }

    #[inline(always)]
    fn along_rows<const M: usize>(&self, first: usize, panel: usize, sums: &mut [[S::f64s; V]; M]) {
        let rows: [&[f64]; M] =
            std::array::from_fn(|m| &self.matrix[(first + m) * self.columns..][..self.columns]);
        for (column, weights) in (0..self.columns).zip(self.input.chunks_exact(self.panels)) {
            for m in 0..M {
                add_scaled(self.simd, &mut sums[m], rows[m][column], &weights[panel]);
            }
        }
    }

    #[inline(always)]
    fn down_columns<const M: usize>(&self, first: usize, panel: usize, sums: &mut [[S::f64s; V]; M]) {
        for (row, slopes) in self.matrix.chunks_exact(self.columns).zip(self.input.chunks_exact(self.panels))
        {
            for (sum, &value) in sums.iter_mut().zip(&row[first..first + M]) {
                add_scaled(self.simd, sum, value, &slopes[panel]);
            }
        }
    }
}

#[inline(always)]
fn add_scaled<S: Simd, const V: usize>(
    simd: S,
    target: &mut [S::f64s; V],
    factor: f64,
    source: &[S::f64s; V],
) {
    let factor = simd.splat_f64s(factor);
    for v in 0..V {
        target[v] = simd.mul_add_e_f64s(factor, source[v], target[v]);
    }
}
