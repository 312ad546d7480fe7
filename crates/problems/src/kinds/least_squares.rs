//! `least-squares`: f_i(x) = ½‖A_i x − b_i‖². The optimal set is an affine subspace.

use asyspa_model::Scalar;
use asyspa_model::vector::{add_scaled, dot, norm};
use nalgebra::DMatrix;
use serde::Deserialize;
use serde_json::{Value, json};

use super::generate::{Draws, to_three_decimals};
use super::rows::{Rows, Written, vectors};
use crate::analysis::{Analysis, delegate_objective, error_beyond};
use crate::error::require;
use crate::registry::{Built, Size};
use crate::{Holder, Kind, Objective, Optimum, ProblemError, ProblemSpec};

pub(crate) const KIND: Kind = Kind {
    name: "least-squares",
    summary: "½‖A_i x − b_i‖²",
    generate,
    build: |spec, _| Solved::build(LeastSquares::described(spec)?),
    build_exactly: Some(|spec| Ok(Box::new(LeastSquares::described(spec)?))),
};

/// The optimum takes a singular value decomposition, which is cubic in the dimension.
const MOST_DIMENSIONS: usize = 500;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Parameters {
    matrices: Vec<Vec<Written>>,
    targets: Vec<Written>,
}

fn check_dimension(dimension: usize) -> Result<(), ProblemError> {
    require(dimension <= MOST_DIMENSIONS, || {
        format!(
            "`least-squares` takes up to {MOST_DIMENSIONS} dimensions, not {dimension}; `quadratic` takes more"
        )
    })
}

/// Each node measures its own centre along a few noisy axes; together they cover every axis.
fn generate(size: Size) -> Result<Value, ProblemError> {
    let Size { nodes, dimension, seed } = size;
    check_dimension(dimension)?;
    let mut draws = Draws::new(seed);
    let rows = dimension.div_ceil(nodes).max(2);
    let noise = 0.3 / (dimension as f64).sqrt();
    let (mut matrices, mut targets) = (Vec::new(), Vec::<Vec<f64>>::new());
    for (node, center) in draws.centers(size).iter().enumerate() {
        let row = |index: usize| {
            let mut row = draws.vector(dimension, -noise, noise);
            row[(node * rows + index) % dimension] = draws.between(0.8, 1.2);
            row
        };
        let matrix: Vec<_> = (0..rows).map(row).collect();
        targets.push(matrix.iter().map(|row| to_three_decimals(dot(row, center))).collect());
        matrices.push(matrix);
    }
    Ok(json!({ "matrices": matrices, "targets": targets }))
}

/// f_i(x) = ½‖A_i x − b_i‖².
#[derive(Clone, Debug)]
pub struct LeastSquares<S = f64> {
    /// (A_i, b_i) for each node.
    blocks: Vec<(Rows<S>, Vec<S>)>,
}

impl<S: Scalar> LeastSquares<S> {
    /// Takes, for each node, the rows of A_i and the vector b_i.
    pub fn new(matrices: Vec<Vec<Vec<S>>>, targets: Vec<Vec<S>>) -> Result<Self, ProblemError> {
        require(!matrices.is_empty() && matrices.len() == targets.len(), || {
            "`matrices` and `targets` must each have one entry for each node".into()
        })?;
        let mut blocks: Vec<(Rows<S>, Vec<S>)> = Vec::new();
        for (node, (matrix, target)) in matrices.into_iter().zip(targets).enumerate() {
            let matrix = Rows::new(&format!("matrices[{node}]"), matrix)?;
            require(blocks.first().is_none_or(|(first, _)| first.width() == matrix.width()), || {
                format!("`matrices[{node}]` must have as many columns as `matrices[0]`")
            })?;
            require(
                target.len() == matrix.count() && target.iter().all(|b| b.approximate().is_finite()),
                || format!("`targets[{node}]` must hold a finite number for each row of `matrices[{node}]`"),
            )?;
            blocks.push((matrix, target));
        }
        Ok(Self { blocks })
    }

    fn described(spec: &ProblemSpec) -> Result<Self, ProblemError> {
        let Parameters { matrices, targets } = spec.parameters()?;
        Self::new(matrices.iter().map(|rows| vectors(rows)).collect(), vectors(&targets))
    }

    fn residuals(&self, node: usize, x: &[S]) -> impl Iterator<Item = (&[S], S)> {
        let (matrix, target) = &self.blocks[node];
        matrix.iter().zip(target).map(move |(row, b)| (row, dot(row, x) - b))
    }
}

impl<S: Scalar> Objective<S> for LeastSquares<S> {
    fn nodes(&self) -> usize {
        self.blocks.len()
    }

    fn dimension(&self) -> usize {
        self.blocks[0].0.width()
    }

    fn value(&self, node: usize, x: &[S]) -> S {
        self.residuals(node, x).fold(S::zero(), |sum, (_, residual)| sum + residual.clone() * residual)
            / S::count(2)
    }

    fn subgradient(&self, node: usize, x: &[S], gradient: &mut [S]) {
        gradient.fill(S::zero());
        self.residuals(node, x).for_each(|(row, residual)| add_scaled(gradient, &residual, row));
    }
}

/// A direction in which f curves: a singular value of the stacked A, and its right vector.
struct Mode {
    singular_value: f64,
    direction: Vec<f64>,
}

