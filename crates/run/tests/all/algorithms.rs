//! What each algorithm converges to.

use approx::assert_abs_diff_eq;
use asyspa_model::{Rational, Scalar};
use asyspa_problems::Quadratic;
use asyspa_run::{Algorithm, Plan, Simulation, Timing};

use crate::{Record, parabolas, plan, seconds};

fn values<S: Scalar>(algorithm: Algorithm, beta: f64) -> impl PartialEq + std::fmt::Debug {
    let plan = plan::<S>(algorithm, "random:0.3", 5, "0.5/k").updates(60);
    Record::of(Simulation::new(&plan, &parabolas(5)).timing(Timing::uneven(5, seconds(0.1), beta))).values()
}

#[test]
fn with_equal_clocks_and_no_delay_asyspa_is_synspa() {
    assert_eq!(values::<Rational>(Algorithm::ASYSPA, 0.0), values::<Rational>(Algorithm::SYNSPA, 0.0));
    assert_eq!(values::<f64>(Algorithm::ASYSPA, 0.0), values::<f64>(Algorithm::SYNSPA, 0.0));
    assert_ne!(values::<f64>(Algorithm::ASYSPA, 0.3), values::<f64>(Algorithm::SYNSPA, 0.3));
}

#[test]
fn synspa_waits_for_the_slowest_node_and_message() {
    let plan = plan::<Rational>(Algorithm::SYNSPA, "ring", 3, "1/k").updates(30);
    let objective = parabolas(3);
    let run = |timing| Simulation::new(&plan, &objective).timing(timing).run().unwrap();
    let uneven = Timing::uneven(3, seconds(1.0), 1.0);
    let (slow_node, slow_link) = (run(uneven.clone()), run(uneven.delay("4".parse().unwrap())));
    assert_eq!((slow_node.time, slow_link.time), (seconds(30.0), seconds(40.0)));
    assert_eq!(slow_node.model, slow_link.model);
}

/// The paper's example: node 0 updates twice as often, so the naive method minimizes 2f₁ + f₂.
#[test]
fn uneven_rates_mislead_the_naive_method_alone() {
    let end = |algorithm, stepsize| {
        let plan = plan(algorithm, "ring", 2, stepsize).updates(300_000);
        let timing = Timing::new(vec![seconds(1.0), seconds(2.0)]);
        Simulation::new(&plan, &parabolas::<f64>(2)).timing(timing).run().unwrap().model[0]
    };
    assert_abs_diff_eq!(end(Algorithm::ASYSPA, "0.0005"), 1.0 / 2.0, epsilon = 1e-3);
    assert_abs_diff_eq!(end(Algorithm::NAIVE, "0.0005"), 1.0 / 3.0, epsilon = 1e-3);
    // With ρ = 1/√k, twice the updates give √2 times the sum of steps.
    assert_abs_diff_eq!(end(Algorithm::ASYSPA, "0.1/sqrt(k)"), 1.0 / 2.0, epsilon = 1e-3);
    assert_abs_diff_eq!(end(Algorithm::NAIVE, "0.1/sqrt(k)"), 1.0 / (1.0 + 2f64.sqrt()), epsilon = 1e-3);
}

#[test]
fn the_centralized_method_is_gradient_descent_on_the_sum() {
    let plan = plan::<Rational>(Algorithm::CENTRALIZED, "ring", 5, "0.1").updates(8);
    let outcome = Simulation::new(&plan, &parabolas(5)).run().unwrap();
    // Each step halves the distance to 2, and z is the point before the eighth.
    assert_eq!(outcome.model[0].to_string(), "127/64");
    assert_eq!((outcome.nodes.len(), outcome.messages), (1, 0));
}

/// The set-up of `examples/straggler`: node 2 is 30 times slower.
#[test]
fn a_minimum_weight_tames_a_straggler() {
    let centers = Quadratic::new(vec![vec![0.314, -0.428], vec![2.929, 0.392], vec![3.812, 1.271]]).unwrap();
    let farthest = |plan: &Plan, seed| {
        let timing = Timing::new(vec![seconds(0.0025); 3]).straggler(2, 30.0).jitter(0.2);
        let run = Record::of(Simulation::new(plan, &centers).timing(timing).seed(seed));
        let distance = |z: &[f64]| asyspa_model::vector::distance(z, &[7.055 / 3.0, 1.235 / 3.0]);
        let late = run.updates[run.updates.len() / 2..].iter();
        late.map(|(_, _, node)| distance(node.z())).max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap()
    };
    let plan = plan(Algorithm::ASYSPA, "ring", 3, "0.01").updates(4000);
    for seed in 0..5 {
        let (free, floored) = (farthest(&plan, seed), farthest(&plan.clone().min_weight(0.25), seed));
        assert!(free > 1e100 || free.is_nan(), "{free}");
        assert!(floored < 0.5, "{floored}");
    }
}
