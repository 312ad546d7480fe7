//! Lemma 2(b). The step of the paper's proof is in `contraction.rs`, and the counted splits are here.

use approx::relative_eq;
use asyspa_claims::Verdict;
use asyspa_model::{Digraph, Rational, Scalar, Time, Topology};
use asyspa_proofs_checks::generators::{Trip, timelines, timelines_with_shares};
use proptest::prelude::*;

use crate::exact;
use crate::naive::{Naive, ceiling};
use crate::support::{both_forms, for_all, is_violated, sharp, uniform};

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
fn counting_the_splits_gives_a_floor_that_implies_the_printed_one() {
    for_all(200, timelines(2..=4, 3..=8), |timeline, reached| {
        let (log, graph) = (timeline.log()?, timeline.graph());
        let (run, [printed, _]) = (Naive::of(&log), both_forms("weight-floor", &log));
        let [shortest, longest, delay] = [run.tau_min(), run.tau_max(), run.tau_delay()].map(Option::unwrap);
        let hops = graph.diameter().unwrap();
        let degree = (0..run.nodes).map(|node| graph.out_neighbours(node).len() + 1).max().unwrap() as f64;
        let journey = Time::from_nanos(hops as i64 * (longest + delay).nanos()) + delay;
        let (floor, least) = (degree.powi(-((hops + ceiling(journey, shortest)) as i32)), least_weight(&run));
        prop_assert!(least >= floor);
        prop_assert!(relative_eq!(
            printed.sharp.unwrap().bound.unwrap(),
            floor,
            epsilon = 0.0,
            max_relative = 1e-9
        ));
        let is_exception = run.nodes == 2 && longest < shortest + shortest && delay < shortest;
        prop_assert!(is_exception || floor.log10() >= printed.log10_bound.unwrap() - 1e-9);
        prop_assert!(!is_exception || least >= 1.0 / 16.0);
        reached.sometimes("two nodes need the second argument", is_exception && floor < 1.0 / 16.0);
        reached.sometimes("it fails without the node's own splits", least < degree.powi(-(hops as i32) - 1));
        Ok(())
    });
}

#[test]
fn the_counted_floor_holds_with_unequal_shares() {
    for_all(100, timelines_with_shares(2..=3, 3..=12), |timeline, reached| {
        let judged = sharp("weight-floor", &timeline.log()?);
        prop_assert!(
            judged.bound.is_none_or(|floor| floor <= judged.observed.unwrap()),
            "{}",
            judged.message
        );
        reached.sometimes("it says something", judged.verdict == Verdict::Holds);
        Ok(())
    });
}

/// On a ring each node keeps a half, so R rounds cannot take a weight below 2^−(R+1). The paper's floor
/// for eight nodes in lockstep is 8^−64 = 2^−192.
#[test]
fn a_floor_below_what_the_shares_allow_is_vacuous() {
    let verdict = |rounds| {
        let ring = uniform(Topology::Ring(1).build(8, 0), vec![(1..=rounds).collect(); 8], Trip::default());
        both_forms("weight-floor", &ring.log().unwrap())[0].verdict
    };
    assert_eq!([100, 191, 192].map(verdict), [Verdict::Vacuous, Verdict::Vacuous, Verdict::Holds]);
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
