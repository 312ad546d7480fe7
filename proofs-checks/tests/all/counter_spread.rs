//! Lemma 1(c), and the sharper bounds D·b and D(w − 1).

use asyspa_claims::{Claim, Verdict};
use asyspa_model::{Digraph, Time};
use asyspa_proofs_checks::generators::{TickSchedule, Trip, digraphs, timelines};
use proptest::prelude::*;

use crate::naive::{Naive, ceiling, spread};
use crate::support::{both_forms, for_all, is_violated, refuted_as_printed, sharp, uniform};

fn observed(claim: &Claim, part: &str) -> u64 {
    claim.details[part]["observed"].as_u64().unwrap()
}

#[test]
fn all_three_bounds_and_each_step_of_their_proof_hold() {
    for_all(300, timelines(2..=5, 3..=14), |timeline, reached| {
        let log = timeline.log()?;
        let ([_, repaired], run) = (both_forms("counter-spread", &log), Naive::of(&log));
        prop_assert!(!is_violated(&repaired), "{}", repaired.message);
        let made = run.messages.iter().filter(|message| message.source.is_some());
        let window = made.map(|message| run.due(message) - run.sent(message)).max().unwrap();
        let sharp = timeline.graph().diameter().unwrap() * window;
        prop_assert_eq!(repaired.details["sharp_bound"].as_u64(), Some(sharp as u64));
        prop_assert!(observed(&repaired, "l_jump") <= sharp as u64 + 1);
        let hop = ceiling(run.tau_max().unwrap() + run.tau_delay().unwrap(), run.tau_min().unwrap());
        prop_assert!(observed(&repaired, "l_spread") as usize <= hop * run.nodes * (run.nodes - 1) / 2);

        let counters = run.counters();
        let largest = |k: usize| *counters[k].iter().max().unwrap();
        for (k, levels) in counters.iter().enumerate().skip(1) {
            prop_assert!(largest(k) <= largest(k - 1) + 1);
            prop_assert!(levels.iter().all(|&level| level >= largest(k.saturating_sub(sharp))));
        }
        let own_counts: Vec<usize> = timeline.updates().iter().map(Vec::len).collect();
        reached.sometimes("counters without the max would break D·b", spread(&own_counts) > sharp);
        reached.sometimes("D·b is attained", observed(&repaired, "l_spread") == sharp as u64);
        Ok(())
    });
}

#[test]
fn with_every_node_updating_within_w_the_spread_is_at_most_d_times_w_minus_one() {
    for_all(400, timelines(2..=5, 3..=14), |timeline, reached| {
        let log = timeline.log()?;
        let (judged, run) = (sharp("counter-spread", &log), Naive::of(&log));
        let made = run.messages.iter().filter(|message| message.source.is_some());
        let b = made.map(|message| run.due(message) - run.sent(message)).max().unwrap();
        let (diameter, window) = (timeline.graph().diameter().unwrap(), b.max(run.b1().unwrap()));
        let widest = run.counters().iter().map(|levels| spread(levels)).max().unwrap() as usize;
        let bound = diameter * (window - 1);
        prop_assert!(widest <= bound && judged.verdict != Verdict::Violated);
        prop_assert_eq!([judged.observed, judged.bound], [widest, bound].map(|side| Some(side as f64)));
        reached.sometimes("it is attained above 0", widest == bound && bound > 0);
        reached.sometimes("b in the place of w fails", widest > diameter * (b - 1));
        Ok(())
    });
}

#[test]
fn in_exact_lockstep_the_bound_is_zero() {
    let ring = asyspa_model::Topology::Ring(1).build(5, 0);
    let judged =
        sharp("counter-spread", &uniform(ring, vec![(1..=9).collect(); 5], Trip::default()).log().unwrap());
    assert_eq!((judged.verdict, judged.bound), (Verdict::Holds, Some(0.0)));
}

/// The number of links from `source` to each node.
fn distances(graph: &Digraph, source: usize) -> Vec<u32> {
    let mut distances = vec![u32::MAX - 1; graph.nodes()];
    distances[source] = 0;
    for (from, to) in (0..graph.nodes()).flat_map(|_| graph.edges()) {
        distances[to] = distances[to].min(distances[from] + 1);
    }
    distances
}

/// A node at distance h from one end of a longest path updates at every instant from h·b + 1 on.
#[test]
fn the_sharp_bound_is_attained_on_every_graph() {
    for_all(100, (digraphs(2..=6), 1..=4u32), |(graph, window), reached| {
        let rows = (0..graph.nodes()).map(|source| distances(&graph, source));
        let row = rows.max_by_key(|row| row.iter().copied().max()).unwrap();
        let sharp = graph.diameter().unwrap() as u32 * window;
        let updates = row.iter().map(|distance| (distance * window + 1..=sharp + 2).collect()).collect();
        let timeline = TickSchedule::new(graph, Time::from_seconds(1.0), updates, |_, _, _| Trip::default())?;
        let [_, repaired] = both_forms("counter-spread", &timeline.log()?);
        prop_assert_eq!(repaired.details["sharp_bound"].as_u64(), Some(sharp.into()));
        prop_assert_eq!(
            ["l_spread", "l_jump"].map(|part| observed(&repaired, part)),
            [sharp, sharp + 1].map(u64::from)
        );
        reached.sometimes("a long path and a wide window", sharp >= 12);
        Ok(())
    });
}

#[test]
fn the_counterexamples_refute_the_printed_form() {
    for (file, sides) in [("counter-spread-6.jsonl", (37, 36.0)), ("counter-spread-5.jsonl", (26, 25.0))] {
        let printed = refuted_as_printed("counter-spread", file);
        assert_eq!((observed(&printed, "l_spread"), printed.bound.unwrap()), sides);
    }
}
