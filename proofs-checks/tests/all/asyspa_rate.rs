//! Theorem 4(a), and the steps of its proof.

use asyspa_claims::{Options, Verdict, audit, judge_method, reduce};
use asyspa_log::EventLog;
use asyspa_model::vector::distance;
use asyspa_proofs_checks::generators::{problems, stepsizes, timelines};
use asyspa_run::Algorithm;
use proptest::prelude::*;

use crate::method::{detail, trained};
use crate::support::{both_forms, for_all, is_violated};

fn logs() -> impl Strategy<Value = EventLog> {
    let runs = timelines(2..=3, 4..=24)
        .prop_flat_map(|timeline| (problems(timeline.graph().nodes(), 1), stepsizes(), Just(timeline)));
    runs.prop_map(|(problem, rho, timeline)| trained(Algorithm::ASYSPA, &timeline, &problem, rho))
}

#[test]
fn the_repaired_bound_holds_where_the_printed_one_fails() {
    for_all(600, logs(), |log, reached| {
        let [printed, repaired] = both_forms("asyspa-rate", &log);
        prop_assert!(!is_violated(&repaired), "{}", repaired.message);
        reached.sometimes("the printed bound fails", is_violated(&printed));
        reached.sometimes("the repaired bound says something", repaired.verdict == Verdict::Holds);
        let load = repaired.observed.zip(repaired.bound).map_or(0.0, |(gap, bound)| gap / bound);
        reached.sometimes("a quarter of the repaired bound fails", load > 0.25);
        Ok(())
    });
}

/// The audit reads x̄ from the logged values, and the reduction recomputes it from the problem.
#[test]
fn the_audit_and_the_reduced_run_agree() {
    for_all(100, logs(), |log, reached| {
        let [_, repaired] = both_forms("asyspa-rate", &log);
        let Some(bound) = detail(&repaired, "schedule_bound") else { return Ok(()) };
        let reduction = reduce(&log, &Options::default())?;
        let method = judge_method(&reduction.plan, &reduction.problem)?;
        prop_assert!(distance(&method.x, &reduction.logged_end) <= 1e-10 * (1.0 + method.observed.radius));
        prop_assert!(approx::relative_eq!(
            method.schedule_bound.unwrap(),
            bound,
            max_relative = 1e-8,
            epsilon = 1e-20
        ));

        // The theorem puts b in the place of the reduced run's σ.
        let b = audit(&log, &Options::default())?.bounds.repaired.b;
        reached.sometimes("σ exceeds even the repaired b", b.is_some_and(|b| method.observed.sigma() > b));
        Ok(())
    });
}

/// The proof bounds the step at instant t by ρ(⌊k/b⌋), to get Σ_t λ^(k−t) t^(−α) ≤ k^(−α)/(1 − λ). Earlier
/// steps are larger, so that fails; with (1 − λ)² the same sum is bounded, since k/t ≤ 1 + k − t.
#[test]
fn the_constant_c_epsilon_lacks_a_factor() {
    for_all(200, (0.01..0.99f64, 0.5..=1.0f64, 1..200), |(lambda, alpha, k), reached| {
        let sum: f64 = (1..=k).map(|t| lambda.powi(k - t) * f64::from(t).powf(-alpha)).sum();
        let printed = f64::from(k).powf(-alpha) / (1.0 - lambda);
        prop_assert!(sum <= printed / (1.0 - lambda));
        reached.sometimes("the printed step fails", sum > printed);
        Ok(())
    });
}
