//! Lemma 1(b).

use asyspa_claims::Observed;
use asyspa_model::Topology;
use asyspa_proofs_checks::generators::{Trip, timelines};
use proptest::prelude::*;

use crate::naive::{Naive, ceiling};
use crate::support::{audited, both_forms, for_all, is_violated, refuted_as_printed, uniform};

/// (n − 1)⌈(τ̄ + τ)/τ̲⌉ + ⌈τ/τ̲⌉.
fn worst_b(seen: &Observed) -> usize {
    let [shortest, longest, delay] = [seen.tau_min, seen.tau_max, seen.tau_delay].map(Option::unwrap);
    (seen.nodes - 1) * ceiling(longest + delay, shortest) + ceiling(delay, shortest)
}

#[test]
fn the_repaired_bounds_hold() {
    for_all(400, timelines(2..=5, 3..=8), |timeline, reached| {
        let log = timeline.log()?;
        let ([printed, repaired], audit) = (both_forms("message-window", &log), audited(&log));
        prop_assert!(!is_violated(&repaired), "{}", repaired.message);
        let (seen, worst) = (audit.observed, worst_b(&audit.observed));
        prop_assert!(seen.b <= Some(worst) && Some(worst as u64) < audit.bounds.repaired.b);
        let wide = |count: Option<usize>| count.map(|count| count as u64);
        reached.sometimes("the printed form fails", is_violated(&printed));
        reached.sometimes("the printed b fails", wide(seen.b) > audit.bounds.printed.b);
        reached.sometimes(
            "the repaired b₂ is attained",
            seen.b2 > Some(0) && wide(seen.b2) == audit.bounds.repaired.b2,
        );
        reached.sometimes("the worst b is attained", seen.b == Some(worst));
        Ok(())
    });
}

/// The proof's one step: how often a node updates from a message's sending until its arrival.
#[test]
fn a_delay_holds_the_ceiling_of_updates_and_not_the_floor() {
    for_all(200, timelines(2..=3, 3..=6), |timeline, reached| {
        let run = Naive::of(&timeline.log()?);
        let (shortest, delay, times) = (run.tau_min().unwrap(), run.tau_delay().unwrap(), run.times_of(0));
        for message in run.messages.iter().filter(|message| message.source.is_some()) {
            let flight = run.times[run.sent(message) - 1]..message.arrival;
            let inside = times.iter().filter(|time| flight.contains(time)).count();
            prop_assert!(inside <= ceiling(delay, shortest));
            reached.sometimes("more than the floor", inside as i64 > delay.nanos() / shortest.nanos());
        }
        Ok(())
    });
}

/// Node 1 updates just before node 0's first message arrives, and then waits for τ̄.
#[test]
fn staggered_nodes_attain_b2_and_the_worst_b_for_all_ratios() {
    for_all(60, (2..=7u32, 10..=35u32, 1..=35u32), |(nodes, longest, delay), _| {
        let (longest, delay) = (10 * longest, 10 * delay);
        let staggered = |node: u32| (1 + node..=delay + longest + 100).step_by(100).collect();
        let mut updates: Vec<Vec<u32>> = (0..nodes).map(staggered).collect();
        updates[1] = (2..=delay).rev().step_by(100).chain([delay + longest]).collect();
        updates[1].sort_unstable();
        let graph = Topology::Complete.build(nodes as usize, 0);
        let audit = audited(&uniform(graph, updates, Trip::new(delay, false)).log()?);
        prop_assert_eq!(audit.observed.b2.map(|b2| b2 as u64), audit.bounds.repaired.b2);
        prop_assert_eq!(audit.observed.b, Some(worst_b(&audit.observed)));
        Ok(())
    });
}

#[test]
fn the_counterexample_refutes_both_printed_bounds() {
    let printed = refuted_as_printed("message-window", "message-window.jsonl");
    let sides = |part: &str| ["observed", "bound"].map(|side| printed.details[part][side].as_u64().unwrap());
    assert_eq!([sides("b2"), sides("b")], [[2, 0], [3, 2]]);
}
