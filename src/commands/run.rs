//! `asyspa run`.

use std::ops::ControlFlow;
use std::sync::atomic::AtomicBool;

use asyspa_model::Time;
use asyspa_problems::Objective;
use asyspa_run::{Logs, Progress, Summary, Training, Watch};

use super::Status;
use crate::training::{Defaults, Flags, Inputs, Monitor, Recording, Setup, interrupt, run_file};

/// With more nodes than cores, a node would otherwise update until its weight underflows.
const MIN_WEIGHT: f64 = 0.25;
const SCALED_PERIOD: Time = Time::from_nanos(1_000_000);
const CLOCK: &str = "seconds";

/// Train for real, with a thread or an MPI rank for each node
#[derive(clap::Args)]
#[command(after_help = "Examples:
  asyspa run --nodes 4 --problem logistic --data covtype.csv --target 0.01 --save model.json
  mpiexec -n 4 asyspa run --mpi --updates 2000 --log logs")]
pub struct Args {
    /// Run one node in each rank of an MPI job (needs the `mpi` feature)
    #[arg(long)]
    mpi: bool,
    #[command(flatten)]
    flags: Flags,
}

pub fn run(args: Args) -> anyhow::Result<Status> {
    let (args, inputs) = run_file::merge(args.flags.config.clone(), args)?;
    let periods = [Time::ZERO, SCALED_PERIOD];
    let defaults =
        Defaults { kind: "logistic", min_weight: Some(MIN_WEIGHT), periods, ..Defaults::default() };
    if args.mpi { on_ranks(&args.flags, defaults, inputs) } else { on_threads(&args.flags, defaults, inputs) }
}

fn on_threads(flags: &Flags, defaults: Defaults, inputs: Inputs) -> anyhow::Result<Status> {
    let setup = Setup::new(flags, defaults, inputs)?;
    let (nodes, monitor) = (setup.plan.nodes(), Monitor::new(setup.updates)?);
    let training = training(flags, &setup, &monitor, interrupt()?)?;
    let mut recording = Recording::per_node(&flags.output, 0..nodes, nodes, &setup.inputs.guard)?;
    let mut sinks = recording.sinks();
    let logs = if sinks.len() == nodes {
        Logs::PerNode(sinks)
    } else {
        sinks.pop().map_or(Logs::None, Logs::Shared)
    };
    let mut watch = Watch::new(&setup.yardstick, flags.limits.target);
    let outcome = training.on_threads(logs, observer(&mut watch, monitor))?;
    let summary = Summary::new(&setup.plan, &outcome, &setup.yardstick, |x| setup.problem.total(x));
    flags.output.conclude(summary, &setup, recording.finish()?, watch.figure(CLOCK))
}

fn training<'a>(
    flags: &Flags,
    setup: &'a Setup,
    monitor: &Monitor,
    interrupt: &'a AtomicBool,
) -> anyhow::Result<Training<'a>> {
    let wants_error = flags.limits.target.is_some() || flags.output.out.is_some() || monitor.is_shown();
    let training = Training::new(&setup.plan, &setup.problem).timing(setup.timing.clone(), flags.method.seed);
    training.check()?;
    Ok(training.sampled(wants_error && setup.yardstick.knows_optimum()).interrupt(interrupt))
}

fn observer(watch: &mut Watch<'_>, monitor: Monitor) -> impl FnMut(&Progress<'_>) -> ControlFlow<()> {
    move |progress| {
        monitor.show(progress.updates, watch.error());
        watch.real(progress)
    }
}

#[cfg(not(feature = "mpi"))]
fn on_ranks(_: &Flags, _: Defaults, _: Inputs) -> anyhow::Result<Status> {
    anyhow::bail!(
        "this build has no MPI: install Open MPI and libclang (on Debian, `apt install libopenmpi-dev \
         openmpi-bin libclang-dev`), then `cargo install --path . --features mpi`"
    )
}

#[cfg(feature = "mpi")]
fn on_ranks(flags: &Flags, defaults: Defaults, inputs: Inputs) -> anyhow::Result<Status> {
    use asyspa_run::{Ranks, RunError};

    match train_rank(&mut Ranks::join()?, flags, defaults, inputs) {
        // The rank that has the cause tells it, and its exit code is the job's.
        Err(error) if matches!(error.downcast_ref(), Some(RunError::Elsewhere { .. })) => Ok(Status::Clean),
        result => result,
    }
}

#[cfg(feature = "mpi")]
fn train_rank(
    ranks: &mut asyspa_run::Ranks,
    flags: &Flags,
    defaults: Defaults,
    inputs: Inputs,
) -> anyhow::Result<Status> {
    let (rank, count, output) = (ranks.rank(), ranks.count(), &flags.output);
    let has_folder = output.log.as_deref().map_or(output.out.is_none(), crate::training::is_folder);
    let setup = ranks.agree(if has_folder {
        Setup::new(flags, Defaults { mpi: Some((rank, count)), ..defaults }, inputs)
    } else {
        Err(anyhow::anyhow!("each rank writes its own log: give --log a folder"))
    })?;
    let monitor = Monitor::new(setup.updates)?;
    let training = ranks.agree(training(flags, &setup, &monitor, interrupt()?))?;
    let mut recording =
        ranks.agree(Recording::per_node(output, rank..rank + 1, count, &setup.inputs.guard))?;
    let mut watch = Watch::new(&setup.yardstick, flags.limits.target);
    let sink = recording.sinks().pop().map(|sink| sink as _);
    let outcome = training.on_ranks(ranks, sink, observer(&mut watch, monitor))?;
    let recorded = ranks.agree(recording.finish())?;
    let total =
        |x: &[f64]| if count == 1 { setup.problem.total(x) } else { ranks.sum(setup.problem.value(rank, x)) };
    let summary = Summary::new(&setup.plan, &outcome, &setup.yardstick, total);
    if rank == 0 {
        output.conclude(summary, &setup, recorded, watch.figure(CLOCK))
    } else {
        Ok(Status::Clean)
    }
}
