//! Lemma 2(b). The step of its proof is in `contraction.rs`.

use approx::relative_eq;
use asyspa_claims::Verdict;
use asyspa_model::{Digraph, Rational, Scalar};
use asyspa_proofs_checks::generators::{Trip, timelines, timelines_with_shares};
use proptest::prelude::*;

use crate::exact;
use crate::naive::Naive;
use crate::support::{both_forms, for_all, is_violated, uniform};

/// The least ỹ_i(k) of a real node, for k ≤ K.
fn least_weight(run: &Naive) -> f64 {
    let depth = exact::depth(run);
    let (mut weights, mut least) = (exact::augmented(run.nodes, depth, |_| 1.0), None::<Rational>);
    for k in 0..run.instants() {
        weights = exact::times(&exact::matrix(run, k, depth, 1), &weights);
        least = weights[..run.nodes].iter().cloned().chain(least).min();
    }
    least.unwrap().approximate()
}

#[test]
fn the_least_weight_is_the_exact_one_and_stays_above_the_floor() {
    let schedules = prop_oneof![timelines(2..=3, 3..=10), timelines_with_shares(2..=3, 3..=5)];
    for_all(100, schedules, |timeline, reached| {
        let log = timeline.log()?;
        let (run, claims) = (Naive::of(&log), both_forms("weight-floor", &log));
        let least = least_weight(&run);
        for claim in &claims {
            prop_assert!(!is_violated(claim), "{}", claim.message);
            prop_assert!(relative_eq!(claim.observed.unwrap(), least, epsilon = 0.0, max_relative = 1e-10));
            prop_assert!(least.log10() >= claim.log10_bound.unwrap() - 1e-9);
        }
        reached.sometimes("the floor says something", claims[1].verdict == Verdict::Holds);
        let is_even = run.messages[0].share.is_none();
        reached.sometimes(
            "a floor of n^(−n) would fail",
            is_even && least < (run.nodes as f64).powi(-(run.nodes as i32)),
        );
        Ok(())
    });
}

#[test]
fn a_node_that_gets_nothing_back_falls_through_the_floor() {
    let lockstep = |edges: &[(usize, usize)]| {
        let graph = Digraph::new(2, edges.iter().copied()).unwrap();
        uniform(graph, vec![(1..=10).collect(); 2], Trip::default()).log().unwrap()
    };
    let [_, sound] = both_forms("weight-floor", &lockstep(&[(0, 1), (1, 0)]));
    let one_way = lockstep(&[(0, 1)]);
    assert!(least_weight(&Naive::of(&one_way)) < sound.bound.unwrap());
    assert_eq!(both_forms("weight-floor", &one_way)[1].verdict, Verdict::NotApplicable);
}
