use asyspa_augmented::{AugmentedError, AugmentedGraph, BackwardSweep, weights};
use asyspa_model::{Rational, Scalar, Topology};
use nalgebra::DMatrix;
use num_traits::{One, Zero};

use crate::support::{dense_products, schedule, small_schedules};

#[test]
fn two_nodes_in_turn_give_the_matrices_worked_out_on_paper() {
    let turns =
        schedule(&Topology::Ring(1).build(2, 0), 2, None, |node, second| node as i64 == second - 1, || 0);
    let graph = AugmentedGraph::new(&turns);
    let halves = |entries: [f64; 16]| DMatrix::from_row_slice(4, 4, &entries) / 2.0;
    assert_eq!((graph.depth(), graph.size(), graph.row(0, 1), graph.node_and_level(3)), (1, 4, 2, (1, 1)));
    assert_eq!([0, 1, 2].map(|row| graph.node_and_level(row)), [(0, 0), (1, 0), (0, 1)]);
    // Node 0 uses its first message at once, and node 1 an instant later.
    assert_eq!(
        graph.dense::<f64>(0).unwrap(),
        halves([1., 1., 2., 0., 0., 1., 0., 2., 0., 0., 0., 0., 1., 0., 0., 0.])
    );
    assert_eq!(
        graph.dense::<f64>(1).unwrap(),
        halves([1., 0., 2., 0., 1., 2., 0., 2., 0., 0., 0., 0., 0., 0., 0., 0.])
    );
    assert_eq!(weights::<f64>(&turns), [1.0, 1.5]);
}

#[test]
fn columns_sum_to_one_and_carry_the_weights_at_any_depth() {
    for schedule in small_schedules() {
        let least = AugmentedGraph::new(&schedule);
        for graph in [least, least.with_depth(least.depth() + 1).unwrap()] {
            let products = dense_products(graph, 0);
            assert!(products.iter().all(|product| product.row_sum().iter().all(One::is_one)));
            for (update, weight) in schedule.updates().iter().zip(weights::<Rational>(&schedule)) {
                assert_eq!(
                    products[update.instant() - 1].view((update.node(), 0), (1, schedule.nodes())).sum(),
                    weight
                );
            }
            assert_eq!(
                &DMatrix::from(&graph.product::<Rational>(schedule.instants(), 0).unwrap()),
                products.last().unwrap()
            );
        }
    }
}

#[test]
fn the_backward_sweep_is_a_row_of_the_product() {
    for schedule in small_schedules().step_by(2) {
        let graph = AugmentedGraph::new(&schedule);
        let products: Vec<_> = (0..=schedule.instants()).map(|t| dense_products(graph, t)).collect();
        for (index, update) in schedule.updates().iter().enumerate() {
            let swept: Vec<_> = BackwardSweep::<Rational>::new(&schedule, index).unwrap().collect();
            assert_eq!(swept.len(), schedule.nodes() + index);
            for (broadcast, fraction) in swept {
                let t = schedule.instant_of(broadcast);
                let entry = (update.instant() - t)
                    .checked_sub(1)
                    .map(|lag| products[t][lag][(update.node(), schedule.sender(broadcast))].clone());
                assert_eq!(fraction, entry.unwrap_or_else(Rational::zero));
            }
        }
        assert!(BackwardSweep::<f64>::new(&schedule, schedule.updates().len()).is_none());
    }
}

#[test]
fn impossible_matrices_are_errors() {
    let delayed = schedule(&Topology::Ring(1).build(2, 0), 5, None, |_, _| true, || 2);
    let graph = AugmentedGraph::new(&delayed);
    assert_eq!(graph.with_depth(1).unwrap_err(), AugmentedError::TooShallow { given: 1, least: 2 });
    assert_eq!(graph.with_depth(2).unwrap().sparse::<Rational>(5).unwrap().values()[0], Rational::of(0.5));
    assert_eq!(graph.sparse::<f64>(6).unwrap_err(), AugmentedError::NoSuchInstant { given: 6, last: 5 });
    assert_eq!(graph.product::<f64>(2, 3).unwrap_err(), AugmentedError::Reversed { from: 3, to: 2 });
    assert_eq!(graph.product::<f64>(3, 3).unwrap(), graph.sparse(3).unwrap());
    assert_eq!(graph.with_depth(4_999_999).unwrap().size(), 10_000_000);
    assert!(matches!(graph.with_depth(usize::MAX), Err(AugmentedError::TooLarge { .. })));
    assert!(matches!(graph.with_depth(5_000).unwrap().dense::<f64>(0), Err(AugmentedError::TooLarge { .. })));
}
