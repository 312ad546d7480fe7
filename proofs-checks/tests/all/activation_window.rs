//! Lemma 1(a).

use asyspa_model::Topology;
use asyspa_proofs_checks::generators::{Trip, timelines};
use proptest::prelude::*;

use crate::naive::{Naive, ceiling};
use crate::support::{both_forms, for_all, is_violated, refuted_as_printed, uniform};

#[test]
fn the_repaired_bound_holds_and_one_less_would_not() {
    for_all(500, timelines(2..=5, 3..=8), |timeline, reached| {
        let [printed, repaired] = both_forms("activation-window", &timeline.log()?);
        prop_assert!(!is_violated(&repaired), "{}", repaired.message);
        reached.sometimes("the printed bound fails", is_violated(&printed));
        reached.sometimes("the repaired bound is attained", repaired.slack == Some(0.0));
        Ok(())
    });
}

/// The proof's one step: how often another node updates within a gap.
#[test]
fn a_gap_holds_the_ceiling_of_updates_and_not_the_floor() {
    for_all(200, timelines(2..=3, 3..=6), |timeline, reached| {
        let run = Naive::of(&timeline.log()?);
        let (shortest, longest) = (run.tau_min().unwrap(), run.tau_max().unwrap());
        for gap in run.times_of(0).windows(2) {
            let inside = run.times_of(1).iter().filter(|&&time| gap[0] < time && time < gap[1]).count();
            prop_assert!(inside <= ceiling(longest, shortest));
            reached.sometimes("more than the floor", inside as i64 > longest.nanos() / shortest.nanos());
        }
        Ok(())
    });
}

#[test]
fn staggered_nodes_attain_the_repaired_bound_for_every_ratio() {
    for_all(60, (2..=7u32, 10..=45u32), |(nodes, tenths), _| {
        let longest = 10 * tenths;
        let staggered = |node: u32| (1 + node..=longest + 100).step_by(100).collect();
        let updates = [vec![1, 1 + longest]].into_iter().chain((1..nodes).map(staggered)).collect();
        let timeline = uniform(Topology::Ring(1).build(nodes as usize, 0), updates, Trip::default());
        let [_, repaired] = both_forms("activation-window", &timeline.log()?);
        prop_assert_eq!(repaired.slack, Some(0.0), "{}", repaired.message);
        Ok(())
    });
}

#[test]
fn the_counterexample_refutes_the_printed_form() {
    let printed = refuted_as_printed("activation-window", "activation-window.jsonl");
    assert_eq!((printed.observed, printed.bound), (Some(3.0), Some(2.0)));
}
