//! Convex problems with a known optimum, at every scale.

use asyspa_problems::ProblemSpec;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

/// Problems with `nodes` summands in `dimension` coordinates, each with an exact rational form.
///
/// The scale is a power of ten from 1e-9 to 1e3, and half of the time from 0.1 to 10, where the steps
/// matter. The centres are halves from −4 to 4, so they often coincide and iterates hit their kinks.
/// Quadratics, whose gradients are unbounded, are never scaled above 1.
pub fn problems(nodes: usize, dimension: usize) -> impl Strategy<Value = ProblemSpec> {
    let centers = vec(vec((-8..=8).prop_map(|halves| f64::from(halves) / 2.0), dimension), nodes);
    let slopes = vec(vec(select(&[-2.0, -1.0, 0.5, 1.0][..]), dimension), nodes);
    let kinds = select(&["abs", "hinge", "huber", "quadratic"][..]);
    (kinds, prop_oneof![-9..=3i32, -1..=1i32], centers, slopes).prop_map(|(kind, power, centers, slopes)| {
        let power = if kind == "quadratic" { power.min(0) } else { power };
        let spec = ProblemSpec::new(kind).with("centers", centers).scaled(10f64.powi(power));
        if kind == "hinge" { spec.with("slopes", slopes) } else { spec }
    })
}
