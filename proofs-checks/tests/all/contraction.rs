//! Lemma 2(a), and the positive rows of Φ on which both parts of Lemma 2 rest.

use asyspa_augmented::AugmentedGraph;
use asyspa_claims::Verdict;
use asyspa_model::{Digraph, Topology};
use asyspa_proofs_checks::generators::{Trip, timelines};
use nalgebra::DMatrix;
use proptest::prelude::*;

use crate::naive::Naive;
use crate::support::{audited, both_forms, for_all, is_violated, uniform};

#[test]
fn the_bound_holds_where_it_says_something() {
    for_all(40, timelines(2..=2, 300..=400), |timeline, reached| {
        let [printed, repaired] = both_forms("contraction", &timeline.log()?);
        prop_assert!(!is_violated(&printed) && !is_violated(&repaired), "{}", printed.message);
        reached.sometimes("the bound falls below 2", printed.verdict == Verdict::Holds);
        reached.sometimes("the bound is vacuous", repaired.verdict == Verdict::Vacuous);
        Ok(())
    });
}

/// After nb steps every real row holds n^(−nb) of each column that can hold mass.
#[test]
fn the_real_rows_become_positive() {
    for_all(60, (timelines(2..=3, 18..=24), 1..=8usize), |(timeline, t), reached| {
        let log = timeline.log()?;
        let (run, audit) = (Naive::of(&log), audited(&log));
        let (nodes, b) = (run.nodes, audit.bounds.repaired.b.unwrap() as usize);
        let k = t + nodes * b - 1;
        reached.sometimes("three nodes for nb instants", nodes == 3 && k < run.instants());
        if k >= run.instants() {
            return Ok(());
        }
        let graph = AugmentedGraph::new(&audit.schedule).with_depth(b)?;
        let product = DMatrix::from(&graph.product::<f64>(k, t)?);
        let in_flight = run.messages.iter().filter(|message| run.sent(message) < t && t <= run.due(message));
        for column in in_flight.map(|message| graph.row(message.to, run.due(message) - t)).chain(0..nodes) {
            let least = product.view((0, column), (nodes, 1)).min();
            prop_assert!(
                least >= (nodes as f64).powi(-((nodes * b) as i32)) * (1.0 - 1e-12),
                "column {column}"
            );
        }
        Ok(())
    });
}

/// The proof of Lemma 2(b) claims that of every column, even with the repaired b.
#[test]
fn an_empty_virtual_node_can_need_more_than_nb_steps() {
    let updates = vec![vec![1, 6, 11, 14], vec![3, 7, 10, 15]];
    let audit = audited(&uniform(Topology::Complete.build(2, 0), updates, Trip::default()).log().unwrap());
    assert_eq!((audit.bounds.repaired.b, audit.bounds.repaired.nb), (Some(3), Some(6)));
    let graph = AugmentedGraph::new(&audit.schedule).with_depth(3).unwrap();
    let entry = |k| DMatrix::from(&graph.product::<f64>(k, 1).unwrap())[(1, graph.row(0, 3))];
    assert_eq!([entry(6), entry(7)], [0.0, 0.5 + 0.25]);
}

/// Whether the audit measures a Dobrushin coefficient above αλ^(k−t) on a synchronous run.
fn exceeds(graph: Digraph, rounds: u32, alpha: f64, lambda: f64) -> bool {
    let updates = vec![(1..=rounds).collect(); graph.nodes()];
    let log = uniform(graph, updates, Trip::default()).log().unwrap();
    let curves = audited(&log).contraction.curves;
    let mut points = curves.iter().flat_map(|curve| &curve.points);
    points.any(|point| point.dobrushin > alpha * lambda.powi(point.lag as i32) + 1e-12)
}

#[test]
fn a_rate_below_the_true_one_is_exceeded() {
    let ring = || Topology::Ring(1).build(3, 0);
    assert!(!exceeds(ring(), 30, 1.0, (std::f64::consts::PI / 3.0).cos()));
    assert!(exceeds(ring(), 30, 1.0, 0.45));
}
