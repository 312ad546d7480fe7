//! Theorem 1, and the steps of its proof in Appendix A.

use asyspa_claims::Verdict;
use asyspa_gsm::{Increments, MethodPlan, Order, RunFile};
use asyspa_model::vector::{distance, dot, norm};
use asyspa_model::{Rational, Scalar};
use asyspa_problems::ProblemSpec;
use asyspa_proofs_checks::generators::{method_runs, noises, orders};
use proptest::prelude::*;
use proptest::sample::select;

use crate::method::{Recording, Taken, exactly, forms, in_f64, judged, minus};
use crate::support::for_all;

#[test]
fn the_generator_reaches_the_hard_cases() {
    for_all(300, method_runs(1..=4, 60..=60), |run, reached| {
        let survey = in_f64(&run).survey;
        let (constants, all) = (survey.constants, survey.hypotheses);
        prop_assert!(all.order.holds && all.counters.holds && all.noise_rate.holds, "{all:?}");
        reached.sometimes("c is at most 1e-8", constants.c <= 1e-8);
        reached.sometimes("c is at least 1e3", constants.c >= 1e3);
        reached.sometimes("σ₁ is at least 10", constants.sigma1 >= 10);
        reached.sometimes("σ₂ is at least 5", constants.sigma2 >= 5);
        reached.sometimes("the start is optimal", constants.d == 0.0);
        reached.sometimes("there is noise", constants.c_epsilon > 0.0);
        reached.sometimes("α is 0.5", run.method.stepsize.alpha() == 0.5);
        reached.sometimes("α is 1", run.method.stepsize.alpha() == 1.0);
        Ok(())
    });
}

#[test]
fn runs_that_meet_the_hypotheses_approach_the_optimum() {
    let kinds = select(&["abs", "huber", "quadratic", "least-squares"][..]);
    for_all(24, (kinds, orders(3), noises(), any::<u64>()), |(kind, (order, increments), noise, seed), _| {
        let mut plan = MethodPlan::new("k^-0.6".parse()?, 20_000, vec![0.0; 2]);
        (plan.order, plan.increments, plan.noise) = (order, increments, noise);
        let report = judged(&RunFile::new(ProblemSpec::generate(kind, 3, 2, seed)?, plan));
        let [_, repaired] = forms(&report, "gsm-convergence");
        prop_assert_eq!(repaired.verdict, Verdict::Consistent, "{}", repaired.message);
        prop_assert!(report.distance < 0.1);
        Ok(())
    });
}

#[test]
fn counters_that_do_not_catch_up_miss_it() {
    let mut plan = MethodPlan::new("k^-0.6".parse().unwrap(), 20_000, vec![0.0]);
    (plan.order, plan.increments) = (Order::Listed(vec![1, 1, 1, 2]), Increments::Unit);
    let report = judged(&RunFile::new(ProblemSpec::new("quadratic").with("centers", vec![0.0, 4.0]), plan));
    // Node 1's steps sum to 3^0.4 times node 2's.
    approx::assert_relative_eq!(report.x[0], 4.0 / (1.0 + 3f64.powf(0.4)), max_relative = 0.02);
    assert_eq!(forms(&report, "gsm-convergence")[1].verdict, Verdict::NotApplicable);
}

/// Step 1's ϵ(k).
fn slack<S: Scalar>(run: &Recording<S>, step: &Taken<S>) -> S {
    let slack = run.f.value(step.node, &step.x) - run.f.value(step.node, &step.point)
        + dot(&step.gradient, &minus(&step.point, &step.x));
    if slack > S::zero() { slack } else { S::zero() }
}

#[test]
fn each_step_follows_an_epsilon_subgradient() {
    for_all(60, method_runs(1..=3, 12..=12), |run, reached| {
        let run = exactly(&run);
        for step in &run.steps {
            let slack = slack(&run, step);
            for y in [&run.optimum, &run.steps[0].x, &step.point] {
                let tangent = run.f.value(step.node, &step.x) + dot(&step.gradient, &minus(y, &step.x));
                prop_assert!(run.f.value(step.node, y) >= &tangent - &slack);
                reached.sometimes("it fails without ϵ", run.f.value(step.node, y) < tangent);
            }
            let noise: Vec<_> = minus(&step.point, &step.x).iter().map(Rational::approximate).collect();
            let (slack, scale) = (slack.approximate(), run.survey.constants.c * norm(&noise));
            prop_assert!(slack <= 2.0 * scale * (1.0 + 1e-12));
            reached.sometimes("ϵ ≤ 2c‖ε‖ fails without its 2", slack > scale);
        }
        Ok(())
    });
}

/// The appendix's δ(k), with f_i taken at `x`.
fn delta<S: Scalar>(run: &Recording<S>, at: &Taken<S>, x: &[S]) -> S {
    run.weighed(x, |node| (at.counters[node] + 1, at.front()))
}

/// The right-hand side of the regrouping: the common term + δ(k) − δ(k+σ) − ρ̃₅(k).
fn regrouped<S: Scalar>(run: &Recording<S>, first: &Taken<S>, next: &Taken<S>) -> S {
    let common = run.weighed(&first.x, |_| (first.front() + 1, next.front()));
    let fifth = delta(run, next, &first.x) - delta(run, next, &next.x);
    common + delta(run, first, &first.x) - delta(run, next, &next.x) - fifth
}

