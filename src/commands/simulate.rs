//! `asyspa simulate`.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::time::Instant;

use anyhow::Context;
use asyspa_log::{EventLog, Schedule, Values};
use asyspa_problems::{Objective, ProblemSpec};
use asyspa_run::{Fault, FaultKind, FixedSchedule, RunSummary, Simulation, Stop, Timing, Watch};

use super::Status;
use crate::log_input::LogFormat;
use crate::training::{Defaults, Flags, Graph, Inputs, Monitor, Recording, Setup, interrupt, run_file};

/// Simulate an algorithm in virtual time, with a planted fault if you like
#[derive(clap::Args)]
#[command(after_help = "Examples:
  asyspa simulate --nodes 12 --graph ring:2 --beta 0.6 --updates 200000 --log run.jsonl
  asyspa simulate --beta 0.6 --fault lost-message --out report
  asyspa simulate --schedule logs/ --problem quadratic --min-weight 0.25")]
pub struct Args {
    #[arg(long, value_name = "KIND[:node=I,at=K]", help = fault_help())]
    fault: Option<Fault>,
    /// Reuse a recorded run's graph and timing, and by default its problem, stepsize and start
    #[arg(long, value_name = "LOG", num_args = 1.., conflicts_with_all = ["graph", "TimingFlags"])]
    schedule: Vec<PathBuf>,
    #[command(flatten)]
    flags: Flags,
    #[command(flatten)]
    format: LogFormat,
}

fn fault_help() -> String {
    let kinds: Vec<_> = FaultKind::ALL.iter().map(FaultKind::name).collect();
    format!("Break node I from the run's K-th update on: {}", kinds.join(", "))
}

pub fn run(args: Args) -> anyhow::Result<Status> {
    let (args, mut inputs) = run_file::merge(args.flags.config.clone(), args)?;
    let (flags, output) = (&args.flags, &args.flags.output);
    let mut defaults = Defaults { kind: "abs", periods: [Timing::PERIOD; 2], ..Defaults::default() };
    let schedule = follow(&args.schedule, args.format, &mut defaults, &mut inputs)?;
    let setup = Setup::new(flags, defaults, inputs)?;

    let (interrupt, monitor) = (interrupt()?, Monitor::new(setup.updates)?);
    let mut recording = Recording::whole(output, &setup.inputs.guard)?;
    let simulation = Simulation::new(&setup.plan, &setup.problem).timing(setup.timing.clone());
    let simulation = schedule.iter().fold(simulation.seed(flags.method.seed), Simulation::schedule);
    let simulation = args.fault.into_iter().fold(simulation, Simulation::fault);
    let mut watch = Watch::new(&setup.reference, flags.limits.target).with_worst_node(output.out.is_some());
    let is_watched = flags.limits.target.is_some() || output.out.is_some();
    // Often enough to look alive, and seldom enough to cost nothing.
    let show_every = (1_000_000 / setup.problem.cost().max(10) + 1).next_power_of_two() as u64;
    let started = Instant::now();
    let mut outcome = recording.attach(simulation).observe(|update| {
        if update.count & (show_every - 1) == 0 {
            monitor.show(update.count, watch.error());
        }
        match (interrupt.load(Ordering::Relaxed), is_watched) {
            (true, _) => ControlFlow::Break(()),
            (false, true) => watch.simulated(update),
            (false, false) => ControlFlow::Continue(()),
        }
    })?;
    let seconds = started.elapsed().as_secs_f64();
    drop(monitor);
    if outcome.stop == Stop::Observer && interrupt.load(Ordering::Relaxed) {
        outcome.stop = Stop::Interrupted;
    }

    let total = |x: &[f64]| setup.problem.total(x);
    let mut summary = RunSummary::new(&setup.plan, &outcome, &setup.reference, total).simulated(seconds);
    summary.fault = args.fault.map(|fault| (fault, outcome.fault));
    output.conclude(summary, &setup, recording.finish()?, watch.figure("simulated seconds"))
}

/// Reads the run that `--schedule` names, and makes its settings the defaults.
fn follow(
    paths: &[PathBuf],
    format: LogFormat,
    defaults: &mut Defaults,
    inputs: &mut Inputs,
) -> anyhow::Result<Option<FixedSchedule>> {
    if paths.is_empty() {
        return Ok(None);
    }
    let log = format.read(paths)?;
    log.files().iter().for_each(|file| inputs.guard.protect(file));
    inputs.notes.extend_from_slice(log.notes());
    inputs.note_numbering(log.names());
    let schedule = Schedule::new(&log)?;
    let fixed = FixedSchedule::recorded(&log, &schedule);
    let problem = log.meta().problem.as_ref().map(ProblemSpec::from_json);
    defaults.problem = problem.transpose().context("cannot read the problem in the schedule's meta line")?;
    defaults.stepsize = log.meta().stepsize;
    defaults.start = starts(&log, &schedule)?;
    defaults.graph = Some(Graph::Given(fixed.graph().clone()));
    Ok(Some(fixed))
}

/// Every node's logged start, if all have one.
fn starts(log: &EventLog, schedule: &Schedule) -> anyhow::Result<Option<Vec<Vec<f64>>>> {
    let mut starts = Vec::new();
    for node in 0..schedule.nodes() {
        let Some(event) = schedule.init_event(node) else { return Ok(None) };
        let mut values = Values::default();
        log.values(event, &mut values)?;
        starts.push(values.x);
    }
    Ok(Some(starts))
}
