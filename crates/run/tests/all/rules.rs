//! Simulated rules, against the hand-written node, exact identities and closed forms.

use std::ops::ControlFlow;

use approx::assert_relative_eq;
use asyspa_log::{EventKind, LogBuilder};
use asyspa_model::{Digraph, Rational, Scalar, Time};
use asyspa_rule::Rule;
use asyspa_run::{Algorithm, Fault, FaultKind, FixedSchedule, Plan, Simulation, Timing, Weights};

use crate::{Record, noisy, parabolas, plan, seconds};

fn rule(name: &str) -> Rule {
    Rule::built_in(name).unwrap()
}

/// A path with one chord, whose degrees differ.
fn undirected() -> Digraph {
    Digraph::new(5, [(0, 1), (1, 2), (2, 3), (3, 4), (1, 3)]).unwrap().undirected()
}

#[test]
fn the_asyspa_rule_is_the_hand_written_node_exactly() {
    let (rule, objective) = (rule("asyspa"), parabolas::<Rational>(4));
    let free = plan(Algorithm::ASYSPA, "random:0.4", 4, "0.5/k").updates(60);
    for plan in [free.clone(), free.min_weight(0.6)] {
        let simulation = || Simulation::new(&plan, &objective).timing(noisy(4)).seed(3);
        let mut values = Vec::new();
        let outcome = simulation().rule(&rule).observe(|update| {
            let value = |name| update.network.value(update.node, rule.variable(name).unwrap())[0].clone();
            let counter = value("l").approximate() as u64;
            values.push((update.time, update.node, ["x", "z", "y", "step"].map(value).to_vec(), counter));
            ControlFlow::Continue(())
        });
        assert_eq!(outcome.unwrap().node_updates.iter().sum::<u64>(), 60);
        assert_eq!(values, Record::of(simulation()).values());
    }
}

#[test]
fn the_trackers_add_up_to_the_gradients_after_every_round() {
    let directed = Digraph::new(5, [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0), (0, 2), (0, 3)]).unwrap();
    let keeps_sum = |name, graph: &Digraph, weights| {
        let (rule, mut rounds) = (rule(name), Vec::new());
        let plan =
            Plan::<Rational>::new(Algorithm::SYNSPA, graph.clone(), "0.1".parse().unwrap()).updates(60);
        let outcome =
            Simulation::new(&plan, &parabolas(5)).timing(noisy(5)).rule(&rule).weights(weights).observe(
                |update| {
                    let values = |name| {
                        (0..5)
                            .map(|node| &update.network.value(node, rule.variable(name).unwrap())[0])
                            .sum::<Rational>()
                    };
                    if update.count.is_multiple_of(5 * rule.cycle().len() as u64) {
                        rounds.push(values("tracker") == values("grad"));
                    }
                    ControlFlow::Continue(())
                },
            );
        assert!(outcome.is_ok() && rounds.len() >= 6);
        !rounds.contains(&false)
    };
    assert!(keeps_sum("gradient-tracking", &directed.undirected(), Weights::Metropolis));
    // Equal weights on uneven degrees are not doubly stochastic.
    assert!(!keeps_sum("gradient-tracking", &directed.undirected(), Weights::Equal));
    for name in ["push-diging", "push-pull", "asy-sonata"] {
        assert!(keeps_sum(name, &directed, Weights::Equal), "{name}");
    }
}

#[test]
fn under_uneven_rates_tracking_is_exact_and_gradient_push_is_biased() {
    let (objective, timing) = (parabolas(5), Timing::uneven(5, seconds(1.0), 0.6).jitter(0.2));
    let run = |name, stepsize, updates, loss| {
        let plan = plan::<f64>(Algorithm::ASYSPA, "ring:2", 5, stepsize).updates(updates);
        Simulation::new(&plan, &objective).timing(timing.clone()).rule(&rule(name)).loss(loss).run().unwrap()
    };
    let sonata = run("asy-sonata", "0.05", 20_000, 0.3);
    assert_relative_eq!(sonata.lost as f64 / sonata.messages as f64, 0.3, epsilon = 0.01);
    assert!(sonata.estimates.iter().all(|x| (x[0] - 2.0).abs() < 1e-8), "{:?}", sonata.estimates);
    // Node i's parabola counts in proportion to its rate.
    let rates = || (0..5).map(|node| f64::from(node + 1).powf(-0.6));
    let biased =
        rates().zip(0..).map(|(rate, center)| rate * f64::from(center)).sum::<f64>() / rates().sum::<f64>();
    assert!(biased < 1.55);
    assert_relative_eq!(run("gradient-push", "0.001", 100_000, 0.0).model[0], biased, epsilon = 0.01);
}

#[test]
fn running_sums_lose_no_mass_and_plain_pushes_do() {
    let starts = (0..4).map(|node| vec![f64::from(node * node)]).collect();
    let plan = plan::<f64>(Algorithm::ASYSPA, "ring:2", 4, "0").start(starts).updates(2000);
    let average = |name| {
        Simulation::new(&plan, &parabolas(4))
            .timing(noisy(4))
            .rule(&rule(name))
            .loss(0.3)
            .run()
            .unwrap()
            .model[0]
    };
    assert_relative_eq!(average("robust-push"), 3.5, epsilon = 1e-10);
    assert!((average("gradient-push") - 3.5).abs() > 1e-3);
}

