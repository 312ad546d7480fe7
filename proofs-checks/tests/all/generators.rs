//! The generators reach the hard cases, and the audit measures them as the definitions say.

use asyspa_proofs_checks::generators::{digraphs, timelines};
use proptest::prelude::*;

use crate::naive::{Naive, spread};
use crate::support::{audited, for_all};

#[test]
fn digraphs_are_strongly_connected_and_varied() {
    for_all(300, digraphs(1..=6), |graph, reached| {
        prop_assert!(graph.is_strongly_connected());
        let (nodes, links) = (graph.nodes(), graph.edges().count());
        let in_degree = |node| graph.edges().filter(|edge| edge.1 == node).count();
        reached.sometimes("a ring", nodes > 3 && links == nodes);
        reached.sometimes("complete", nodes > 2 && links == nodes * (nodes - 1));
        reached.sometimes(
            "unbalanced",
            (0..nodes).any(|node| in_degree(node) != graph.out_neighbours(node).len()),
        );
        Ok(())
    });
}

#[test]
fn the_audit_measures_what_the_definitions_say() {
    for_all(300, timelines(2..=5, 2..=6), |timeline, reached| {
        let log = timeline.log()?;
        let (run, audit) = (Naive::of(&log), audited(&log));
        let seen = audit.observed;
        prop_assert_eq!(
            (seen.instants, seen.updates, seen.messages),
            (run.instants(), run.updates.len(), run.messages.len())
        );
        prop_assert_eq!(
            [seen.tau_min, seen.tau_max, seen.tau_delay],
            [run.tau_min(), run.tau_max(), run.tau_delay()]
        );
        prop_assert_eq!([seen.b1, seen.b2, seen.b], [run.b1(), run.b2(), run.b()]);
        let counters = run.counters();
        let rises = counters
            .windows(2)
            .flat_map(|pair| pair[1].iter().zip(&pair[0]).map(|(after, before)| after - before));
        prop_assert_eq!(Some(seen.l_jump), rises.max());
        prop_assert_eq!(Some(seen.l_spread), counters.iter().map(|levels| spread(levels)).max());
        prop_assert!(audit.summary.passed, "a false alarm: {:?}", audit.findings);

        let [shortest, longest, delay] =
            [seen.tau_min, seen.tau_max, seen.tau_delay].map(|time| time.map_or(1, |time| time.nanos()));
        reached.sometimes("ratios that are not whole", longest % shortest != 0 && delay % shortest != 0);
        reached
            .sometimes("whole ratios", longest % shortest == 0 && delay % shortest == 0 && delay > shortest);
        reached.sometimes("simultaneous updates", seen.instants < seen.updates);
        for (index, message) in run.messages.iter().enumerate() {
            let ties = run.times_of(message.to).contains(&message.arrival) && run.sent(message) > 0;
            let is_used_at_once = run.times.get(run.due(message) - 1) == Some(&message.arrival);
            reached.sometimes("an arrival just in time", ties && is_used_at_once);
            reached.sometimes("an arrival just too late", ties && !is_used_at_once);
            let mut later = run.messages[index..]
                .iter()
                .filter(|other| (other.from, other.to) == (message.from, message.to));
            reached.sometimes("reordering", later.any(|other| run.due(other) < run.due(message)));
        }
        Ok(())
    });
}
