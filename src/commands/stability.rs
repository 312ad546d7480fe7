//! `asyspa stability`.

use std::path::PathBuf;

use anyhow::ensure;
use asyspa_claims::{Options, StabilityOptions, stable_steps};
use asyspa_files::limits;
use asyspa_log::{EventLog, LogBuilder};
use asyspa_model::Stepsize;
use asyspa_problems::{Objective, Problem, ProblemSpec};
use asyspa_report::Folder;
use asyspa_rule::Rule;
use asyspa_run::{Algorithm, Plan, Simulation, Timing, Weights};

use super::Status;
use crate::console;
use crate::log_input::LogFormat;
use crate::rule_input::RuleFlags;
use crate::training::{Inputs, TimingFlags, USUAL_NODES, count, finite, timing};

/// The updates of each node that are simulated, unless `--updates` says otherwise.
const SIMULATED_ROUNDS: usize = 500;

/// Find the largest stable constant step on a recorded or simulated timing
#[derive(clap::Args)]
#[command(after_help = "Examples:
  asyspa stability logs/ --curvature 1 --out stability
  asyspa stability --rule push-diging --nodes 8 --graph ring --straggler 2:10 --problem quadratic")]
pub struct Args {
    /// A recorded run: files or folders [default: a timing that is simulated from the flags below]
    #[arg(value_name = "LOG", conflicts_with_all = ["NetworkFlags", "TimingFlags"])]
    logs: Vec<PathBuf>,
    #[command(flatten)]
    rule: RuleFlags,
    /// A smooth problem, by kind or file, whose curvature at its minimizer is used [default: the log's]
    #[arg(long, value_name = "KIND|FILE")]
    problem: Option<String>,
    /// The second derivative of every f_i, in place of a problem [default: 1]
    #[arg(long, value_name = "H", value_parser = finite, conflicts_with = "problem")]
    curvature: Option<f64>,
    /// The weight that a node waits for, in the run that is shown beside the given one
    #[arg(long, value_name = "W", value_parser = finite, default_value_t = StabilityOptions::default().min_weight)]
    min_weight: f64,
    /// Use so many updates [default: 50000 of a log at most, or 500 for each simulated node]
    #[arg(long, value_name = "N", value_parser = count)]
    updates: Option<u64>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    /// Also write stability.json and a plot of growth against the step into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    network: NetworkFlags,
    #[command(flatten)]
    timing: TimingFlags,
    #[command(flatten)]
    format: LogFormat,
}

#[derive(clap::Args)]
#[command(next_help_heading = "The simulated network")]
struct NetworkFlags {
    /// The number of nodes [default: 4, or as many as a file has]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=limits::NODES as i64))]
    nodes: Option<u32>,
    /// A family or a file, as in `asyspa simulate` [default: exponential]
    #[arg(long)]
    graph: Option<String>,
    /// How nodes weigh what they pull: equal or metropolis [default: equal]
    #[arg(long)]
    weights: Option<Weights>,
    /// Drop each message with this probability, below 1
    #[arg(long, value_name = "P", value_parser = finite)]
    loss: Option<f64>,
    /// Seeds a generated problem, a random graph and the timing [default: 1]
    #[arg(long)]
    seed: Option<u64>,
}

pub fn run(mut args: Args) -> anyhow::Result<Status> {
    ensure!(0.0 < args.min_weight && args.min_weight < 1.0, "--min-weight must lie between 0 and 1");
    ensure!(args.updates != Some(0), "--updates must be at least 1");
    let (mut options, mut inputs) = (args.rule.options()?, Inputs::default());
    let described = args.problem.as_deref().map(|text| inputs.described_problem(text)).transpose()?.flatten();
    options.problem = described.as_ref().map(Problem::new).transpose()?;
    let log = match &args.logs[..] {
        [] => args.simulate(&options, &mut inputs)?,
        logs => std::mem::take(&mut args.format).read_for(logs, options.rule.as_ref())?,
    };
    if let Some(kind) = args.problem.as_deref().filter(|_| described.is_none()) {
        let spec = ProblemSpec::generate(kind, log.names().len(), log.dimension().max(1), args.seed())?;
        options.problem = Some(Problem::new(&spec)?);
    }
    let mut asked = StabilityOptions::default();
    (asked.curvature, asked.min_weight) = (args.curvature, args.min_weight);
    asked.updates = match args.updates {
        _ if args.logs.is_empty() => usize::MAX,
        updates => updates.map_or(asked.updates, |updates| updates as usize),
    };
    let mut steps = stable_steps(&log, &options, &asked)?;
    steps.notes.splice(..0, inputs.notes);
    match args.json {
        true => console::print_json(&steps)?,
        false => console::print(&asyspa_report::text::stable_steps(&steps))?,
    }
    if let Some(out) = &args.out {
        let files = log.files().iter().map(PathBuf::as_path).chain(args.rule.file());
        files.for_each(|file| inputs.guard.protect(file));
        let mut folder = Folder::new(out, &inputs.guard);
        folder.add_figures([&steps.figure])?;
        folder.add("stability.json", serde_json::to_string_pretty(&steps)? + "\n")?;
        folder.commit()?;
        if !args.json {
            console::print(&format!("The plot is in {}\n", out.join("stability.svg").display()))?;
        }
    }
    Ok(Status::Clean)
}

impl Args {
    fn seed(&self) -> u64 {
        self.network.seed.unwrap_or(1)
    }

    /// The log of a run that takes no steps, since only its timing matters.
    fn simulate(&self, options: &Options, inputs: &mut Inputs) -> anyhow::Result<EventLog> {
        let (network, weights) = (&self.network, self.network.weights.unwrap_or_default());
        let rule = options.rule.clone().map_or_else(|| Rule::built_in("asyspa"), Ok)?;
        let graph = inputs.graph(network.graph.as_deref())?;
        let given = graph.nodes().or(options.problem.as_ref().map(Objective::nodes));
        let nodes = given.or(network.nodes.map(|nodes| nodes as usize)).unwrap_or(USUAL_NODES);
        ensure!(
            network.nodes.is_none_or(|asked| asked as usize == nodes),
            "--nodes disagrees with the {nodes} nodes of the graph or the problem"
        );
        let graph = graph.build(nodes, self.seed())?;
        let graph = if weights == Weights::Metropolis { graph.undirected() } else { graph };
        let usual = (SIMULATED_ROUNDS * nodes * rule.cycle().len()).min(StabilityOptions::default().updates);
        let plan = Plan::new(Algorithm::ASYSPA, graph, Stepsize::new(0.0, 0.0, 0.0)?);
        let plan = plan.updates(self.updates.unwrap_or(usual as u64));
        let dimension = options.problem.as_ref().map_or(1, Objective::dimension);
        let problem = Problem::new(&ProblemSpec::generate("quadratic", nodes, dimension, 0)?)?;
        let (timing, mut log) =
            (timing(&self.timing, nodes, [Timing::PERIOD; 2]), LogBuilder::new("simulated"));
        let simulation = Simulation::new(&plan, &problem).timing(timing).seed(self.seed()).log(&mut log);
        simulation.rule(&rule).loss(network.loss.unwrap_or(0.0)).weights(weights).run()?;
        Ok(log.finish())
    }
}
