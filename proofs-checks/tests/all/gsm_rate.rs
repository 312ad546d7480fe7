//! Theorem 2(a), its proof in Appendix B, and the schedule bound.

use asyspa_gsm::{RateBound, ScheduleBound};
use asyspa_model::vector::distance;
use asyspa_proofs_checks::generators::method_runs;
use proptest::prelude::*;

use crate::method::{Recording, forms, in_f64, judged};
use crate::support::{for_all, is_violated};

#[test]
fn the_repaired_bound_holds_where_the_printed_one_fails() {
    for_all(1500, method_runs(1..=4, 1..=200), |run, reached| {
        let report = judged(&run);
        let [printed, repaired] = forms(&report, "gsm-rate");
        prop_assert!(!is_violated(&repaired), "{}", repaired.message);
        reached.sometimes("the printed bound fails", is_violated(&printed));
        // A run with ρ = a/k^α on f is the paper's run on a·f.
        let (sigma, c) = (report.observed.sigma() as f64, report.observed.c * report.stepsize.scale());
        prop_assert!(12.0 * sigma.powi(5) * c * c < 1.0 || !is_violated(&printed));
        let schedule = &repaired.details["schedule"];
        let load = schedule["tightest"]["gap"].as_f64().zip(schedule["tightest"]["bound"].as_f64());
        reached.sometimes("the schedule bound says something", schedule["verdict"] == "holds");
        reached
            .sometimes("0.9 of the schedule bound fails", load.is_some_and(|(gap, bound)| gap > 0.9 * bound));
        Ok(())
    });
}

/// The bound after each step, from the running sums.
fn running(run: &Recording<f64>) -> Vec<Option<f64>> {
    let (mut bound, constants) = (ScheduleBound::new(run.f.nodes(), run.rho), run.survey.constants);
    let push = |step: &crate::method::Taken<f64>| {
        bound.push(step.node, step.increment, distance(&step.point, &step.x));
        bound.now().map(|terms| terms.value(constants.c, constants.d))
    };
    run.steps.iter().map(push).collect()
}

/// The bound after the last step, term by term as it is defined.
fn by_definition(run: &Recording<f64>) -> Option<f64> {
    let (c, d) = (run.survey.constants.c, run.survey.constants.d);
    let (mut numerator, mut travelled) = (d * d, 0.0);
    // For each node i, S_κ_i(t) for t = 1, 2, …
    let mut used = vec![Vec::new(); run.f.nodes()];
    for step in &run.steps {
        used[step.node].extend((0..step.increment).map(|_| travelled));
        numerator += c * c * step.size * step.size + 4.0 * c * step.size * distance(&step.point, &step.x);
        travelled += step.size;
    }
    let shared = used.iter().map(Vec::len).min().filter(|&shared| shared > 0)?;
    for (index, at) in used.iter().flat_map(|own| own.iter().enumerate()) {
        let first = || used.iter().map(|other| other[index]).fold(f64::INFINITY, f64::min);
        let term = if index < shared { c * (at - first()) } else { d + c * at };
        numerator += 2.0 * c * run.rho.at(index as u64 + 1) * term;
    }
    Some(numerator / (2.0 * run.rho.sum::<f64>(1, shared as u64)))
}

#[test]
fn the_running_sums_equal_the_definition() {
    for_all(400, method_runs(1..=4, 1..=200), |run, reached| {
        let run = in_f64(&run);
        match (running(&run).pop().flatten(), by_definition(&run)) {
            (Some(fast), Some(slow)) => prop_assert!(approx::relative_eq!(fast, slow, max_relative = 1e-10)),
            (fast, slow) => prop_assert_eq!(fast, slow),
        }
        reached.sometimes("there is no bound yet", by_definition(&run).is_none());
        Ok(())
    });
}

/// How the errata prove the repair.
#[test]
fn the_schedule_bound_implies_the_repaired_one() {
    for_all(400, method_runs(1..=4, 120..=120), |run, reached| {
        let run = in_f64(&run);
        let rate = RateBound::new(run.rho, &run.survey.constants).unwrap();
        for (bounds, k) in running(&run).chunks_exact(run.sigma()).zip(1..).skip(1) {
            let (schedule, [printed, repaired]) = (bounds[bounds.len() - 1].unwrap(), rate.at(k));
            prop_assert!(schedule <= repaired);
            let c = run.survey.constants.c * run.rho.scale();
            prop_assert!(c < 0.052 || schedule <= printed);
            reached.sometimes("it does not imply the printed one", schedule > printed);
        }
        Ok(())
    });
}

/// Appendix B takes the k-th window's common steps to sum to at least ρ(k+1). The counters run ahead
/// of k, so they may sum to less; the repaired proof needs only their total over all windows.
#[test]
fn a_window_can_hold_less_than_the_proof_takes_it_to() {
    for_all(200, method_runs(1..=4, 120..=120), |run, reached| {
        let run = in_f64(&run);
        let starts: Vec<_> = run.steps.iter().step_by(run.sigma()).collect();
        for (pair, k) in starts.windows(2).zip(0..) {
            let common: f64 = run.rho.sum(pair[0].front() + 1, pair[1].front());
            reached.sometimes("the printed step fails", k > 0 && common < run.rho.at(k + 1));
            prop_assert!(pair[1].counters.iter().all(|&counter| counter > k));
        }
        Ok(())
    });
}
