//! The matrices of a pulled channel, against averaging carried out message by message.

use std::collections::BTreeMap;

use asyspa_augmented::{AugmentedError, AugmentedGraph, Pull, Routes, observed_rate, reversed};
use asyspa_log::Schedule;
use asyspa_model::{Rational, Scalar, Topology};
use nalgebra::{DMatrix, DVector};

use crate::support::{schedule, small_schedules};

/// The value of each broadcast, when node i starts at i².
fn averaged(schedule: &Schedule, pull: Pull, weight: fn(usize) -> Option<f64>) -> Vec<Rational> {
    let nodes = schedule.nodes();
    let mut values: Vec<Rational> = (0..nodes).map(|node| Rational::count(node * node)).collect();
    let (mut own, mut heard) = (values.clone(), vec![BTreeMap::new(); nodes]);
    for (index, update) in schedule.updates().iter().enumerate() {
        let (own, heard) = (&mut own[update.node()], &mut heard[update.node()]);
        if pull == Pull::Fresh {
            heard.clear();
        }
        for message in schedule.used(index) {
            let newest =
                heard.entry(schedule.sender(schedule.messages()[message].broadcast())).or_insert(message);
            *newest = message.max(*newest);
        }
        let pulls = heard.values().map(|&message| {
            let weight = weight(message).map_or(Rational::count(heard.len() + 1).recip(), Rational::of);
            weight * (&values[schedule.messages()[message].broadcast()] - &*own)
        });
        *own = pulls.sum::<Rational>() + &*own;
        values.push(own.clone());
    }
    values
}

#[test]
fn the_matrices_are_row_stochastic_and_give_every_value_exactly() {
    let weights: [fn(usize) -> Option<f64>; 2] = [|_| None, |message| Some([0.0, 0.1, 0.45][message % 3])];
    for schedule in small_schedules() {
        for (pull, weight) in
            [Pull::Fresh, Pull::Latest].into_iter().flat_map(|pull| weights.map(|w| (pull, w)))
        {
            let (nodes, values) = (schedule.nodes(), averaged(&schedule, pull, weight));
            let (_, backwards) = reversed(&schedule, pull, weight).unwrap();
            let graph = AugmentedGraph::new(&backwards);
            let start = DVector::from_fn(graph.size(), |row, _| {
                Rational::count(if row < nodes { row * row } else { 0 })
            });
            let product = |k, t| DMatrix::from(&graph.pulled_product::<Rational>(k, t).unwrap());
            let mut state = start.clone();
            for k in 0..=schedule.instants() {
                assert!(product(k, k).row_iter().all(|row| row.sum() == Rational::count(1)));
                state = product(k, k) * state;
                for broadcast in schedule.broadcasts_at(k) {
                    assert_eq!(state[schedule.sender(broadcast)], values[broadcast]);
                }
            }
            assert_eq!(product(schedule.instants(), 0) * start, state);
        }
    }
}

#[test]
fn a_ring_in_lockstep_mixes_at_its_second_eigenvalue() {
    let ring = schedule(&Topology::Ring(1).build(5, 0), 400, None, |_, _| true, || 0);
    let (_, backwards) = reversed(&ring, Pull::Fresh, |_| Some(0.25)).unwrap();
    // |3/4 + ω/4| for ω = e^(2πi/5).
    let eigenvalue = (0.625 + 0.375 * (0.4 * std::f64::consts::PI).cos()).sqrt();
    approx::assert_relative_eq!(
        observed_rate(&Routes::new(&backwards)).unwrap(),
        eigenvalue,
        max_relative = 1e-3
    );
}

#[test]
fn weights_that_make_no_average_are_refused() {
    let complete = schedule(&Topology::Complete.build(3, 0), 2, None, |_, _| true, || 0);
    for weight in [0.6, -0.1] {
        let refusal = reversed(&complete, Pull::Fresh, |_| Some(weight)).unwrap_err();
        assert_eq!(refusal, AugmentedError::NotAnAverage { instant: 1 });
    }
}
