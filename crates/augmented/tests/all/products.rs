use asyspa_augmented::{AugmentedGraph, Columns, Product, Routes};
use asyspa_model::{Rational, Scalar, Topology};
use nalgebra::{DMatrix, DVector};
use num_traits::Signed;

use crate::support::{dense_products, schedule, small_schedules};

/// The distance from φ1ᵀ and Dobrushin's coefficient, straight from their definitions.
fn by_definition(product: &DMatrix<Rational>, limit: &DVector<Rational>) -> (Rational, Rational) {
    let apart =
        |a: DVector<Rational>, b: &DVector<Rational>| (a - b).iter().map(Signed::abs).sum::<Rational>();
    let farthest_from =
        |b: &DVector<Rational>| product.column_iter().map(|a| apart(a.into(), b)).max().unwrap();
    let widest = product.column_iter().map(|b| farthest_from(&b.into())).max().unwrap();
    (farthest_from(limit), widest / Rational::count(2))
}

#[test]
fn both_measures_equal_those_of_the_dense_product_at_every_pair() {
    let (mut unreleased, mut mixed, mut pruned) = (0, 0, 0);
    for schedule in small_schedules() {
        let (graph, routes) = (AugmentedGraph::new(&schedule), Routes::new(&schedule));
        let nodes = schedule.nodes();
        let limit =
            |product: &DMatrix<Rational>| product.columns(0, nodes).column_sum() / Rational::count(nodes);
        let limits: Vec<_> = dense_products(graph, 0).iter().map(limit).collect();
        let products =
            |columns| Product::<Rational>::starting_at(graph, &routes, 0..=schedule.instants() + 1, columns);
        assert_eq!(products(Columns::All).count(), schedule.instants() + 1);
        for (mut all, mut extreme) in products(Columns::All).zip(products(Columns::Extreme(usize::MAX))) {
            let t = all.start();
            for (lag, dense) in dense_products(graph, t).iter().enumerate() {
                let mixing = all.measure(t + lag).unwrap();
                assert_eq!(
                    (mixing.distance.clone(), mixing.dobrushin.clone()),
                    by_definition(dense, &limits[t + lag]),
                    "t = {t}, lag {lag}"
                );
                assert_eq!(all.measure(t + lag).as_ref(), Some(&mixing));
                assert!(lag == 0 || all.measure(t + lag - 1).is_none());
                assert_eq!(extreme.measure(t + lag).is_some(), t + lag >= extreme.first_measurable());
                match extreme.measure(t + lag) {
                    Some(fewer) => assert_eq!(fewer, mixing),
                    None => unreleased += 1,
                }
                mixed += usize::from(mixing.dobrushin < Rational::count(1));
            }
            pruned += usize::from(
                extreme.first_measurable() <= schedule.instants() && extreme.columns().0 < all.columns().0,
            );
            assert!(all.measure(schedule.instants() + 1).is_none());
            assert!(t == schedule.instants() || all.measure(t).is_none());
        }
    }
    assert!(unreleased > 100 && mixed > 100 && pruned > 10, "{unreleased} {mixed} {pruned}");
}

#[test]
fn a_sample_of_columns_gives_lower_bounds() {
    let ring = schedule(
        &Topology::Ring(1).build(9, 0),
        30,
        None,
        |node, second| (second + node as i64) % 3 > 0,
        || 1,
    );
    let (graph, routes) = (AugmentedGraph::new(&ring), Routes::new(&ring));
    let product = |columns| Product::<f64>::starting_at(graph, &routes, [2], columns).next().unwrap();
    let (mut sampled, mut all) = (product(Columns::Extreme(3)), product(Columns::Extreme(usize::MAX)));
    assert_eq!(sampled.columns(), (3, all.columns().0));
    let (sampled, all) = (sampled.measure(30).unwrap(), all.measure(30).unwrap());
    assert!(sampled.distance <= all.distance && sampled.distance > all.distance / 2.0);
    assert!(sampled.dobrushin <= all.dobrushin && sampled.dobrushin > all.dobrushin / 2.0);
}

#[test]
fn the_live_state_follows_the_messages_in_flight_and_not_the_depth() {
    let straggling = schedule(
        &Topology::Ring(1).build(3, 0),
        3000,
        None,
        |node, second| node > 0 || second % 1000 == 0,
        || 0,
    );
    assert_eq!(AugmentedGraph::new(&straggling).depth(), 999);
    assert!(Routes::new(&straggling).rows() <= 10);
}

#[test]
fn one_node_has_mixed_only_once_its_chain_has_drained() {
    let alone = schedule(&Topology::Complete.build(1, 0), 5, None, |_, _| true, || 0);
    let (graph, routes) = (AugmentedGraph::new(&alone).with_depth(2).unwrap(), Routes::new(&alone));
    let mut product = Product::<Rational>::starting_at(graph, &routes, [1], Columns::All).next().unwrap();
    let coefficients = [1, 2].map(|k| product.measure(k).unwrap().dobrushin);
    assert_eq!(coefficients, [1, 0].map(Rational::count));
}
