//! Linear classifiers on a data set: f_i(X) = Σ over node i's rows of a loss, + γ‖X‖²/(2n).
//!
//! x holds X feature by feature: entry `feature * classes + class`.

mod hessian;
mod newton;
mod parameters;
pub(crate) mod sum;

use asyspa_model::Stepsize;
use asyspa_model::vector::{dot, norm};
use serde_json::Value;

pub(crate) use self::parameters::generate;
use self::sum::Sum;
use crate::analysis::{Analysis, positive_part};
use crate::data::{Dataset, Shard};
use crate::kernel::{Block, Column, Shape, pass};
use crate::registry::Built;
use crate::{BuildOptions, Holder, Objective, Optimum, ProblemSpec};

/// What one row costs, as a convex function of its scores for each class.
pub(crate) trait Loss: Send + Sync + Sized + 'static {
    /// A bound on the norm of one row's Hessian in its scores, if the loss is smooth.
    const CURVATURE: Option<f64> = None;

    /// Turns the scores of a block into the loss's slopes, and returns the summed loss.
    fn slopes(shape: &Shape, block: &Block, scores: &mut [Column]) -> f64;

    /// The same without the loss, where that is faster.
    fn slopes_alone(shape: &Shape, block: &Block, scores: &mut [Column]) {
        Self::slopes(shape, block, scores);
    }

    /// The greatest length of one row's slopes.
    fn steepest(classes: usize) -> f64;

    /// The minimizer of `sum`, and a proven bound on its gap.
    fn minimize(sum: &Sum<'_>) -> (Vec<f64>, f64);

    /// [`Analysis::subgradient_error`] for the loss alone.
    fn subgradient_error(shape: &Shape, shard: &Shard, z: &[f64], tolerance: f64, candidate: &[f64]) -> f64;

    /// A stepsize for AsySPA, where `unit` is the reciprocal of one node's curvature. A loss has
    /// bounded slopes, so it can start far above the stable range and decay into it.
    fn stepsize(unit: f64) -> Option<Stepsize>;

    fn build(self, spec: &ProblemSpec, options: &BuildOptions) -> Built {
        let (data, gamma, identity) = parameters::load(spec, options)?;
        let solvable = !options.skip_reference && options.only_node.is_none();
        Ok(Box::new(Classifier { _loss: self, data, gamma, identity, solvable }))
    }
}

/// A shard's summed loss at x.
fn loss<L: Loss>(shape: &Shape, shard: &Shard, x: &[f64]) -> f64 {
    let mut loss = 0.0;
    pass(shape, &shard.blocks, x, None, |block, scores| loss += L::slopes(shape, block, scores));
    loss
}

/// Adds the gradient of a shard's summed loss at x to `gradient`.
pub(crate) fn add_gradient<L: Loss>(shape: &Shape, shard: &Shard, x: &[f64], gradient: &mut [f64]) {
    pass(shape, &shard.blocks, x, Some(gradient), |block, scores| L::slopes_alone(shape, block, scores));
}

struct Classifier<L> {
    _loss: L,
    data: Dataset,
    gamma: f64,
    /// The parameters that let an audit find the same data again.
    identity: Vec<(&'static str, Value)>,
    solvable: bool,
}

impl<L: Loss> Classifier<L> {
    /// One node's share of γ.
    fn ridge(&self) -> f64 {
        self.gamma / self.nodes() as f64
    }

    fn minimize(&self, weights: &[f64]) -> Option<(Vec<f64>, f64)> {
        let shards = self.data.shards.iter().flatten().zip(weights);
        let blocks =
            shards.flat_map(|(shard, &weight)| shard.blocks.iter().map(move |block| (block, weight)));
        let gamma = self.ridge() * weights.iter().sum::<f64>();
        let found = self.solvable.then(|| L::minimize(&Sum::new(&self.data.shape, blocks, gamma)));
        found.filter(|(_, gap)| gap.is_finite())
    }
}

impl<L: Loss> Objective for Classifier<L> {
    fn nodes(&self) -> usize {
        self.data.shards.len()
    }

    fn dimension(&self) -> usize {
        self.data.shape.dimension()
    }

    fn value(&self, node: usize, x: &[f64]) -> f64 {
        let Some(shard) = &self.data.shards[node] else { return f64::NAN };
        loss::<L>(&self.data.shape, shard, x) + 0.5 * self.ridge() * dot(x, x)
    }