impl LeastSquares {
    /// The shortest minimizer of Σ w_i f_i, and the modes of that sum.
    fn decompose(&self, weights: &[f64]) -> Option<(Vec<f64>, Vec<Mode>)> {
        let (mut entries, mut targets) = (Vec::new(), Vec::new());
        for ((matrix, target), weight) in self.blocks.iter().zip(weights) {
            entries.extend(matrix.iter().flatten().map(|a| a * weight.sqrt()));
            targets.extend(target.iter().map(|b| b * weight.sqrt()));
        }
        let stacked = DMatrix::from_row_slice(targets.len(), self.dimension(), &entries);
        let svd = stacked.try_svd_unordered(true, true, f64::EPSILON, 100_000)?;
        let (left, right) = (svd.u?, svd.v_t?);
        let negligible = 1e-12 * svd.singular_values.max();
        let (mut point, mut modes) = (vec![0.0; self.dimension()], Vec::new());
        for (k, &singular_value) in svd.singular_values.iter().enumerate().filter(|(_, s)| **s > negligible) {
            let direction: Vec<f64> = right.row(k).iter().copied().collect();
            add_scaled(&mut point, &(dot(left.column(k).as_slice(), &targets) / singular_value), &direction);
            modes.push(Mode { singular_value, direction });
        }
        Some((point, modes))
    }

    /// Bounds on the eigenvalues of A_iᵀA_i, from a decomposition if all nodes' take at most 10⁸ steps.
    fn curvature(&self, node: usize) -> (f64, f64) {
        let matrix = &self.blocks[node].0;
        let (rows, columns) = (matrix.count(), matrix.width());
        let decomposed = (self.nodes() * rows * columns * rows.min(columns) <= 100_000_000).then(|| {
            let dense = DMatrix::from_row_iterator(rows, columns, matrix.iter().flatten().copied());
            dense.try_svd_unordered(false, false, f64::EPSILON, 100_000)
        });
        let Some(values) = decomposed.flatten().map(|svd| svd.singular_values) else {
            return (0.0, self.smoothness(node));
        };
        let rounding = 1e-12 * values.max();
        let least = if rows < columns { 0.0 } else { (values.min() - rounding).max(0.0) };
        (least.powi(2), (values.max() + rounding).powi(2))
    }

    /// A bound on ‖A_iᵀA_i‖, the Lipschitz constant of ∇f_i: the lesser of two classical ones.
    fn smoothness(&self, node: usize) -> f64 {
        let matrix = &self.blocks[node].0;
        let frobenius: f64 = matrix.iter().map(|row| dot(row, row)).sum();
        let row_sums = matrix.iter().map(|row| row.iter().map(|a| a.abs()).sum());
        let column_sums = (0..matrix.width()).map(|j| matrix.iter().map(|row| row[j].abs()).sum());
        frobenius.min(row_sums.fold(0.0, f64::max) * column_sums.fold(0.0, f64::max))
    }
}

struct Solved {
    objective: LeastSquares,
    point: Vec<f64>,
    modes: Vec<Mode>,
}

impl Solved {
    fn build(objective: LeastSquares) -> Built {
        check_dimension(objective.dimension())?;
        let failed =
            || ProblemError::Invalid("`matrices` cannot be decomposed: bring its numbers nearer to 1".into());
        let (point, modes) = objective.decompose(&vec![1.0; objective.nodes()]).ok_or_else(failed)?;
        Ok(Box::new(Self { objective, point, modes }))
    }

    /// The component of x − x* along each mode.
    fn components(&self, x: &[f64]) -> impl Iterator<Item = (&Mode, f64)> {
        self.modes.iter().map(move |mode| {
            let terms = x.iter().zip(&self.point).zip(&mode.direction);
            (mode, terms.map(|((x, best), direction)| (x - best) * direction).sum())
        })
    }
}

impl Objective for Solved {
    delegate_objective!(objective);
}

impl Analysis for Solved {
    fn solve(&self) -> Option<Optimum> {
        Some(Optimum::exact(self, self.point.clone()))
    }

    fn gap(&self, x: &[f64], _: &Optimum) -> f64 {
        self.components(x).map(|(mode, component)| 0.5 * (mode.singular_value * component).powi(2)).sum()
    }

    fn nearest_optimum(&self, x: &[f64], _: &Optimum) -> Vec<f64> {
        if self.modes.len() == self.dimension() {
            return self.point.clone();
        }
        let mut nearest = x.to_vec();
        self.components(x)
            .for_each(|(mode, component)| add_scaled(&mut nearest, &-component, &mode.direction));
        nearest
    }

    fn curvature(&self) -> (f64, Option<f64>) {
        let of_nodes = (0..self.nodes()).map(|node| self.objective.curvature(node));
        let (least, most) = of_nodes
            .fold((f64::INFINITY, 0f64), |(least, most), (low, high)| (least.min(low), most.max(high)));
        (least, Some(most))
    }

    fn subgradient_bound_on(&self, center: &[f64], radius: f64) -> f64 {
        let mut gradient = vec![0.0; self.dimension()];
        let bound = |node| {
            self.subgradient(node, center, &mut gradient);
            norm(&gradient) + radius * self.objective.smoothness(node)
        };
        (0..self.nodes()).map(bound).fold(0.0, f64::max)
    }

    fn holder_within(&self, _: &dyn Fn() -> f64) -> Option<Holder> {
        let flattest = self.modes.iter().map(|mode| mode.singular_value).reduce(f64::min)?;
        Some(Holder { theta: 0.5, c_h: 0.5 * flattest * flattest })
    }

    fn weighted_minimizer(&self, weights: &[f64]) -> Option<Vec<f64>> {
        self.objective.decompose(weights).map(|(point, _)| point)
    }

    fn subgradient_error(&self, node: usize, z: &[f64], tolerance: f64, candidate: &[f64]) -> f64 {
        error_beyond(tolerance * self.objective.smoothness(node), self, node, z, candidate)
    }

    fn cost(&self) -> usize {
        2 * self.dimension() * self.objective.blocks[0].1.len()
    }
}
