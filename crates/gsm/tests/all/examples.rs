//! The paper's Examples 1 and 2 are the textbook methods, exactly.

use asyspa_gsm::{MethodPlan, Order};
use asyspa_model::{Rational, Scalar, Stepsize, vector};
use asyspa_problems::{Objective, ProblemSpec};

const NODES: usize = 3;
const ROUNDS: u64 = 12;
const START: [f64; 2] = [-1.5, 7.25];

/// Checks `order` against a textbook method that takes its subgradients where `point` says.
fn matches(order: Order, point: fn(round_start: &[Rational], x: &[Rational]) -> Vec<Rational>) {
    let stepsize: Stepsize = "0.7/k^0.75".parse().unwrap();
    for kind in ["abs", "quadratic", "huber"] {
        let f: Box<dyn Objective<Rational>> =
            ProblemSpec::generate(kind, NODES, 2, 5).unwrap().exact().unwrap();
        let mut x = START.map(Rational::of).to_vec();
        for round in 1..=ROUNDS {
            let round_start = x.clone();
            for node in 0..NODES {
                let mut gradient = x.clone();
                f.subgradient(node, &point(&round_start, &x), &mut gradient);
                vector::add_scaled(&mut x, &-Rational::of(stepsize.at(round)), &gradient);
            }
            let mut plan = MethodPlan::new(stepsize, round * NODES as u64, START.to_vec());
            plan.order = order.clone();
            assert_eq!(plan.walk(&*f, &[0.0; 2], |_| ()).unwrap(), x, "{kind}, round {round}");
        }
    }
}

#[test]
fn example_1_is_the_incremental_subgradient_method() {
    matches(Order::Cyclic, |_, x| x.to_vec());
}

#[test]
fn example_2_is_the_subgradient_method() {
    matches(Order::Full, |round_start, _| round_start.to_vec());
}

#[test]
#[should_panic(expected = "round")]
fn the_two_examples_differ() {
    matches(Order::Cyclic, |round_start, _| round_start.to_vec());
}
