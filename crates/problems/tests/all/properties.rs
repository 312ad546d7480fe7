//! What must hold of every problem in the registry.

use asyspa_model::vector::{distance, dot, norm};
use asyspa_model::{Rational, Scalar};
use asyspa_problems::{Objective, Problem, ProblemSpec, kinds};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::{gradient, scattered};

/// A small default instance of every kind, and two points.
fn cases() -> impl Strategy<Value = Vec<(Problem, Vec<f64>, Vec<f64>)>> {
    (1..7_usize, 1..4_usize, 0..1000_u64, 0.1..5.0).prop_map(|(nodes, dimension, seed, scale)| {
        let case = |name: &str| {
            let spec = ProblemSpec::generate(name, nodes, dimension, seed).unwrap().scaled(scale);
            let spec = match name {
                "logistic" | "svm" => spec.with("rows", 150),
                "power" => spec.with("theta", [1.0, 0.75, 0.5, 0.3][seed as usize % 4]),
                _ => spec,
            };
            let problem = Problem::new(&spec).unwrap();
            let point = |seed| scattered(problem.dimension(), 6.0, seed);
            (problem.clone(), point(seed), point(seed + 1))
        };
        kinds().iter().map(|kind| case(kind.name)).collect()
    })
}

fn nudged(x: &[f64], by: &[f64], length: f64) -> Vec<f64> {
    x.iter().zip(by).map(|(x, step)| x + length * step / norm(by)).collect()
}

fn six_digits(x: &[f64]) -> Vec<f64> {
    x.iter().map(|x| format!("{x:.5e}").parse().unwrap()).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 60, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn subgradients_support_the_function_and_keep_to_their_bounds(cases in cases()) {
        for (problem, x, y) in cases {
            for node in 0..problem.nodes() {
                let g = gradient(&problem, node, &x);
                for y in [y.clone(), nudged(&x, &y, 1e-3), nudged(&x, &y, -1e-3)] {
                    let below = problem.value(node, &x) + dot(&g, &y) - dot(&g, &x);
                    prop_assert!(problem.value(node, &y) >= below - 1e-11 * (1.0 + below.abs()), "{problem:?}");
                }
                let c = problem.subgradient_bound_on(&y, distance(&x, &y));
                prop_assert!(norm(&g) <= c.min(problem.subgradient_bound().unwrap_or(c)) * (1.0 + 1e-12), "{problem:?}");
            }
        }
    }

    #[test]
    fn each_summand_lies_between_the_parabolas_of_its_curvature(cases in cases()) {
        for (problem, x, y) in cases {
            let (convexity, smoothness) = problem.curvature();
            for node in 0..problem.nodes() {
                let g = gradient(&problem, node, &x);
                let rise = problem.value(node, &y) - problem.value(node, &x) - dot(&g, &y) + dot(&g, &x);
                let bend = 2.0 * rise / distance(&x, &y).powi(2);
                prop_assert!(convexity - 1e-7 <= bend && bend <= smoothness.unwrap_or(bend) + 1e-7, "{problem:?}");
            }
        }
    }

    #[test]
    fn the_gap_the_distance_and_the_holder_bound_agree_with_values(cases in cases()) {
        for (problem, x, y) in cases {
            let optimum = problem.optimum().unwrap();
            let (gap, d) = (problem.gap(&x).unwrap(), problem.distance(&x).unwrap());
            let rounding = 1e-9 * (1.0 + gap + optimum.value.abs());
            prop_assert!((problem.total(&x) - optimum.value - gap).abs() <= rounding, "{problem:?}");
            prop_assert!(problem.total(&problem.nearest_optimum(&x).unwrap()) <= optimum.value + rounding);
            prop_assert!(d <= distance(&x, &optimum.point) + 1e-12);
            let holder = problem.holder_on(&y, distance(&x, &y)).unwrap();
            prop_assert!(gap >= holder.c_h * d.powf(1.0 / holder.theta) - rounding, "{problem:?}");
            prop_assert!(problem.start().iter().all(|&entry| entry == 0.0));
            prop_assert!(problem.gap(&problem.start()).unwrap() > 1e-3, "{problem:?}");
        }
    }

    #[test]
    fn no_nearby_point_beats_a_weighted_minimizer(cases in cases(), uneven in any::<bool>()) {
        for (problem, x, y) in cases {
            let weights: Vec<f64> = (0..problem.nodes()).map(|node| if uneven { 0.5 + node as f64 } else { 1.0 }).collect();
            let weighted = |x: &[f64]| (0..).zip(&weights).map(|(node, w)| w * problem.value(node, x)).sum::<f64>();
            let best = problem.weighted_minimizer(&weights).unwrap();
            for (direction, length) in [(&x, 1e-3), (&x, -1e-3), (&y, 0.3), (&y, -1e-2)] {
                let least = weighted(&best);
                prop_assert!(weighted(&nudged(&best, direction, length)) >= least - 1e-9 * least.abs() - 1e-12, "{problem:?}");
            }
        }
    }

    #[test]
    fn a_rounded_point_raises_no_alarm_and_a_wrong_gradient_does(cases in cases()) {
        for (problem, x, _) in cases {
            // The optimum of a non-smooth problem lies on kinks.
            for z in [&x, &nudged(&problem.optimum().unwrap().point, &x, 1e-9)] {
                let (g, rounded) = (gradient(&problem, 0, z), six_digits(z));
                let error = |g: &[f64]| problem.subgradient_error(0, &rounded, 5e-6 * norm(z), g);
                prop_assert!(error(&g) <= 1e-14 * norm(&g), "{problem:?}");
            }
            let wrong = nudged(&gradient(&problem, 0, &x), &x, 0.1);
            prop_assert!(problem.subgradient_error(0, &x, 1e-9, &wrong) > 0.09, "{problem:?}");
        }
    }

    #[test]
    fn a_logged_description_rebuilds_the_problem(cases in cases()) {
        for (problem, x, _) in cases {
            let again = crate::support::problem(&problem.spec().to_json().to_string());
            prop_assert_eq!(again.spec(), problem.spec());
            prop_assert_eq!(again.total(&x), problem.total(&x));
        }
    }
}

#[test]
fn exact_objectives_agree_with_floating_point() {
    for name in ["abs", "huber", "hinge", "quadratic", "least-squares"] {
        let spec = ProblemSpec::generate(name, 3, 2, 7).unwrap().scaled(0.1);
        let (exact, problem, x) = (spec.exact().unwrap(), Problem::new(&spec).unwrap(), [2.5, 3.25]);
        let mut slopes = x.map(Rational::of);
        exact.subgradient(1, &x.map(Rational::of), &mut slopes);
        assert!(distance(&slopes.map(|slope| slope.approximate()), &gradient(&problem, 1, &x)) < 1e-15);
        approx::assert_relative_eq!(
            exact.total(&x.map(Rational::of)).approximate(),
            problem.total(&x),
            epsilon = 1e-14
        );
    }
}
