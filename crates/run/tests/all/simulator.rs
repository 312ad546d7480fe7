//! Timing, schedules and limits.

use approx::assert_relative_eq;
use asyspa_log::{EventKind, Schedule};
use asyspa_model::{Rational, Scalar, Time, Topology};
use asyspa_run::{Algorithm, FixedSchedule, Plan, Simulation, Stop, Timing};

use crate::{Record, noisy, parabolas, plan, seconds};

#[test]
fn the_seed_decides_the_run() {
    let plan = plan::<f64>(Algorithm::ASYSPA, "ring:2", 5, "0.1/k").updates(300);
    let run = |seed| Record::of(Simulation::new(&plan, &parabolas(5)).timing(noisy(5)).seed(seed)).values();
    assert_eq!(run(1), run(1));
    assert_ne!(run(1), run(2));
}

#[test]
fn random_delays_reorder_a_link_and_lose_no_mass() {
    let plan = plan::<Rational>(Algorithm::ASYSPA, "ring", 2, "0").updates(80);
    let run = Record::of(Simulation::new(&plan, &parabolas(2)).timing(noisy(2)));
    let events = run.log.events().iter().enumerate();
    let arrivals = events.filter(|(_, event)| event.kind() == EventKind::Recv && event.node() == 1);
    assert!(!arrivals.map(|(index, _)| run.log.id(index)).is_sorted());
    assert_eq!(run.outcome.nodes.iter().map(|node| node.y()).sum::<Rational>(), Rational::count(2));
}

#[test]
fn each_part_of_a_gap_counts() {
    let plan = plan::<f64>(Algorithm::ASYSPA, "ring:2", 3, "0").time(seconds(6000.0));
    let timing = Timing::uneven(3, seconds(0.1), 1.0).send_cost(seconds(0.05));
    let timing = timing.straggler(1, 2.5).extra_wait(2, seconds(0.6));
    let outcome = Simulation::new(&plan, &parabolas(3)).timing(timing).run().unwrap();
    assert_eq!(
        (outcome.stop, outcome.nodes[0].updates(), outcome.nodes[1].updates()),
        (Stop::Time, 30_000, 10_000)
    );
    assert_relative_eq!(outcome.nodes[2].updates() as f64, 6000.0, max_relative = 0.03);
}

#[test]
fn no_update_is_made_below_the_minimum_weight() {
    let plan = plan::<f64>(Algorithm::ASYSPA, "ring", 6, "0.01").updates(3000).min_weight(0.9);
    let run = Record::of(Simulation::new(&plan, &parabolas(6)).timing(noisy(6)));
    assert_eq!((run.outcome.stop, run.updates.len()), (Stop::Updates, 3000));
    assert!(run.updates.iter().all(|(_, _, node)| *node.y() >= 0.9));
}

#[test]
fn a_run_whose_mass_is_gone_says_so() {
    let plan = plan::<f64>(Algorithm::ASYSPA, "ring", 3, "0.01").updates(3000).min_weight(0.25);
    let outcome =
        Simulation::new(&plan, &parabolas(3)).fault("crash:node=1,at=100".parse().unwrap()).run().unwrap();
    assert_eq!((outcome.stop, outcome.fault.unwrap().node), (Stop::Stuck, 1));
    assert!((100..120).contains(&outcome.updates));
}

#[test]
fn a_fixed_schedule_gives_the_hand_computed_weights() {
    let ring = Topology::Ring(1).build(2, 0);
    let times = [vec![seconds(1.0), seconds(2.0)], vec![seconds(1.0), seconds(3.0)]];
    // Node 0's messages take no time, and node 1's arrive just as node 0 updates at 2, or later.
    let schedule = FixedSchedule::new(ring.clone(), &times, |from, _, _| seconds(2.0 * from as f64)).unwrap();
    let plan = Plan::<Rational>::new(Algorithm::ASYSPA, ring, "0".parse().unwrap());
    let run = Record::of(Simulation::new(&plan, &parabolas(2)).schedule(&schedule));
    let weights: Vec<_> = run.updates.iter().map(|(_, _, node)| node.y().to_string()).collect();
    assert_eq!(weights, ["1/2", "1", "3/4", "9/8"]);
    assert_eq!(run.outcome.stop, Stop::Timetable);
}

#[test]
fn a_run_replayed_on_its_own_log_is_the_same_run() {
    let objective = parabolas(4);
    let with = |algorithm| plan::<f64>(algorithm, "ring:2", 4, "0.1/k").updates(200);
    let first = Record::of(Simulation::new(&with(Algorithm::NAIVE), &objective).timing(noisy(4)));
    let schedule = FixedSchedule::recorded(&first.log, &Schedule::new(&first.log).unwrap());
    let replay = |algorithm| Record::of(Simulation::new(&with(algorithm), &objective).schedule(&schedule));
    assert_eq!(replay(Algorithm::NAIVE).values(), first.values());
    let direct = Record::of(Simulation::new(&with(Algorithm::ASYSPA), &objective).timing(noisy(4)));
    assert_eq!(replay(Algorithm::ASYSPA).values(), direct.values());
    let slowest = first.outcome.nodes.iter().map(|node| node.updates()).min().unwrap();
    assert!(replay(Algorithm::SYNSPA).outcome.nodes.iter().all(|node| node.updates() == slowest));
}

#[test]
fn bad_settings_are_errors() {
    let good = plan::<f64>(Algorithm::ASYSPA, "ring", 3, "0.1").updates(10);
    let (objective, timing) = (parabolas(3), Timing::new(vec![Time::ZERO; 3]));
    let refusal = |simulation: Simulation<'_>| simulation.run().unwrap_err().to_string();
    let base = || Simulation::new(&good, &objective);
    for (message, names) in [
        (refusal(Simulation::new(&good, &parabolas(4))), "split over 4"),
        (refusal(Simulation::new(&good.clone().min_weight(1.0), &objective)), "between 0 and 1"),
        (refusal(Simulation::new(&good.clone().start(vec![vec![]; 3]), &objective)), "1 numbers"),
        (refusal(base().timing(timing.clone().straggler(3, 2.0))), "node 3"),
        (refusal(base().timing(timing.jitter(f64::NAN))), "jitter"),
        (refusal(base().fault("crash:node=7".parse().unwrap())), "node 7"),
    ] {
        assert!(message.contains(names), "{message}");
    }
}
