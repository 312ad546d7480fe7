//! The schedule bound beside the exact worst cases that PEPit computes.

use asyspa_gsm::{MethodPlan, Order, ScheduleBound};
use asyspa_model::Stepsize;
use asyspa_problems::Abs;

#[derive(serde::Deserialize)]
struct WorstCase {
    order: Vec<usize>,
    alpha: f64,
    scale: f64,
    c: f64,
    d: f64,
    tight: f64,
    schedule_bound: f64,
}

#[test]
fn matches_the_reference_and_lies_above_the_worst_case() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/expected/worst-case.json");
    let cases: Vec<WorstCase> = serde_json::from_str(&std::fs::read_to_string(path).unwrap()).unwrap();
    assert_eq!(cases.len(), 8);
    for case in cases {
        let nodes = *case.order.iter().max().unwrap();
        let stepsize = Stepsize::new(case.scale, 0.0, case.alpha).unwrap();
        let mut plan = MethodPlan::new(stepsize, case.order.len() as u64, vec![case.d]);
        plan.order = Order::Listed(case.order);
        let mut bound = ScheduleBound::new(nodes, stepsize);
        let objective = Abs::new(vec![vec![0.0]; nodes]).unwrap();
        plan.walk(&objective, &[0.0], |step| bound.push(step.node, step.increment, 0.0)).unwrap();
        let value = bound.now().unwrap().value(case.c, case.d);
        approx::assert_abs_diff_eq!(value, case.schedule_bound, epsilon = 1e-8);
        assert!(value > case.tight);
    }
}

#[test]
fn there_is_none_until_every_node_has_stepped() {
    let mut bound = ScheduleBound::new(2, "1/k".parse().unwrap());
    bound.push(0, 3, 0.0);
    assert_eq!(bound.now(), None);
    bound.push(1, 1, 0.0);
    assert!(bound.now().is_some());
    bound.push(1, u64::MAX, 0.0);
    assert_eq!(bound.now(), None);
}
