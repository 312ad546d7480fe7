//! The nodes' sums of steps.

use asyspa_claims::Verdict;
use asyspa_model::{Rational, Scalar};
use asyspa_proofs_checks::generators::timelines;
use proptest::prelude::*;

use crate::exact::{self, Order, rho};
use crate::naive::{Naive, spread};
use crate::support::{both_forms, for_all, is_violated, simulated};

fn partial_sum(terms: u64) -> Rational {
    (1..=terms).map(rho).sum()
}

#[test]
fn each_sum_is_a_partial_sum_of_rho_and_their_gap_is_bounded() {
    for_all(60, timelines(2..=3, 3..=9), |timeline, reached| {
        let run = Naive::of(&timeline.log()?);
        let (counters, mut sums) = (run.counters(), vec![Rational::default(); run.nodes]);
        for (update, step) in run.updates.iter().zip(exact::steps(&run, Order::PushLast)) {
            sums[update.node] += step.size;
            prop_assert_eq!(&sums[update.node], &partial_sum(counters[update.k][update.node] - 1));
        }
        let last = &counters[run.instants()];
        let bound = Rational::count(spread(last) as usize) * rho(*last.iter().min().unwrap());
        prop_assert!(spread(&sums) <= bound);
        let by_own_count: Vec<_> =
            timeline.updates().iter().map(|ticks| partial_sum(ticks.len() as u64)).collect();
        reached.sometimes("the bound is met", spread(&sums) == bound && spread(last) > 0);
        reached.sometimes("steps by each node's own count would break it", spread(&by_own_count) > bound);
        Ok(())
    });
}

#[test]
fn the_audit_finds_the_bound_kept_and_the_gap_closing() {
    for_all(100, timelines(2..=5, 20..=60), |timeline, reached| {
        let [_, repaired] = both_forms("step-sums", &simulated(&timeline));
        prop_assert!(!is_violated(&repaired) && repaired.slack > Some(-1e-12), "{}", repaired.message);
        reached.sometimes("the trend shows", repaired.verdict == Verdict::Consistent);
        Ok(())
    });
}
