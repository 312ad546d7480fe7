//! The certificate of contraction from a log's own blocks, against dense products.

use asyspa_augmented::{AugmentedGraph, BlockCertificate, Blocks, Routes};
use asyspa_log::Schedule;
use asyspa_model::{Rational, Scalar};
use asyspa_proofs_checks::generators::{timelines, timelines_with_shares};
use proptest::prelude::*;

use crate::dense::distances;
use crate::support::for_all;

#[test]
fn it_bounds_every_product_and_needs_both_margins() {
    let schedules = prop_oneof![timelines(2..=3, 8..=12), timelines_with_shares(2..=3, 8..=10)];
    for_all(80, (schedules, 1..=9usize), |(timeline, length), reached| {
        let schedule = Schedule::new(&timeline.log()?)?;
        let (graph, routes) = (AugmentedGraph::new(&schedule), Routes::new(&schedule));
        let Ok(certificate) = BlockCertificate::new(graph, &routes, Some(length), None) else {
            return Ok(());
        };
        let (blocks, b): (Vec<_>, _) = (Blocks::<f64>::new(&routes, length).collect(), graph.depth() + 1);
        let inside = |from: usize, to: usize| {
            let within =
                blocks.iter().filter(|block| from <= *block.instants.start() && *block.instants.end() <= to);
            2.0 * within.map(|block| block.dobrushin()).product::<f64>() + 1e-12
        };
        for (k, t, distance) in distances(graph) {
            let bound = certificate.bound(k, t);
            prop_assert!(distance <= bound + 1e-12, "Φ({k},{t})");
            prop_assert!((bound - inside(t + b, k.saturating_sub(b))).abs() < 1e-9, "Φ({k},{t})");
            reached.sometimes("it fails without the first margin", distance > inside(t, k.saturating_sub(b)));
            reached.sometimes("it fails without the last margin", distance > inside(t + b, k));
            reached.sometimes("a tenth of it fails", bound < 1.0 && distance > 0.1 * bound);
        }
        Ok(())
    });
}

#[test]
fn rounding_never_puts_a_coefficient_below_the_exact_one() {
    let schedules = prop_oneof![timelines(2..=4, 8..=12), timelines_with_shares(2..=3, 8..=10)];
    for_all(60, (schedules, 4..=20usize), |(timeline, length), reached| {
        let schedule = Schedule::new(&timeline.log()?)?;
        let routes = Routes::new(&schedule);
        for (exact, rounded) in
            Blocks::<Rational>::new(&routes, length).zip(Blocks::<f64>::new(&routes, length))
        {
            prop_assert!(exact.matrix.column_iter().all(|column| column.sum() == Rational::count(1)));
            let (delta, above) = (exact.dobrushin(), rounded.dobrushin_rounded_up(&schedule));
            let binary = |value| Rational::from_float(value).unwrap();
            prop_assert!(delta <= binary(above) && above - delta.approximate() < 1e-12);
            reached.sometimes("plain rounding falls below it", binary(rounded.dobrushin()) < delta);
        }
        Ok(())
    });
}
