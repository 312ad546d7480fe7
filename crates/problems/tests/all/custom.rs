//! `Problem::custom`, on built-in objectives whose subgradients are known exactly.

use asyspa_model::vector::{add_scaled, norm};
use asyspa_problems::{Problem, ProblemSpec, kinds};

use crate::support::{gradient, problem, scattered};

#[test]
fn a_gradient_taken_nearby_passes_and_a_wrong_one_does_not() {
    for kind in kinds() {
        let known = Problem::new(&ProblemSpec::generate(kind.name, 2, 3, 1).unwrap()).unwrap();
        let custom = Problem::custom(known.clone());
        for seed in 0..20 {
            let z = scattered(known.start().len(), 4.0, seed);
            let (mut near, offset) = (z.clone(), scattered(z.len(), 1.0, seed + 1));
            add_scaled(&mut near, &(1e-7 / norm(&offset)), &offset);
            let mut candidate = gradient(&known, 1, &near);
            assert_eq!(custom.subgradient_error(1, &z, 1e-7, &candidate), 0.0, "{}", kind.name);
            candidate[0] += 0.1;
            let error = custom.subgradient_error(1, &z, 1e-7, &candidate);
            assert!((0.05..=0.1).contains(&error), "{}: {error}", kind.name);
        }
    }
}

#[test]
fn every_subgradient_at_a_kink_passes() {
    let custom = Problem::custom(problem(r#"{"kind": "abs", "centers": [[0, 2]]}"#));
    for slope in [-1.0, -0.3, 0.0, 1.0] {
        assert_eq!(custom.subgradient_error(0, &[0.0, 2.0], 0.0, &[slope, -slope]), 0.0);
    }
    assert!(custom.subgradient_error(0, &[0.0, 3.0], 0.0, &[1.5, 1.0]) > 0.4);
    assert!(custom.optimum().is_none());
}
