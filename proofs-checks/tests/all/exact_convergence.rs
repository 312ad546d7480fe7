//! Theorem 3, and the reduction of AsySPA to the generalized subgradient method that proves it.

use std::ops::ControlFlow;

use asyspa_augmented::{Flow, Routes};
use asyspa_claims::Verdict;
use asyspa_log::Schedule;
use asyspa_model::vector::add_scaled;
use asyspa_model::{Rational, Scalar};
use asyspa_problems::ProblemSpec;
use asyspa_proofs_checks::generators::{problems, stepsizes, timelines};
use asyspa_run::{Algorithm, Plan, Simulation};
use proptest::prelude::*;

use crate::method::trained;
use crate::support::{both_forms, for_all};

/// The simulator's nodes give z and l; the augmented system gives x̄ = 1ᵀx̃/n; the method must link them.
#[test]
fn the_mean_follows_the_method_exactly() {
    let runs = timelines(2..=3, 2..=4)
        .prop_flat_map(|timeline| (problems(timeline.graph().nodes(), 1), stepsizes(), Just(timeline)));
    for_all(40, runs, |(problem, rho, timeline), reached| {
        let (f, nodes) = (problem.exact()?, timeline.graph().nodes());
        let starts: Vec<_> = (0..nodes).map(|node| vec![Rational::count(3 * node)]).collect();
        let plan = Plan::new(Algorithm::ASYSPA, timeline.graph().clone(), rho).start(starts.clone());
        let mut updates = vec![std::collections::VecDeque::new(); nodes];
        Simulation::new(&plan, &*f).schedule(&timeline.timetable()?).observe(|update| {
            updates[update.node].push_back(update.nodes[update.node].clone());
            ControlFlow::Continue(())
        })?;

        let schedule = Schedule::new(&timeline.log()?)?;
        let routes = Routes::new(&schedule);
        let mut mass = Flow::<Rational>::new(&routes, 1);
        for (node, start) in starts.iter().enumerate() {
            mass.row_mut(node).clone_from_slice(start);
            mass.broadcast(node);
        }
        let mean =
            |mass: &Flow<Rational>| mass.rows().map(|row| &row[0]).sum::<Rational>() / Rational::count(nodes);
        let (mut x, mut counters) = (vec![mean(&mass)], vec![0; nodes]);
        for (index, update) in schedule.updates().iter().enumerate() {
            let (node, state) = (update.node(), updates[update.node()].pop_front().unwrap());
            mass.gather(index).clone_from_slice(state.x());
            mass.broadcast(nodes + index);

            let mut gradient = x.clone();
            f.subgradient(node, state.z(), &mut gradient);
            let (before, after) = (counters[node], state.l() - 1);
            let size =
                |shift: u64| rho.sum::<Rational>(before + 1 + shift, after + shift) / Rational::count(nodes);
            let mut as_printed = x.clone();
            add_scaled(&mut as_printed, &-size(1), &gradient);
            add_scaled(&mut x, &-size(0), &gradient);
            counters[node] = after;
            prop_assert_eq!(&x[0], &mean(&mass));
            reached.sometimes("summing ρ from l + 1, as the proof does, fails", as_printed != x);
            reached.sometimes("a counter jumps", after > before + 1);
            reached.sometimes("updates are simultaneous", schedule.updates_at(update.instant()).len() > 1);
        }
        Ok(())
    });
}

#[test]
fn asyspa_approaches_the_optimum_and_the_naive_method_need_not() {
    for_all(8, timelines(2..=3, 1500..=1500), |timeline, reached| {
        let problem = ProblemSpec::generate("quadratic", timeline.graph().nodes(), 1, 3)?.scaled(0.2);
        let [asyspa, naive] = [Algorithm::ASYSPA, Algorithm::NAIVE].map(|algorithm| {
            let [_, repaired] = both_forms(
                "exact-convergence",
                &trained(algorithm, &timeline, &problem, "k^-0.6".parse().unwrap()),
            );
            repaired
        });
        prop_assert_eq!(asyspa.verdict, Verdict::Consistent, "{}", asyspa.message);
        prop_assert!(asyspa.observed.unwrap() < 0.1);
        reached.sometimes("the naive method is not covered", naive.verdict == Verdict::NotApplicable);
        Ok(())
    });
}
