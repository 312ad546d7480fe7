//! How the kernels keep the data: a block's well-filled columns whole, and the rest as a list.
//!
//! When rows with the same non-zeros are neighbours, a block of one-hot data such as Covertype is
//! a small dense matrix: of the 55 columns 10 vary, and 3 have one value throughout.

use pulp::Simd;

pub(crate) const BLOCK_ROWS: usize = 128;
/// A column with fewer non-zeros in a block is cheaper as a list.
const LEAST_DENSE: usize = BLOCK_ROWS / 6;

/// One number for each row of a block. Rows past the block's end are zero in the data.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(crate) struct Column(pub [f64; BLOCK_ROWS]);

impl Column {
    pub const ZERO: Self = Self([0.0; BLOCK_ROWS]);

    /// Replaces each number by `operation(it, the other column's)`.
    #[inline(always)]
    pub fn combine(&mut self, other: &Self, operation: impl Fn(f64, f64) -> f64) {
        for row in 0..BLOCK_ROWS {
            self.0[row] = operation(self.0[row], other.0[row]);
        }
    }

    /// Whether no number is larger in size than `limit`, or NaN. It has no early exit, so it is SIMD.
    #[inline(always)]
    pub fn is_within(&self, limit: f64) -> bool {
        let mut within = true;
        for value in &self.0 {
            within &= value.abs() <= limit;
        }
        within
    }

    #[inline(always)]
    pub fn vectors<S: Simd>(&self) -> &[S::f64s] {
        pulp::bytemuck::cast_slice(&self.0)
    }

    #[inline(always)]
    pub fn vectors_mut<S: Simd>(&mut self) -> &mut [S::f64s] {
        pulp::bytemuck::cast_slice_mut(&mut self.0)
    }
}

/// A non-zero outside the dense columns.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub row: u32,
    pub feature: u32,
    pub value: f64,
}

/// Up to [`BLOCK_ROWS`] labelled rows.
#[derive(Debug)]
pub(crate) struct Block {
    pub(super) dense: Vec<Column>,
    /// The feature that each dense column holds.
    pub(super) features: Vec<usize>,
    /// The features that have the same value in all [`BLOCK_ROWS`] rows, with that value.
    pub(super) uniform: Vec<(usize, f64)>,
    /// In order of row.
    pub(super) sparse: Vec<Entry>,
    /// Kept in place, since a list of its own would cost a cache miss for each block.
    labels: [u16; BLOCK_ROWS],
    rows: usize,
}

impl Block {
    /// Takes each row's (feature, value) pairs and label. `counts` is scratch space: a zero for
    /// each feature, which it is again afterwards.
    pub fn new(rows: &[Vec<(usize, f64)>], classes: Vec<u16>, counts: &mut [usize]) -> Self {
        let mut features = Vec::new();
        for &(feature, _) in rows.iter().flatten() {
            counts[feature] += 1;
            features.extend((counts[feature] == LEAST_DENSE).then_some(feature));
        }
        features.iter().enumerate().for_each(|(place, &feature)| counts[feature] = LEAST_DENSE + place);
        let (mut dense, mut sparse) = (vec![Column::ZERO; features.len()], Vec::new());
        for (row, entries) in rows.iter().enumerate() {
            for &(feature, value) in entries {
                match counts[feature].checked_sub(LEAST_DENSE) {
                    Some(place) => dense[place].0[row] = value,
                    None => sparse.push(Entry { row: row as u32, feature: feature as u32, value }),
                }
            }
        }
        rows.iter().flatten().for_each(|&(feature, _)| counts[feature] = 0);
        let is_uniform = |(_, column): &(usize, Column)| column.0.iter().all(|&value| value == column.0[0]);
        let (uniform, varying): (Vec<_>, Vec<_>) = features.into_iter().zip(dense).partition(is_uniform);
        let uniform = uniform.into_iter().map(|(feature, column)| (feature, column.0[0])).collect();
        let (features, dense) = varying.into_iter().unzip();
        let mut labels = [0; BLOCK_ROWS];
        labels[..rows.len()].copy_from_slice(&classes);
        Self { dense, features, uniform, sparse, labels, rows: rows.len() }
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    #[inline(always)]
    pub fn labels(&self) -> impl Iterator<Item = usize> {
        self.labels.iter().take(self.rows).map(|&label| label.into())
    }

    /// How many numbers the rows hold, with the zeros of the dense columns.
    pub fn stored(&self) -> usize {
        (self.dense.len() + self.uniform.len()) * BLOCK_ROWS + self.sparse.len()
    }

    /// The (feature, value) pairs of one row.
    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> {
        let dense =
            self.features.iter().zip(&self.dense).map(move |(&feature, column)| (feature, column.0[row]));
        let first = self.sparse.partition_point(|entry| (entry.row as usize) < row);
        let sparse = self.sparse[first..].iter().take_while(move |entry| entry.row as usize == row);
        dense
            .filter(|&(_, value)| value != 0.0)
            .chain(self.uniform.iter().copied())
            .chain(sparse.map(|entry| (entry.feature as usize, entry.value)))
    }

    /// The Euclidean length of one row.
    pub fn row_norm(&self, row: usize) -> f64 {
        self.row(row).map(|(_, value)| value * value).sum::<f64>().sqrt()
    }
}
