//! Values worked out by hand.

use approx::assert_relative_eq;
use asyspa_problems::Objective;

use crate::support::problem;

#[test]
fn an_even_number_of_absolute_values_is_flat_between_the_middle_two() {
    let abs = problem(r#"{"kind": "abs", "centers": [-3, -1, 1, 7]}"#);
    assert_eq!((&abs.optimum().unwrap().point[..], abs.optimum().unwrap().value), (&[0.0][..], 12.0));
    assert_eq!([0.5, 2.0, 8.0].map(|x| abs.gap(&[x]).unwrap()), [0.0, 2.0, 16.0]);
    assert_eq!(abs.nearest_optimum(&[-5.0]).unwrap(), [-1.0]);
    let holder = abs.holder_on(&[0.0], f64::INFINITY).unwrap();
    assert_eq!((holder.theta, holder.c_h, abs.subgradient_bound()), (1.0, 2.0, Some(1.0)));
    assert_eq!(abs.start(), [2.0]);
    assert_eq!(abs.weighted_minimizer(&[1.0, 1.0, 1.0, 4.0]).unwrap(), [7.0]);
}

#[test]
fn any_subgradient_passes_at_a_kink() {
    let abs = problem(r#"{"kind": "abs", "centers": [1], "scale": 2}"#);
    let errors =
        |z: f64, tolerance| [-2.0, 0.3, 3.0].map(|g| abs.subgradient_error(0, &[z], tolerance, &[g]));
    assert_eq!(errors(1.0, 0.0), [0.0, 0.0, 1.0]);
    assert_eq!(errors(1.000_001, 1e-5), [0.0, 0.0, 1.0]);
    assert_eq!(errors(1.001, 1e-5), [4.0, 1.7, 1.0]);
    assert!(errors(f64::NAN, 0.0)[0].is_nan());
}

#[test]
fn huber_is_flat_where_opposite_slopes_cancel() {
    let huber = problem(r#"{"kind": "huber", "centers": [0, 0.1, 0.2, 5, 5.1, 5.2], "delta": 0.1}"#);
    assert_relative_eq!(huber.nearest_optimum(&[-9.0]).unwrap()[0], 0.3, epsilon = 1e-12);
    assert_relative_eq!(huber.nearest_optimum(&[9.0]).unwrap()[0], 4.9, epsilon = 1e-12);
    let single = problem(r#"{"kind": "huber", "centers": [0]}"#);
    assert_eq!([0.5, 4.0].map(|radius| single.holder_on(&[0.0], radius).unwrap().c_h), [0.5, 3.5 / 16.0]);
    assert_eq!(single.holder_on(&[0.0], f64::INFINITY), None);
}

#[test]
fn hinges_that_all_pull_one_way_are_optimal_on_a_half_line() {
    let hinge = problem(r#"{"kind": "hinge", "centers": [1, 3], "slopes": [-2, -0.5]}"#);
    assert_eq!(hinge.optimum().unwrap().point, [3.0]);
    assert_eq!([0.0, 1e300].map(|x| hinge.gap(&[x]).unwrap()), [3.5, 0.0]);
    assert_eq!(hinge.holder_on(&[0.0], 1.0).unwrap().c_h, 0.5);
}

#[test]
fn gaps_far_below_the_rounding_of_f_survive() {
    let quadratic = problem(r#"{"kind": "quadratic", "centers": [-1000, 1000]}"#);
    assert_relative_eq!(quadratic.gap(&[1e-20]).unwrap() * 1e40, 1.0);
    assert_eq!(problem(r#"{"kind": "abs", "centers": [-1000, 0, 1000]}"#).gap(&[1e-20]), Some(1e-20));
}

#[test]
fn least_squares_of_low_rank_is_optimal_on_a_line() {
    let line = problem(r#"{"kind": "least-squares", "matrices": [[[1, 1]], [[1, 1]]], "targets": [1, 3]}"#);
    assert_relative_eq!(line.optimum().unwrap().value, 1.0, epsilon = 1e-14);
    assert_relative_eq!(&line.nearest_optimum(&[4.0, 0.0]).unwrap()[..], &[3.0, -1.0][..], epsilon = 1e-14);
    assert_relative_eq!(line.holder_on(&[0.0, 0.0], 1.0).unwrap().c_h, 2.0, epsilon = 1e-14);
}

#[test]
fn a_power_can_be_the_slow_parabola() {
    let parabola = problem("kind = 'power'\ntheta = 0.5\ncenter = 0\nscale = 0.05\nnodes = 2");
    assert_eq!((parabola.total(&[2.0]), parabola.start()), (0.2, vec![1.0]));
    assert_eq!(parabola.holder_on(&[0.0], 1.0).map(|holder| (holder.theta, holder.c_h)), Some((0.5, 0.05)));
    assert_eq!((parabola.subgradient_bound(), parabola.subgradient_bound_on(&[0.0], 1.0)), (None, 0.05));
    let tilted = problem("kind = 'power'\ntheta = 1\ncenter = 0\ntilts = [2, -2]");
    assert!(!tilted.summands_are_holder());
    assert_eq!(tilted.weighted_minimizer(&[1.0, 3.0]), None);
}