#[test]
fn the_sum_over_a_window_regroups_by_node() {
    for_all(40, method_runs(1..=3, 24..=24), |run, reached| {
        let run = exactly(&run);
        for window in run.steps.windows(run.sigma() + 1).step_by(5) {
            let (first, (next, steps)) = (&window[0], window.split_last().unwrap());
            let by_step: Rational =
                steps.iter().map(|step| &step.size * run.excess(step.node, &first.x)).sum();
            let by_node =
                |shift| run.weighed(&first.x, |i| (first.counters[i] + 1 + shift, next.counters[i] + shift));
            prop_assert_eq!(&by_step, &by_node(0));
            prop_assert_eq!(&by_step, &regrouped(&run, first, next));
            reached.sometimes("it fails with t off by one", by_step != by_node(1));
        }
        Ok(())
    });
}

#[test]
fn the_key_inequality_holds() {
    for_all(300, method_runs(1..=4, 60..=60), |run, reached| {
        let run = in_f64(&run);
        for window in run.steps.windows(run.sigma() + 1) {
            let (first, (next, steps)) = (&window[0], window.split_last().unwrap());
            let sum = |term: &dyn Fn(&Taken<f64>) -> f64| {
                steps.iter().map(|step| step.size * term(step)).sum::<f64>()
            };
            let steepness = |node| {
                let mut gradient = first.x.clone();
                run.f.subgradient(node, &first.x, &mut gradient);
                norm(&gradient)
            };
            let left = sum(&|step| dot(&step.gradient, &minus(&first.x, &run.optimum)));
            let second_and_third =
                sum(&|step| (norm(&step.gradient) + steepness(step.node)) * distance(&first.x, &step.x));
            let (main, fourth) = (regrouped(&run, first, next), sum(&|step| slack(&run, step)));
            // A relative 1e-10 of the largest values that enter the sums.
            let constants = run.survey.constants;
            let tolerance = 1e-10 * sum(&|_| constants.c * (constants.radius + 10.0));
            prop_assert!(left >= main - second_and_third - fourth - tolerance);
            reached.sometimes("it fails without ρ̃₂ and ρ̃₃", left < main - fourth - tolerance);
            reached.sometimes("it fails without ρ̃₄", left < main - second_and_third - tolerance);
        }
        Ok(())
    });
}

/// Step 4 needs δ(k) → 0, which follows from |δ| ≤ c·d·(the steps that the nodes are behind).
#[test]
fn delta_is_small_beside_the_squared_distance() {
    for_all(200, method_runs(1..=4, 60..=60), |run, reached| {
        let run = in_f64(&run);
        let constants = run.survey.constants;
        for step in &run.steps {
            let slowest = step.counters.iter().min().unwrap();
            let behind = (run.f.nodes() as u64 * (constants.sigma2 + 1)) as f64 * run.rho.at(slowest + 1);
            let (twice, d) = (2.0 * delta(&run, step, &step.x).abs(), distance(&step.x, &run.optimum));
            prop_assert!(twice <= d * d / 2.0 + 2.0 * (constants.c * behind).powi(2));
            reached.sometimes("it fails without the term in ρ²", twice > d * d / 2.0);
        }
        Ok(())
    });
}

#[test]
fn assumption_4b_implies_4a() {
    for_all(200, method_runs(1..=4, 60..=60), |run, reached| {
        let run = in_f64(&run);
        let (constants, others) = (run.survey.constants, run.f.nodes() as u64 - 1);
        prop_assert!(constants.sigma1 <= 2 * others * constants.sigma2 + 1);
        reached.sometimes("it fails without the 2", constants.sigma1 > others * constants.sigma2 + 1);
        Ok(())
    });
}

/// The proof bounds Σ a_k ϵ(k) by a multiple of Σ ρ(k) ϵ(k). But step k of two cyclic nodes has the size
/// ρ(⌈k/2⌉), so noise just after a steep drop of ρ is cheap for Assumption 4(c) and still moves x.
#[test]
fn as_printed_it_fails_for_a_stepsize_with_ever_steeper_drops() {
    let run = RunFile::parse(include_str!("../../../examples/gsm/steep-drops.toml")).unwrap();
    let drops: Vec<u64> = (1..=6).map(|j| 1 << (j * (j + 1) / 2)).collect();
    let mut after_noise = Vec::new();
    for (drop, next) in drops.iter().zip(&drops[1..]) {
        assert_eq!(
            [*drop, drop + 1].map(|t| run.method.stepsize.at(t)),
            [1.0 / *drop as f64, 1.0 / *next as f64]
        );
        let mut until_then = run.clone();
        until_then.method.steps = 2 * drop;
        after_noise.push(judged(&until_then).x[0]);
    }
    assert!(after_noise[1..].iter().all(|&x| x > 0.8), "{after_noise:?}");
    let report = judged(&run);
    assert_eq!([report.observed.noise_by_rho, report.observed.noise_by_step], [0.5 - 1.0 / 64.0, 5.0]);
    assert!(report.hypotheses.stepsize.holds && report.hypotheses.summable_noise.holds);
    assert_eq!(forms(&report, "gsm-convergence").map(|claim| claim.verdict), [Verdict::Unknown; 2]);
}
