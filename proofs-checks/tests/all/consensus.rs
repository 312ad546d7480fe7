//! Lemma 3, and the sharp bound from the backward sweep.

use approx::assert_relative_eq;
use asyspa_augmented::BackwardSweep;
use asyspa_claims::Verdict;
use asyspa_log::Schedule;
use asyspa_model::{Rational, Scalar};
use asyspa_problems::{Problem, ProblemSpec};
use asyspa_proofs_checks::generators::{Trip, digraphs, timelines, timelines_with_shares};
use asyspa_run::{Algorithm, Plan};
use num_traits::Signed;
use proptest::prelude::*;

use crate::exact::{self, Order};
use crate::naive::Naive;
use crate::support::{both_forms, for_all, is_violated, refuted_as_printed, simulated, uniform};

#[test]
fn the_backward_sweep_gives_the_consensus_error_exactly() {
    let schedules = prop_oneof![timelines(2..=4, 2..=3), timelines_with_shares(2..=3, 2..=3)];
    for_all(40, schedules, |timeline, reached| {
        let log = timeline.log()?;
        let (run, schedule) = (Naive::of(&log), Schedule::new(&log)?);
        let (steps, nodes) = (exact::steps(&run, Order::PushLast), Rational::count(run.nodes));
        let starts = (0..run.nodes).map(|node| Rational::of(exact::start(node)));
        let inputs: Vec<Rational> = starts.chain(steps.iter().map(|step| -&step.push)).collect();
        for (update, step) in steps.iter().enumerate() {
            let error = &step.z - inputs[..run.nodes + update].iter().sum::<Rational>() / &nodes;
            let sweep = BackwardSweep::<Rational>::new(&schedule, update).unwrap();
            let terms: Vec<_> =
                sweep.map(|(source, part)| (part / &step.y - nodes.recip()) * &inputs[source]).collect();
            prop_assert_eq!(&terms.iter().sum::<Rational>(), &error);
            let bound: Rational = terms.iter().map(Signed::abs).sum();
            reached.sometimes(
                "the bound is met, so no less would do",
                error.abs() == bound && bound.is_positive(),
            );
        }
        Ok(())
    });
}

#[test]
fn the_repaired_form_holds_in_floating_point() {
    let schedules = prop_oneof![timelines(2..=5, 3..=40), timelines_with_shares(2..=4, 3..=20)];
    for_all(150, schedules, |timeline, _| {
        let [_, repaired] = both_forms("consensus", &simulated(&timeline));
        // A short run may end just as a small weight throws z far, and the lemma is about bounded runs.
        prop_assume!(!repaired.message.contains("see diverged"));
        prop_assert_eq!(repaired.verdict, Verdict::Holds, "{}", repaired.message);
        Ok(())
    });
}

/// Only on such runs does the paper's own bound, with the divisor n, say anything.
#[test]
fn the_repaired_form_holds_on_long_runs_of_two_nodes() {
    for_all(20, timelines(2..=2, 500..=600), |timeline, _| {
        let [_, repaired] = both_forms("consensus", &simulated(&timeline));
        prop_assert!(!is_violated(&repaired), "{}", repaired.message);
        Ok(())
    });
}

/// The bound is met here at 2e-9, and the starts leave a rounding error of 1e-15 behind.
#[test]
fn starts_that_cancel_raise_no_false_alarm() {
    let column = |entries: [f64; 3]| entries.map(|entry| vec![entry]).to_vec();
    let spec = ProblemSpec::new("abs").with("centers", column([-4.0, 2.0, 2.0])).scaled(1e-9);
    let problem = Problem::new(&spec).unwrap();
    for_all(100, (digraphs(3..=3), 10..=40u32), |(graph, rounds), _| {
        let plan =
            Plan::new(Algorithm::ASYSPA, graph.clone(), "1/k".parse()?).start(column([-8.0, 0.0, 8.0]));
        let log =
            uniform(graph, vec![(1..=rounds).collect(); 3], Trip::default()).simulate(&plan, &problem)?;
        let [_, repaired] = both_forms("consensus", &log);
        prop_assert_eq!(repaired.verdict, Verdict::Holds, "{}", repaired.message);
        Ok(())
    });
}

#[test]
fn the_counterexample_refutes_the_printed_form() {
    let printed = refuted_as_printed("consensus", "consensus.jsonl.gz");
    assert_relative_eq!(printed.observed.unwrap(), 2.0 / 3.0, max_relative = 1e-12);
    assert_relative_eq!(printed.bound.unwrap(), 256.0 * (15f64 / 16.0).powi(100), max_relative = 1e-9);
}
