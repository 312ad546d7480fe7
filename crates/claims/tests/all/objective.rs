//! The weights of the objective, against their definition and against where a run ends.

use std::ops::ControlFlow;

use approx::assert_abs_diff_eq;
use asyspa_claims::Options;
use asyspa_log::LogBuilder;
use asyspa_model::{Digraph, Time};
use asyspa_problems::{Objective, Quadratic};
use asyspa_rule::Rule;
use asyspa_run::{Algorithm, Plan, Simulation, Timing};

const NODES: usize = 5;

/// fᵢ(x) = xᵢ, whose gradient is the i-th unit vector.
struct Coordinates;

impl Objective for Coordinates {
    fn nodes(&self) -> usize {
        NODES
    }

    fn dimension(&self) -> usize {
        NODES
    }

    fn value(&self, node: usize, x: &[f64]) -> f64 {
        x[node]
    }

    fn subgradient(&self, node: usize, _: &[f64], gradient: &mut [f64]) {
        gradient.iter_mut().enumerate().for_each(|(entry, out)| *out = f64::from(entry == node));
    }
}

fn plan(stepsize: &str, updates: u64) -> Plan {
    let graph =
        Digraph::new(NODES, [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0), (0, 2), (0, 3), (4, 1)]).unwrap();
    Plan::new(Algorithm::ASYSPA, graph, stepsize.parse().unwrap()).updates(updates)
}

fn uneven<'a>(plan: &'a Plan, objective: &'a dyn Objective) -> Simulation<'a> {
    Simulation::new(plan, objective).timing(Timing::uneven(NODES, Time::from_seconds(1.0), 0.6).jitter(0.2))
}

/// The weights that an audit gives a run on fᵢ(x) = ½(x − i)², and where that run ends.
fn audited(plan: &Plan, rule: &Rule) -> (Vec<f64>, f64) {
    let parabolas = Quadratic::new((0..NODES).map(|node| vec![node as f64]).collect()).unwrap();
    let mut log = LogBuilder::new("run");
    let end = uneven(plan, &parabolas).log(&mut log).rule(rule).run().unwrap().model[0];
    let weights =
        asyspa_claims::audit(&log.finish(), &Options::default()).unwrap().objective_weights.unwrap();
    (weights.into_iter().map(|(_, weight)| weight).collect(), end)
}

#[test]
fn the_probe_agrees_with_a_run_on_unit_gradients() {
    let (updates, mut largest_bias) = (4000, 0.0_f64);
    for name in ["gradient-push", "asyspa", "dgd", "sgp-overlap", "asy-sonata", "push-diging"] {
        let (plan, rule) = (plan("0.001", updates), Rule::built_in(name).unwrap());
        let mut drifts = vec![Vec::new(); NODES];
        let run = uneven(&plan, &Coordinates).rule(&rule).observe(|now| {
            for estimate in now.estimates().filter(|_| (7..9).contains(&(10 * now.count / updates))) {
                let mean = estimate.iter().sum::<f64>() / NODES as f64;
                drifts.iter_mut().zip(estimate).for_each(|(drift, entry)| drift.push(entry / mean));
            }
            ControlFlow::Continue(())
        });
        run.unwrap();
        let median = |mut drift: Vec<f64>| {
            drift.sort_by(f64::total_cmp);
            drift[drift.len() / 2]
        };
        let defined: Vec<f64> = drifts.into_iter().map(median).collect();
        assert_abs_diff_eq!(audited(&plan, &rule).0[..], defined[..], epsilon = 0.01);
        largest_bias = defined.iter().fold(largest_bias, |most, weight| most.max(weight - 1.0));
    }
    assert!(largest_bias > 0.5);
}

#[test]
fn a_biased_run_ends_where_its_weights_say() {
    for name in ["gradient-push", "dgd"] {
        let (weights, end) = audited(&plan("0.003", 20_000), &Rule::built_in(name).unwrap());
        let predicted =
            weights.iter().enumerate().map(|(center, weight)| weight * center as f64).sum::<f64>()
                / NODES as f64;
        assert!((predicted - 2.0).abs() > 0.1, "{name} is not biased");
        assert_abs_diff_eq!(end, predicted, epsilon = 0.02);
    }
}
