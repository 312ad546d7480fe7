//! Φ(k,t) by plain products of matrices.

use asyspa_augmented::AugmentedGraph;
use nalgebra::{DMatrix, DVector};

/// Every (k, t, ‖Φ(k,t) − φ1ᵀ‖₁), with φ = ỹ(k+1)/n.
pub fn distances(graph: AugmentedGraph<'_>) -> Vec<(usize, usize, f64)> {
    let (nodes, size) = (graph.schedule().nodes(), graph.size());
    let mut limit = DVector::from_fn(size, |row, _| f64::from(row < nodes) / nodes as f64);
    let (mut products, mut all) = (Vec::<DMatrix<f64>>::new(), Vec::new());
    for k in 0..=graph.schedule().instants() {
        let matrix = graph.sparse::<f64>(k).unwrap();
        limit = &matrix * limit;
        products.push(DMatrix::identity(size, size));
        for (t, product) in products.iter_mut().enumerate() {
            *product = &matrix * &*product;
            all.push((
                k,
                t,
                product.column_iter().map(|column| (column - &limit).lp_norm(1)).fold(0.0, f64::max),
            ));
        }
    }
    all
}
