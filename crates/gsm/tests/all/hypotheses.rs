//! The measured constants, and the evidence against each hypothesis.

use asyspa_gsm::{Increments, MethodPlan, Noise, Order, Radius, Survey};
use asyspa_problems::{Problem, ProblemSpec};

fn survey(stepsize: &str, change: impl FnOnce(&mut MethodPlan)) -> Survey {
    let problem = Problem::new(&ProblemSpec::generate("abs", 4, 2, 1).unwrap()).unwrap();
    let mut plan = MethodPlan::new(stepsize.parse().unwrap(), 2000, problem.start());
    change(&mut plan);
    Survey::new(&plan, &problem).unwrap()
}

fn failed(survey: &Survey) -> Vec<&'static str> {
    survey.hypotheses.iter().filter(|hypothesis| !hypothesis.holds).map(|failed| failed.name).collect()
}

#[test]
fn the_presets_meet_every_hypothesis() {
    for (order, sigmas) in
        [(Order::Cyclic, (4, 1)), (Order::Full, (4, 1)), (Order::Shuffled, (7, 1)), (Order::Uneven, (10, 4))]
    {
        let survey = survey("k^-0.75", |plan| plan.order = order.clone());
        assert_eq!((survey.constants.sigma1, survey.constants.sigma2), sigmas, "{order:?}");
        assert_eq!(survey.constants.c, 2f64.sqrt());
        assert_eq!(survey.constants.c_epsilon > 0.0, order == Order::Full);
        assert!(failed(&survey).is_empty(), "{order:?}");
    }
}

#[test]
fn noise_has_the_size_asked_for() {
    for noise in [Noise::Random, Noise::Adversarial] {
        let survey = survey("k^-0.75", |plan| plan.noise = noise(Radius::new(3.0, None)));
        approx::assert_relative_eq!(survey.constants.c_epsilon, 3.0, max_relative = 1e-9);
        assert!(failed(&survey).is_empty());
    }
}

#[test]
fn each_hypothesis_can_fail() {
    assert_eq!(failed(&survey("k^-0.5", |_| ())), ["Assumption 1(b)"]);
    let absent = survey("1/k", |plan| plan.order = Order::Listed(vec![1, 2, 3]));
    assert_eq!(failed(&absent), ["Assumption 4(a)", "Assumption 4(b)"]);
    let drifting = survey("1/k", |plan| (plan.order, plan.increments) = (Order::Uneven, Increments::Unit));
    assert_eq!(failed(&drifting), ["Assumption 4(b)"]);
    let slow = survey("1/k", |plan| plan.noise = Noise::Random(Radius::new(1.0, Some(0.5))));
    assert_eq!(failed(&slow), ["‖ε(k)‖ ≤ c_ε ρ(k)"]);
    let constant = survey("1/k", |plan| plan.noise = Noise::Random(Radius::new(1.0, Some(0.0))));
    assert_eq!(failed(&constant), ["Assumption 4(c)", "‖ε(k)‖ ≤ c_ε ρ(k)"]);
}

#[test]
fn a_plain_list_is_judged_by_the_growth_of_its_constants() {
    let list = |fourth_steps_at: fn(usize) -> bool| {
        let node = move |k| if fourth_steps_at(k) { 4 } else { 1 + k % 3 };
        survey("1/k", |plan| plan.order = Order::Listed((1..=2000).map(node).collect()))
    };
    assert_eq!(failed(&list(usize::is_power_of_two)), ["Assumption 4(a)", "Assumption 4(b)"]);
    assert!(failed(&list(|k| k % 100 == 0)).is_empty());
}

#[test]
fn a_run_that_overflows_has_no_bound_on_its_subgradients() {
    let problem = Problem::new(&ProblemSpec::generate("quadratic", 2, 1, 1).unwrap().scaled(1e9)).unwrap();
    let plan = MethodPlan::new("1/k".parse().unwrap(), 500, problem.start());
    assert_eq!(failed(&Survey::new(&plan, &problem).unwrap()), ["Assumption 1(c)"]);
}
