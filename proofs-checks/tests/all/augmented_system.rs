//! The recursion for x̃, ỹ and z, in exact rationals.

use approx::relative_eq;
use asyspa_augmented::AugmentedGraph;
use asyspa_claims::Verdict;
use asyspa_log::{LogBuilder, Schedule, Values};
use asyspa_model::{Rational, Scalar};
use asyspa_proofs_checks::generators::{timelines, timelines_with_shares};
use asyspa_run::{Fault, FaultKind, Simulation};
use nalgebra::DMatrix;
use proptest::prelude::*;

use crate::exact::{self, Order};
use crate::naive::Naive;
use crate::support::{both_forms, for_all, is_violated, simulated, simulation};

/// Whether the recursion gives every y and z of a run in `order`, and conserves the mass. A message
/// that is used after u + `offset` instants enters virtual node u, and the step that follows Ã(k) is
/// that of the nodes which update at t(k + `lead`).
fn reproduces(run: &Naive, order: Order, offset: usize, lead: usize) -> bool {
    let (depth, steps) = (exact::depth(run), exact::steps(run, order));
    let [mut x, mut y] =
        [exact::start, |_| 1.0].map(|real: fn(usize) -> f64| exact::augmented(run.nodes, depth, real));
    let mut mass: Rational = x.iter().sum();
    for k in 0..=run.instants() {
        let matrix = exact::matrix(run, k, depth, offset);
        (x, y) = (exact::times(&matrix, &x), exact::times(&matrix, &y));
        for (update, step) in run.updates.iter().zip(&steps).filter(|(update, _)| update.k == k + lead) {
            if y[update.node] != step.y || &x[update.node] / &y[update.node] != step.z {
                return false;
            }
            x[update.node] -= &step.push;
            mass -= &step.push;
        }
    }
    x.iter().sum::<Rational>() == mass && y.iter().sum::<Rational>() == Rational::count(run.nodes)
}

#[test]
fn each_order_of_operations_has_its_own_indexing() {
    let schedules = prop_oneof![timelines(2..=4, 2..=4), timelines_with_shares(2..=3, 2..=3)];
    for_all(60, schedules, |timeline, reached| {
        let run = Naive::of(&timeline.log()?);
        prop_assert!(reproduces(&run, Order::PushLast, 1, 1));
        prop_assert!(reproduces(&run, Order::PushFirst, 0, 0));
        let as_printed = |order| reproduces(&run, order, 1, 0);
        reached.sometimes(
            "the text and the display fit neither order",
            !as_printed(Order::PushLast) && !as_printed(Order::PushFirst),
        );
        reached.sometimes("a deep chain", exact::depth(&run) >= 6);
        Ok(())
    });
}

#[test]
fn the_matrices_are_the_papers_and_their_columns_sum_to_one() {
    let schedules = prop_oneof![timelines(2..=3, 2..=3), timelines_with_shares(2..=3, 2..=3)];
    for_all(40, schedules, |timeline, _| {
        let log = timeline.log()?;
        let (run, schedule) = (Naive::of(&log), Schedule::new(&log)?);
        let graph = AugmentedGraph::new(&schedule).with_depth(exact::depth(&run))?;
        for k in 0..=run.instants() {
            let mut expected = DMatrix::<Rational>::zeros(graph.size(), graph.size());
            exact::matrix(&run, k, graph.depth(), 1)
                .into_iter()
                .for_each(|(row, column, entry)| expected[(row, column)] = entry);
            let matrix = graph.dense::<Rational>(k)?;
            prop_assert!(
                matrix.column_iter().all(|column| column.iter().sum::<Rational>() == Rational::count(1))
            );
            prop_assert!(matrix == expected, "Ã({k})");
        }
        Ok(())
    });
}

#[test]
fn the_audit_accepts_the_simulator_and_the_simulator_is_algorithm_2() {
    let schedules = prop_oneof![timelines(2..=4, 2..=4), timelines_with_shares(2..=3, 2..=4)];
    for_all(60, schedules, |timeline, _| {
        let log = simulated(&timeline);
        let [_, repaired] = both_forms("augmented-system", &log);
        prop_assert_eq!(repaired.verdict, Verdict::Holds, "{}", repaired.message);
        let (run, schedule, mut logged) =
            (Naive::of(&timeline.log()?), Schedule::new(&log)?, Values::default());
        for (update, step) in schedule.updates().iter().zip(exact::steps(&run, Order::PushLast)) {
            log.values(update.event(), &mut logged)?;
            prop_assert!(relative_eq!(
                logged.z[0],
                step.z.approximate(),
                epsilon = 1e-9,
                max_relative = 1e-9
            ));
            if step.z == Rational::count(update.node()) {
                // At a kink, rounding may choose another subgradient.
                break;
            }
        }
        Ok(())
    });
}

#[test]
fn a_split_that_makes_mass_violates_it() {
    for_all(20, timelines(2..=4, 4..=6), |timeline, _| {
        let ((plan, objective), mut log) = (simulation(&timeline), LogBuilder::new("faulty"));
        let mut fault = Fault::new(FaultKind::WrongDegree);
        (fault.node, fault.at) = (Some(0), Some(0));
        Simulation::new(&plan, &objective)
            .schedule(&timeline.timetable()?)
            .fault(fault)
            .log(&mut log)
            .run()?;
        // The fault is the run's, so it is not held against the paper's form.
        prop_assert_eq!(
            both_forms("augmented-system", &log.finish()).each_ref().map(is_violated),
            [false, true]
        );
        Ok(())
    });
}
