//! How the kernels keep the data: mostly filled columns as a matrix, and the rest as a list.

use pulp::{Arch, Simd, WithSimd};

pub(crate) const BLOCK_ROWS: usize = 64;

/// What all the blocks of a data set share.
#[derive(Debug)]
pub(crate) struct Shape {
    pub arch: Arch,
    pub classes: usize,
    /// `classes`, rounded up to one SIMD vector or to whole pairs of them.
    pub width: usize,
    /// How many columns are stored densely. They come first.
    pub dense: usize,
    /// The feature that each stored column holds.
    pub order: Vec<usize>,
    /// A row to add to a row of scores: 0 for each class, and −∞ for the padding.
    pub padding: Vec<f64>,
}

impl Shape {
    /// `is_dense` says of each feature whether to store it densely.
    pub fn new(arch: Arch, classes: usize, is_dense: &[bool]) -> Self {
        let lanes = arch.dispatch(Lanes);
        let width = if classes <= lanes { lanes } else { classes.next_multiple_of(2 * lanes) };
        let mut order: Vec<usize> = (0..is_dense.len()).collect();
        order.sort_by_key(|&feature| !is_dense[feature]);
        let padding = (0..width).map(|lane| if lane < classes { 0.0 } else { f64::NEG_INFINITY }).collect();
        Self { arch, classes, width, dense: is_dense.iter().filter(|&&dense| dense).count(), order, padding }
    }

    pub fn features(&self) -> usize {
        self.order.len()
    }

    /// The length of x.
    pub fn dimension(&self) -> usize {
        self.features() * self.classes
    }
}

struct Lanes;

impl WithSimd for Lanes {
    type Output = usize;

    fn with_simd<S: Simd>(self, _: S) -> usize {
        S::F64_LANES
    }
}

/// A non-zero outside the dense columns.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub row: u32,
    pub column: u32,
    pub value: f64,
}

/// Up to [`BLOCK_ROWS`] labelled rows.
#[derive(Debug)]
pub(crate) struct Block {
    /// The dense columns, row after row.
    pub(super) dense: Vec<f64>,
    /// In order of row. One flat list has no branch at the end of each row to mispredict.
    pub(super) sparse: Vec<Entry>,
    pub labels: Vec<u16>,
}

impl Block {
    pub fn empty(shape: &Shape) -> Self {
        let dense = Vec::with_capacity(BLOCK_ROWS * shape.dense);
        Self { dense, sparse: Vec::new(), labels: Vec::with_capacity(BLOCK_ROWS) }
    }

    /// Adds a row: its dense columns, and (stored column, value) for the rest.
    pub fn push(&mut self, dense: &[f64], sparse: &[(usize, f64)], label: u16) {
        let row = self.rows() as u32;
        self.dense.extend_from_slice(dense);
        self.sparse.extend(sparse.iter().map(|&(column, value)| Entry { row, column: column as u32, value }));
        self.labels.push(label);
    }

    pub fn rows(&self) -> usize {
        self.labels.len()
    }

    /// How many numbers are stored.
    pub fn stored(&self) -> usize {
        self.dense.len() + self.sparse.len()
    }

    /// The (feature, value) pairs of one row.
    pub fn row(&self, shape: &Shape, row: usize) -> impl Iterator<Item = (usize, f64)> {
        let dense = self.dense[row * shape.dense..][..shape.dense].iter().copied().enumerate();
        let first = self.sparse.partition_point(|entry| (entry.row as usize) < row);
        let sparse = self.sparse[first..].iter().take_while(move |entry| entry.row as usize == row);
        let stored = dense.chain(sparse.map(|entry| (entry.column as usize, entry.value)));
        stored.map(|(column, value)| (shape.order[column], value))
    }

    /// The Euclidean length of one row.
    pub fn row_norm(&self, shape: &Shape, row: usize) -> f64 {
        self.row(shape, row).map(|(_, value)| value * value).sum::<f64>().sqrt()
    }
}
