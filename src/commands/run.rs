//! `asyspa run`.

use std::ops::ControlFlow;
use std::sync::atomic::AtomicBool;

use asyspa_model::Time;
use asyspa_problems::Objective;
use asyspa_run::{Logs, Progress, RunSummary, Training, Watch};

use super::Status;
use crate::training::{Defaults, Flags, Inputs, Monitor, Recording, Setup, interrupt, run_file};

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
    let periods = [Time::ZERO, Training::PERIOD];
    let defaults =
        Defaults { kind: "logistic", min_weight: Some(Training::MIN_WEIGHT), periods, ..Defaults::default() };
    if args.mpi { on_ranks(&args.flags, defaults, inputs) } else { on_threads(&args.flags, defaults, inputs) }
}

fn on_threads(flags: &Flags, defaults: Defaults, inputs: Inputs) -> anyhow::Result<Status> {
    let setup = Setup::new(flags, defaults, inputs)?;
    let (nodes, monitor) = (setup.plan.nodes(), Monitor::new(setup.updates)?);
    let training = training(flags, &setup, &monitor, interrupt()?);
    training.check()?;
    let mut recording = Recording::per_node(&flags.output, nodes, &setup.inputs.guard)?;
    let mut sinks = recording.sinks();
    let logs = if sinks.len() == nodes {
        Logs::PerNode(sinks)
    } else {
        sinks.pop().map_or(Logs::None, Logs::Shared)
    };
    let mut watch = Watch::new(&setup.reference, flags.limits.target);
    let outcome = training.on_threads(logs, observer(&mut watch, monitor))?;
    let summary = RunSummary::new(&setup.plan, &outcome, &setup.reference, |x| setup.problem.total(x));
    flags.output.conclude(summary, &setup, recording.finish()?, watch.figure(CLOCK))
}

fn training<'a>(
    flags: &Flags,
    setup: &'a Setup,
    monitor: &Monitor,
    interrupt: &'a AtomicBool,
) -> Training<'a> {
    let wants_error = flags.limits.target.is_some() || flags.output.out.is_some() || monitor.is_shown();
    let training = Training::new(&setup.plan, &setup.problem).timing(setup.timing.clone(), flags.method.seed);
    training.sampled(wants_error && setup.reference.knows_optimum()).interrupt(interrupt)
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
    let (output, mpi) = (&flags.output, Some((ranks.rank(), ranks.count())));
    let prepare = || {
        let has_folder = output.log_folder(&inputs.guard).is_some();
        let needs_folder = output.log.is_some() || output.out.is_some();
        anyhow::ensure!(has_folder || !needs_folder, "each rank writes its own log: give --log a folder");
        let setup = Setup::new(flags, Defaults { mpi, ..defaults }, inputs)?;
        anyhow::Ok((Monitor::new(setup.updates)?, interrupt()?, setup))
    };
    let (monitor, interrupt, setup) = ranks.agree(prepare())?;
    let folder = output.log_folder(&setup.inputs.guard).map(|folder| folder.gathered(output.out.is_some()));
    let mut watch = Watch::new(&setup.reference, flags.limits.target);
    let training = training(flags, &setup, &monitor, interrupt);
    let observer = observer(&mut watch, monitor);
    let Some(summary) = training.summarized_on_ranks(ranks, &setup.reference, folder.as_ref(), observer)?
    else {
        return Ok(Status::Clean);
    };
    let recorded = crate::training::Recorded::Files(output.log.clone().unwrap_or_default());
    output.conclude(summary, &setup, recorded, watch.figure(CLOCK))
}