    fn subgradient(&self, node: usize, x: &[f64], gradient: &mut [f64]) {
        let Some(shard) = &self.data.shards[node] else { return gradient.fill(f64::NAN) };
        let ridge = self.ridge();
        gradient.iter_mut().zip(x).for_each(|(slope, x)| *slope = ridge * x);
        add_gradient::<L>(&self.data.shape, shard, x, gradient);
    }
}

impl<L: Loss> Analysis for Classifier<L> {
    fn solve(&self) -> Option<Optimum> {
        let (point, certified_gap) = self.minimize(&vec![1.0; self.nodes()])?;
        Some(Optimum { value: self.total(&point), point, certified_gap })
    }

    fn gap(&self, x: &[f64], optimum: &Optimum) -> f64 {
        positive_part(self.total(x) - optimum.value)
    }

    fn curvature(&self) -> (f64, Option<f64>) {
        let squares = self.data.shards.iter().flatten().map(|shard| shard.squares).fold(0.0, f64::max);
        (self.ridge(), L::CURVATURE.map(|curvature| self.ridge() + curvature * squares))
    }

    fn subgradient_bound_on(&self, center: &[f64], radius: f64) -> f64 {
        let lengths = self.data.shards.iter().flatten().map(|shard| shard.lengths).fold(0.0, f64::max);
        L::steepest(self.data.shape.classes) * lengths + self.ridge() * (norm(center) + radius)
    }

    fn holder_within(&self, _: &dyn Fn() -> f64) -> Option<Holder> {
        Some(Holder { theta: 0.5, c_h: 0.5 * self.gamma })
    }

    fn weighted_minimizer(&self, weights: &[f64]) -> Option<Vec<f64>> {
        let mean = weights.iter().sum::<f64>() / weights.len() as f64;
        self.minimize(&weights.iter().map(|weight| weight / mean).collect::<Vec<_>>()).map(|(point, _)| point)
    }

    fn subgradient_error(&self, node: usize, z: &[f64], tolerance: f64, candidate: &[f64]) -> f64 {
        let Some(shard) = &self.data.shards[node] else { return f64::NAN };
        let of_loss: Vec<f64> = candidate.iter().zip(z).map(|(g, z)| g - self.ridge() * z).collect();
        // Another program adds the rows up in another order, and rounds its scores differently.
        let tolerance = tolerance + 1e-14 * norm(z);
        let slack = self.ridge() * tolerance + 1e-13 * shard.lengths;
        positive_part(L::subgradient_error(&self.data.shape, shard, z, tolerance, &of_loss) - slack)
    }

    fn cost(&self) -> usize {
        let stored = |shard: &Shard| shard.blocks.iter().map(|block| block.stored()).sum();
        let most: usize = self.data.shards.iter().flatten().map(stored).max().unwrap_or(0);
        2 * most * self.data.shape.classes + self.dimension()
    }

    fn dataset(&self) -> Option<&Dataset> {
        Some(&self.data)
    }

    fn identity(&self) -> &[(&'static str, Value)] {
        &self.identity
    }

    fn stepsize(&self) -> Option<Stepsize> {
        // The regularizer's slope has no bound, so even the first, long steps must be stable for it.
        let curvature = self.data.rows as f64 * self.data.leading_variance + 200.0 * self.gamma;
        L::stepsize(self.nodes() as f64 / curvature)
    }
}

#[cfg(test)]
mod tests {
    use pulp::Arch;

    use super::*;
    use crate::data::{Generated, Selection, Split};
    use crate::kinds::{logistic, svm};

    fn compare_instruction_sets<L: Loss>() {
        let selection =
            Selection { nodes: 1, split: Split::Even, standardize: true, most_rows: None, only_node: None };
        let data = Dataset::load(&Generated::new(300, 6, 9, 0).unwrap(), &selection).unwrap();
        let x: Vec<f64> = (0..data.shape.dimension()).map(|k| (k as f64).sin()).collect();
        let [plain, fastest] = [Arch::Scalar, Arch::new()].map(|arch| {
            let (shard, mut gradient) = (data.shards[0].as_ref().unwrap(), vec![0.0; x.len()]);
            let shape = Shape { arch, ..data.shape };
            add_gradient::<L>(&shape, shard, &x, &mut gradient);
            [gradient, vec![loss::<L>(&shape, shard, &x)]].concat()
        });
        approx::assert_relative_eq!(&plain[..], &fastest[..], epsilon = 1e-11);
    }

    #[test]
    fn the_portable_kernels_agree_with_the_fastest() {
        compare_instruction_sets::<logistic::Logistic>();
        compare_instruction_sets::<svm::Svm>();
    }
}
