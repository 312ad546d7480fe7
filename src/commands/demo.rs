//! `asyspa demo`.

use std::path::PathBuf;

use asyspa_files::Guard;
use asyspa_model::{Time, Topology};
use asyspa_problems::{Problem, ProblemSpec};
use asyspa_run::{Algorithm, Fault, Plan, Reference, Simulation, Timing, Watch};

use super::Status;
use crate::console;
use crate::training::{Recording, Report};

const NODES: usize = 6;
const UPDATES: u64 = 1200;
const SEED: u64 = 1;

/// See an audit at work: simulate a run with a planted bug, find the bug, and write the report
#[derive(clap::Args)]
#[command(after_help = "Examples:
  asyspa demo --out demo
  asyspa demo --out demo --fault lost-message")]
pub struct Args {
    /// The folder for the log and the report
    #[arg(long, value_name = "DIR", default_value = "asyspa-demo")]
    out: PathBuf,
    /// The bug to plant, as in `asyspa simulate`
    #[arg(long, value_name = "KIND", default_value = "wrong-degree:node=3,at=400")]
    fault: Fault,
}

pub fn run(args: Args) -> anyhow::Result<Status> {
    let problem = Problem::new(&ProblemSpec::generate("huber", NODES, 2, SEED)?)?;
    let plan = Plan::new(Algorithm::ASYSPA, Topology::Ring(2).build(NODES, SEED), "0.3/k^0.6".parse()?);
    let plan = plan.updates(UPDATES).problem(problem.spec().to_json());
    let timing =
        Timing::uneven(NODES, Time::from_seconds(0.05), 0.3).jitter(0.2).delay("uniform:0.005:0.04".parse()?);

    let (guard, reference, path) = (Guard::default(), Reference::new(&problem), args.out.join("run.jsonl"));
    let mut recording = Recording::file(path.clone(), &guard)?;
    let mut watch = Watch::new(&reference, None).with_worst_node(true);
    let simulation = Simulation::new(&plan, &problem).timing(timing).seed(SEED).fault(args.fault);
    let outcome = recording.attach(simulation).observe(|update| watch.simulated(update))?;
    let log = recording.finish()?.read()?;

    let report = Report::write(&args.out, &log, None, watch.figure("simulated seconds"), &guard)?;
    console::print(&format!(
        "Simulated {} updates of AsySPA on {NODES} nodes, with one bug planted:\n  {}\n\
         The log does not mention it. `asyspa audit {}` says:\n\n{}",
        outcome.updates,
        args.fault.story(outcome.fault),
        path.display(),
        report.text,
    ))?;
    // Finding the planted bug is the demo's success.
    Ok(Status::Clean)
}