#[test]
fn phases_divide_the_period_evenly() {
    let plan = plan::<f64>(Algorithm::ASYSPA, "ring", 2, "0.1").time(seconds(4.0));
    let (rule, objective) = (rule("push-pull"), parabolas(2));
    let times = [[1.0, 2.0, 3.0, 4.0].map(seconds).to_vec(), [2.0, 4.0].map(seconds).to_vec()];
    let schedule =
        FixedSchedule::new(asyspa_model::Topology::Ring(1).build(2, 0), &times, |_, _, _| Time::ZERO)
            .unwrap();
    let simulation = || Simulation::new(&plan, &objective);
    let runs = [simulation().timing(Timing::uneven(2, seconds(1.0), 1.0)), simulation().schedule(&schedule)]
        .map(|simulation| {
            let mut updates = Vec::new();
            let outcome = simulation.rule(&rule).observe(|update| {
                updates.extend((update.node == 1).then_some((update.time.seconds(), update.phase)));
                ControlFlow::Continue(())
            });
            assert_eq!(updates, [(1.0, 0), (2.0, 1), (3.0, 0), (4.0, 1)]);
            outcome.unwrap().estimates
        });
    assert_eq!(runs[0], runs[1]);
}

#[test]
fn every_rule_repeats_its_run_from_its_own_log() {
    let starts = (0..5).map(|node| vec![f64::from(node * node)]).collect();
    let plan = Plan::new(Algorithm::ASYSPA, undirected(), "0.02".parse().unwrap()).start(starts).updates(300);
    let objective = parabolas(5);
    for (name, _) in Rule::built_in_files().filter(|(name, _)| *name != "ad-psgd") {
        let (rule, mut log) = (rule(name), LogBuilder::new("run"));
        let pulls = rule.channels().iter().any(|channel| !channel.pulled.is_empty());
        let simulation = Simulation::new(&plan, &objective).timing(noisy(5)).log(&mut log).rule(&rule);
        let first = simulation
            .loss(0.2)
            .weights(if pulls { Weights::Metropolis } else { Weights::Equal })
            .run()
            .unwrap();
        let log = log.finish();
        let receipts = log.events().iter().filter(|event| event.kind() == EventKind::Recv).count();
        assert_eq!(
            (receipts as u64, log.has_weights().unwrap()),
            (first.messages - first.lost, pulls),
            "{name}"
        );
        let schedule = FixedSchedule::recorded_for(&log, &rule).unwrap();
        let again = Simulation::new(&plan, &objective).schedule(&schedule).rule(&rule).run().unwrap();
        for (first, again) in first.estimates.iter().zip(&again.estimates) {
            assert_relative_eq!(first[0], again[0], max_relative = 1e-9);
        }
    }
}

#[test]
fn a_fault_changes_a_run_from_the_update_at_which_it_fires() {
    let (rule, objective) = (rule("asyspa"), parabolas(5));
    let plan = Plan::<f64>::new(Algorithm::ASYSPA, undirected(), "0.1".parse().unwrap()).updates(400);
    let run = |fault: Option<Fault>| {
        let mut models = Vec::new();
        let simulation =
            fault.into_iter().fold(Simulation::new(&plan, &objective).timing(noisy(5)), Simulation::fault);
        let outcome = simulation.rule(&rule).observe(|update| {
            models.push(update.estimates().map(|z| z[0]).sum::<f64>());
            ControlFlow::Continue(())
        });
        (models, outcome.unwrap().fault)
    };
    let (clean, _) = run(None);
    for &kind in FaultKind::WITH_RULE.iter().filter(|&&kind| kind != FaultKind::ClockSkew) {
        let (faulty, fired) = run(Some(Fault::new(kind)));
        let (fired, same) =
            (fired.unwrap().update, clean.iter().zip(&faulty).take_while(|(a, b)| a == b).count() as u64);
        assert!(
            (fired - 1..fired + 30).contains(&same),
            "{kind} fired at {fired}, and {same} updates are the same"
        );
    }
}

#[test]
fn what_cannot_be_simulated_is_refused_by_name() {
    let (ring, objective) = (plan::<f64>(Algorithm::ASYSPA, "ring", 3, "0.1").updates(10), parabolas(3));
    let floored = ring.clone().min_weight(0.5);
    let [stale, pushing, pulling] = ["ad-psgd", "push-sum", "dgd"].map(rule);
    let base = || Simulation::new(&ring, &objective);
    for (simulation, cause) in [
        (base().rule(&stale), "grad_point has no equation"),
        (base().rule(&pushing).weights(Weights::Metropolis), "has neither"),
        (base().rule(&pulling).weights(Weights::Metropolis), "node 0 sends to node 1"),
        (base().rule(&pushing).loss(1.0), "below 1"),
        (base().fault(Fault::new(FaultKind::GradientAtW)).rule(&pushing), "edit a copy"),
        (Simulation::new(&floored, &objective).rule(&pulling), "no push-sum weight"),
    ] {
        let message = simulation.run().unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
