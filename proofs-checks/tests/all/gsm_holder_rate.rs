//! Theorem 2(b).

use asyspa_claims::Verdict;
use asyspa_gsm::{MethodPlan, Noise, RunFile};
use asyspa_model::Stepsize;
use asyspa_problems::ProblemSpec;
use asyspa_proofs_checks::generators::{method_runs, noises, orders};
use proptest::prelude::*;
use proptest::sample::select;

use crate::method::{detail, forms, judged, keeps_to_the_rate};
use crate::support::{for_all, is_violated};

#[test]
fn long_runs_keep_to_the_promised_rate() {
    let exponents = (select(&[1.0, 0.75, 0.5][..]), select(&[0.3, 0.5, 0.75][..]));
    // Random noise comes near its worst case ever more closely, so its c₀ creeps up for a very long time.
    let noises = noises().prop_filter("not random", |noise| !matches!(noise, Noise::Random(_)));
    for_all(30, (exponents, orders(3), noises), |((theta, alpha), (order, increments), noise), reached| {
        let mut plan = MethodPlan::new(Stepsize::new(0.5, 0.0, alpha)?, 20_000, vec![0.0; 2]);
        (plan.order, plan.increments, plan.noise) = (order, increments, noise);
        let problem = ProblemSpec::generate("power", 3, 2, 7)?.with("theta", theta);
        let [_, repaired] = forms(&judged(&RunFile::new(problem, plan)), "gsm-holder-rate");
        prop_assert!(keeps_to_the_rate(&repaired), "{}", repaired.message);
        reached.sometimes("the fit reaches the promised exponent", repaired.verdict == Verdict::Consistent);
        let faster =
            detail(&repaired, "fitted_exponent").is_none_or(|fitted| fitted > 1.1 * 2.0 * theta * alpha);
        reached.sometimes("a tenth more on the exponent fails", !faster);
        Ok(())
    });
}

#[test]
fn a_slow_start_refutes_nothing() {
    for_all(200, method_runs(1..=4, 500..=500), |run, reached| {
        let [printed, repaired] = forms(&judged(&run), "gsm-holder-rate");
        prop_assert!(!is_violated(&repaired));
        prop_assert!(!is_violated(&printed) || repaired.verdict == Verdict::NotApplicable);
        reached.sometimes("the fit is slow", repaired.verdict == Verdict::Unknown);
        Ok(())
    });
}

#[test]
fn at_the_excluded_pair_the_exponent_is_four_times_c_h() {
    for_all(40, 1..=45, |hundredths, reached| {
        let c_h = f64::from(hundredths) / 100.0;
        let problem = ProblemSpec::new("quadratic").with("centers", vec![0.0]).scaled(2.0 * c_h);
        let report = judged(&RunFile::new(problem, MethodPlan::new("1/k".parse()?, 5000, vec![1.0])));
        let [printed, repaired] = forms(&report, "gsm-holder-rate");
        let fitted = detail(&printed, "fitted_exponent").unwrap();
        prop_assert!(approx::relative_eq!(fitted, 4.0 * c_h, max_relative = 0.01));
        prop_assert_eq!(is_violated(&printed), hundredths < 25);
        prop_assert_eq!(repaired.verdict, Verdict::NotApplicable);
        reached.sometimes("the printed rate fails", is_violated(&printed));
        Ok(())
    });
}

#[test]
fn at_that_pair_a_long_enough_step_restores_the_rate() {
    for_all(30, (1..=40, orders(3)), |(tenths, (order, increments)), reached| {
        // Three quadratics have c_h = 3/2, so 2a·c_h is 3a.
        let product = f64::from(tenths) / 10.0;
        let mut plan = MethodPlan::new(Stepsize::new(product / 3.0, 0.0, 1.0)?, 20_000, vec![9.0]);
        (plan.order, plan.increments) = (order, increments);
        let problem = ProblemSpec::new("quadratic").with("centers", vec![0.0, 1.0, 5.0]);
        let [_, repaired] = forms(&judged(&RunFile::new(problem, plan)), "gsm-holder-rate");
        let expected = if tenths > 10 { Verdict::Consistent } else { Verdict::NotApplicable };
        prop_assert_eq!(repaired.verdict, expected, "{}", repaired.message);
        let fitted = detail(&repaired, "fitted_exponent");
        reached.sometimes("without the condition the rate fails", fitted.is_some_and(|fitted| fitted < 0.9));
        Ok(())
    });
}
