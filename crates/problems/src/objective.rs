//! The one trait that an objective implements.

use asyspa_model::Scalar;

/// A sum f = f₁ + … + fₙ of convex functions, one for each node.
///
/// Callers pass `node < self.nodes()` and slices of length `self.dimension()`.
pub trait Objective<S: Scalar = f64>: Sync {
    /// The number n of summands.
    fn nodes(&self) -> usize;

    /// The length of x.
    fn dimension(&self) -> usize;

    /// f_node(x).
    fn value(&self, node: usize, x: &[S]) -> S;

    /// Overwrites `gradient` with a subgradient of f_node at x.
    fn subgradient(&self, node: usize, x: &[S], gradient: &mut [S]);

    /// f(x), the sum over all nodes.
    fn total(&self, x: &[S]) -> S {
        (0..self.nodes()).fold(S::zero(), |sum, node| sum + self.value(node, x))
    }
}
