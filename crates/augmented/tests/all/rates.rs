use approx::assert_relative_eq;
use asyspa_augmented::{Routes, observed_rate};
use asyspa_model::{Digraph, Topology};

use crate::support::schedule;

fn lockstep_rate(graph: &Digraph, rounds: i64) -> Option<f64> {
    observed_rate(&Routes::new(&schedule(graph, rounds, None, |_, _| true, || 0)))
}

#[test]
fn a_synchronous_ring_mixes_at_the_cosine_long_after_rounding_would_stop_it() {
    for nodes in [3, 4, 7, 12] {
        let rate = lockstep_rate(&Topology::Ring(1).build(nodes, 0), 5000).unwrap();
        assert_relative_eq!(rate.ln(), (std::f64::consts::PI / nodes as f64).cos().ln(), max_relative = 1e-3);
    }
}

#[test]
fn an_unbalanced_graph_mixes_at_its_second_eigenvalue() {
    // The mixing matrix has trace 4/3 and determinant 1/12, so its other eigenvalues have modulus √(1/12).
    let graph = Digraph::new(3, [(0, 1), (1, 2), (2, 0), (0, 2)]).unwrap();
    assert_relative_eq!(lockstep_rate(&graph, 5000).unwrap(), (1.0f64 / 12.0).sqrt(), max_relative = 1e-3);
}

#[test]
fn degenerate_runs_have_degenerate_rates() {
    assert_eq!(lockstep_rate(&Topology::Complete.build(5, 0), 50), Some(0.0));
    assert_eq!(
        lockstep_rate(&Digraph::new(4, [(0, 1), (1, 0), (2, 3), (3, 2)]).unwrap(), 50)
            .map(|rate| rate > 1.0 - 1e-12),
        Some(true)
    );
    assert_eq!(lockstep_rate(&Topology::Complete.build(1, 0), 50), None);
    assert_eq!(lockstep_rate(&Topology::Ring(1).build(5, 0), 1), None);
}

#[test]
fn the_rate_leaves_out_the_first_tenth_and_no_more() {
    // A pair that sends a quarter mixes at ½, and more slowly while its messages are late.
    let late_until = |second: i64| {
        let mut sent = 0;
        let delay = || {
            sent += 1;
            if sent / 2 < second { 5 } else { 0 }
        };
        let pair = schedule(&Topology::Complete.build(2, 0), 1000, Some(0.25), |_, _| true, delay);
        observed_rate(&Routes::new(&pair)).unwrap()
    };
    assert_relative_eq!(late_until(80), 0.5, max_relative = 2e-3);
    assert!(late_until(150) > 0.51);
}
