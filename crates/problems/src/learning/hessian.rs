//! Solves for Newton's direction: by Cholesky where the Hessian is small enough to form, and by
//! conjugate gradients, with one pass over the data for each product, where it is not.

use std::marker::PhantomData;

use asyspa_model::vector::{add_scaled, dot};
use nalgebra::{DMatrix, DVector};

use super::sum::{Part, Smooth, Sum};
use crate::kernel::by_row;

const LARGEST_FORMED: usize = 1000;
const MOST_PRODUCTS: usize = 500;

pub(super) struct Hessian<'a, L> {
    sum: &'a Sum<'a>,
    /// For each part, its rows' states one after another.
    states: Vec<Vec<f64>>,
    loss: PhantomData<L>,
}

impl<'a, L: Smooth> Hessian<'a, L> {
    pub fn at(sum: &'a Sum<'a>, loss: &L, x: &[f64]) -> Self {
        let mut states = vec![Vec::new(); sum.parts.len()];
        sum.pass(x, None, |part, scores| {
            loss.states(sum.shape, part, scores);
            by_row(part.block, scores, |_, _, state| states[part.index].extend_from_slice(state));
        });
        Self { sum, states, loss: PhantomData }
    }

    /// −H⁻¹ `gradient`, or near enough.
    pub fn newton_direction(&self, gradient: &[f64]) -> Vec<f64> {
        let downhill: Vec<f64> = gradient.iter().map(|slope| -slope).collect();
        let formed = (downhill.len() <= LARGEST_FORMED).then(|| self.matrix().cholesky()).flatten();
        match formed {
            Some(factors) => factors.solve(&DVector::from_vec(downhill)).data.into(),
            None => self.conjugate_gradients(downhill),
        }
    }

    fn state(&self, part: &Part<'_>, row: usize) -> &[f64] {
        let classes = self.sum.shape.classes;
        &self.states[part.index][row * classes..][..classes]
    }

    fn times(&self, vector: &[f64]) -> Vec<f64> {
        self.sum.gradient(vector, |part, scores| {
            by_row(part.block, scores, |row, label, direction| {
                L::bend(self.state(part, row), label, direction)
            });
        })
    }

    fn conjugate_gradients(&self, mut residual: Vec<f64>) -> Vec<f64> {
        let (mut solution, mut direction) = (vec![0.0; residual.len()], residual.clone());
        let mut squares = dot(&residual, &residual);
        let enough = 1e-4 * squares;
        for _ in 0..MOST_PRODUCTS {
            let image = self.times(&direction);
            let length = squares / dot(&direction, &image);
            add_scaled(&mut solution, &length, &direction);
            add_scaled(&mut residual, &-length, &image);
            let previous = std::mem::replace(&mut squares, dot(&residual, &residual));
            if squares <= enough {
                break;
            }
            direction.iter_mut().zip(&residual).for_each(|(d, r)| *d = r + squares / previous * *d);
        }
        solution
    }

    fn matrix(&self) -> DMatrix<f64> {
        let (classes, dimension) = (self.sum.shape.classes, self.sum.shape.dimension());
        let tiles = self.tiles();
        DMatrix::from_fn(dimension, dimension, |a, b| {
            let tile = triangular(a / classes, b / classes) * triangular(classes, 0);
            tiles[tile + triangular(a % classes, b % classes)] + if a == b { self.sum.gamma } else { 0.0 }
        })
    }

    /// For each pair of features, Σ over rows of their product × the row's Hessian. Both levels
    /// are symmetric and stored as triangles.
    fn tiles(&self) -> Vec<f64> {
        let shape = self.sum.shape;
        let size = triangular(shape.classes, 0);
        let mut tiles = vec![0.0; triangular(shape.features, 0) * size];
        let (mut own, mut column, mut entries) = (Vec::new(), vec![0.0; shape.classes], Vec::new());
        for part in &self.sum.parts {
            for (row, label) in part.block.labels().enumerate() {
                let state = self.state(part, row);
                if state.iter().all(|&entry| entry == 0.0) {
                    continue;
                }
                own.clear();
                for class in 0..shape.classes {
                    column.fill(0.0);
                    column[class] = part.weight;
                    L::bend(state, label, &mut column);
                    own.extend_from_slice(&column[..=class]);
                }
                entries.clear();
                entries.extend(part.block.row(row));
                shape.arch.dispatch(|| add_row(&mut tiles, &entries, &own));
            }
        }
        tiles
    }
}

#[inline(always)]
fn add_row(tiles: &mut [f64], entries: &[(usize, f64)], own: &[f64]) {
    for (index, &(a, value)) in entries.iter().enumerate() {
        for &(b, other) in &entries[..=index] {
            let tile = &mut tiles[triangular(a, b) * own.len()..][..own.len()];
            add_scaled(tile, &(value * other), own);
        }
    }
}

/// The place of entry (a, b) of a symmetric matrix stored as a triangle.
#[inline(always)]
fn triangular(a: usize, b: usize) -> usize {
    a.max(b) * (a.max(b) + 1) / 2 + a.min(b)
}
