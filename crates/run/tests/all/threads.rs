//! Real runs.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};

use approx::assert_relative_eq;
use asyspa_log::{LogBuilder, Schedule};
use asyspa_problems::Objective;
use asyspa_run::{Algorithm, FixedSchedule, Logs, Progress, Simulation, Stop, Timing, Training};

use crate::{parabolas, plan, seconds};

fn go_on(_: &Progress<'_>) -> ControlFlow<()> {
    ControlFlow::Continue(())
}

#[test]
fn the_simulator_repeats_a_real_run_from_its_log() {
    let objective = parabolas(5);
    for (algorithm, delay) in [(Algorithm::ASYSPA, "0"), (Algorithm::NAIVE, "uniform:0.0005")] {
        let plan = plan(algorithm, "ring:2", 5, "0.1/sqrt(k)").updates(1003).min_weight(0.25);
        let timing = Timing::new(vec![seconds(0.0); 5]).delay(delay.parse().unwrap());
        let mut log = LogBuilder::new("run");
        let real = Training::new(&plan, &objective)
            .timing(timing, 1)
            .on_threads(Logs::Shared(&mut log), go_on)
            .unwrap();
        assert_eq!((real.stop, real.updates), (Stop::Updates, 1003));
        assert_relative_eq!(real.nodes.iter().map(|node| node.y()).sum::<f64>(), 5.0, max_relative = 1e-12);
        let log = log.finish();
        let schedule = Schedule::new(&log).unwrap();
        assert!(schedule.strays().is_empty() && schedule.skew().is_none());
        assert!(schedule.messages().iter().all(|message| message.recv_event().is_some()));
        let fixed = FixedSchedule::recorded(&log, &schedule);
        assert_eq!(Simulation::new(&plan, &objective).schedule(&fixed).run().unwrap().model, real.model);
    }
}

#[test]
fn synspa_on_threads_is_the_simulated_one() {
    let (plan, objective) = (plan(Algorithm::SYNSPA, "ring", 4, "0.1/k").time(seconds(0.2)), parabolas(4));
    let real = Training::new(&plan, &objective).on_threads(Logs::None, go_on).unwrap();
    assert!(real.stop == Stop::Time && real.nodes[0].updates() > 1);
    let rounds = crate::plan(Algorithm::SYNSPA, "ring", 4, "0.1/k").updates(4 * real.nodes[0].updates());
    assert_eq!(Simulation::new(&rounds, &objective).run().unwrap().nodes[0].z(), real.nodes[0].z());
}

#[test]
fn far_more_nodes_than_cores_converge() {
    let plan = plan(Algorithm::ASYSPA, "exponential", 24, "0.5/(k+10)").updates(2_000_000).min_weight(0.25);
    let objective = parabolas(24);
    let f_star = objective.total(&[11.5]);
    let close = |progress: &Progress<'_>| match progress.sample {
        Some((_, value)) if value - f_star < 12.0 => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    };
    let outcome = Training::new(&plan, &objective).sampled(true).on_threads(Logs::None, close).unwrap();
    assert_eq!(outcome.stop, Stop::Observer);
    assert!((outcome.model[0] - 11.5).abs() < 1.0);
}

#[test]
fn an_interrupt_ends_an_endless_run() {
    let (plan, flag) = (plan(Algorithm::ASYSPA, "ring", 3, "0.01").min_weight(0.25), AtomicBool::new(false));
    let interrupt = |progress: &Progress<'_>| {
        flag.fetch_or(progress.updates > 100, Ordering::Relaxed);
        ControlFlow::Continue(())
    };
    let outcome =
        Training::new(&plan, &parabolas(3)).interrupt(&flag).on_threads(Logs::None, interrupt).unwrap();
    assert!(outcome.stop == Stop::Interrupted && outcome.updates > 100);
}

#[test]
#[should_panic = "the objective's own panic"]
fn a_panic_on_one_thread_ends_them_all() {
    struct Broken;
    impl Objective for Broken {
        fn nodes(&self) -> usize {
            3
        }

        fn dimension(&self) -> usize {
            1
        }

        fn value(&self, _: usize, _: &[f64]) -> f64 {
            0.0
        }

        fn subgradient(&self, node: usize, _: &[f64], _: &mut [f64]) {
            assert!(node != 2, "the objective's own panic");
        }
    }
    let _ = Training::new(&plan(Algorithm::ASYSPA, "ring", 3, "0.1"), &Broken).on_threads(Logs::None, go_on);
}
