//! What `simulate` and `run` share: their flags, the setup that these describe, and the summary.

mod flags;
mod inputs;
mod monitor;
mod outputs;
mod recording;
mod report;
pub mod run_file;

use anyhow::ensure;
use asyspa_model::{Stepsize, Time};
use asyspa_problems::{Objective, Problem, ProblemSpec};
use asyspa_run::{Algorithm, Plan, Reference, Shard, Timing};

pub use self::flags::{Flags, TimingFlags, count, duration, finite};
pub use self::inputs::{Graph, Inputs};
pub use self::monitor::Monitor;
#[cfg(feature = "mpi")]
pub use self::recording::Recorded;
pub use self::recording::Recording;
pub use self::report::Report;
pub use crate::signals::interrupt;

pub const USUAL_NODES: usize = 4;

/// What holds where the flags are silent.
#[derive(Default)]
pub struct Defaults {
    pub kind: &'static str,
    pub min_weight: Option<f64>,
    /// The period without, and with, a flag that scales it.
    pub periods: [Time; 2],
    /// This process's rank, and the number of ranks.
    pub mpi: Option<(usize, usize)>,
    /// Whether every link is to go both ways.
    pub undirected: bool,
    /// Whether the nodes only average, and so need different starts.
    pub averages: bool,
    /// The rest comes from a recorded run, which also sets the run's length.
    pub graph: Option<Graph>,
    pub problem: Option<ProblemSpec>,
    pub stepsize: Option<Stepsize>,
    pub start: Option<Vec<Vec<f64>>>,
}

/// A run that is ready to start.
pub struct Setup {
    pub plan: Plan,
    pub problem: Problem,
    /// Whether `problem` may hold only this rank's rows.
    is_shard: bool,
    pub reference: Reference,
    pub timing: Timing,
    pub updates: Option<u64>,
    pub inputs: Inputs,
}

impl Setup {
    pub fn new(flags: &Flags, mut defaults: Defaults, mut inputs: Inputs) -> anyhow::Result<Self> {
        let (method, algorithm) = (&flags.method, flags.method.algorithm.unwrap_or(Algorithm::ASYSPA));
        let is_recorded = defaults.graph.is_some();
        let graph = defaults.graph.take().map_or_else(|| inputs.graph(method.graph.as_deref()), Ok)?;
        let ranks = defaults.mpi.map(|(_, ranks)| ranks).filter(|_| algorithm != Algorithm::CENTRALIZED);
        let counts = [
            ("--nodes", method.nodes.map(|nodes| nodes as usize)),
            ("the graph", graph.nodes()),
            ("mpiexec", ranks),
        ];
        let nodes = counts.iter().find_map(|&(_, count)| count).unwrap_or(USUAL_NODES);
        let spec = describe(flags, &defaults, nodes, &mut inputs)?;
        let rank = defaults.mpi.filter(|_| ranks.is_some()).map(|(rank, _)| rank);
        let shard = Shard::read(&spec, rank, flags.problem.no_reference)?;
        let problem = shard.problem();
        let nodes = agreed(counts.into_iter().chain([("the problem", Some(problem.nodes()))]))?;
        inputs.notes.extend_from_slice(problem.notes());

        let mut graph = graph.build(nodes, method.seed)?;
        if defaults.undirected && !is_recorded && graph.undirected() != graph {
            graph = graph.undirected();
            inputs.notes.push("each link is used in both directions, as Metropolis weights need".into());
        }
        if !graph.is_strongly_connected() {
            inputs.notes.push("the graph is not strongly connected, so the nodes need not agree".into());
        }
        let plan = Plan::for_problem(algorithm, graph, problem);
        let plan = match start(flags, defaults.start.take(), problem, &mut inputs)? {
            Some(start) => plan.start(start),
            None if defaults.averages => plan.spread_out(problem),
            None => plan,
        };
        let given = method.stepsize.as_ref().map(|input| input.noted_in(&mut inputs));
        let plan = given.or(defaults.stepsize).into_iter().fold(plan, Plan::stepsize);
        let has_target = flags.limits.target.is_some();
        let is_limited = flags.limits.time.is_some() || is_recorded;
        let updates = flags.limits.updates.or((!is_limited).then(|| plan.usual_updates(problem, has_target)));
        let min_weight = method.min_weight.map_or(defaults.min_weight, |weight| weight.0);
        let plan = updates.into_iter().fold(plan, Plan::updates);
        let plan = flags.limits.time.into_iter().fold(plan, Plan::time);
        let plan = min_weight.into_iter().fold(plan, Plan::min_weight);

        flags.output.check(&inputs.guard)?;
        let (problem, reference) = shard.solve()?;
        // Only rank 0 tests the target.
        ensure!(
            !has_target || reference.knows_optimum() || rank.is_some_and(|rank| rank > 0),
            "--target needs the optimum, which is unknown here: leave out --no-reference, or stop by --updates"
        );
        Ok(Self {
            plan,
            problem,
            is_shard: rank.is_some(),
            reference,
            timing: timing(&flags.timing, nodes, defaults.periods),
            updates,
            inputs,
        })
    }
}

fn describe(
    flags: &Flags,
    defaults: &Defaults,
    nodes: usize,
    inputs: &mut Inputs,
) -> anyhow::Result<ProblemSpec> {
    let wanted = &flags.problem;
    let described = match &wanted.problem {
        Some(text) => inputs.described_problem(text)?,
        None => defaults.problem.clone().filter(|_| wanted.data.is_none()),
    };
    let spec = if let Some(spec) = described {
        ensure!(
            wanted.dimension.is_none(),
            "the problem's description sets its dimension: leave out --dimension"
        );
        spec
    } else {
        let usual = if wanted.data.is_some() { "logistic" } else { defaults.kind };
        let dimension = wanted.dimension.unwrap_or(1) as usize;
        let spec = ProblemSpec::generate(
            wanted.problem.as_deref().unwrap_or(usual),
            nodes,
            dimension,
            flags.method.seed,
        )?;
        if wanted.dimension.is_some() { spec } else { spec.with("features", None::<u32>) }
    };
    inputs.with_data(spec, wanted)
}

/// The number of nodes, on which all who give one must agree.
fn agreed<'a>(counts: impl Iterator<Item = (&'a str, Option<usize>)>) -> anyhow::Result<usize> {
    let mut given = counts.filter_map(|(source, count)| Some((source, count?)));
    let (first, nodes) = given.next().unwrap_or(("", USUAL_NODES));
    for (other, count) in given {
        ensure!(count == nodes, "{first} gives {nodes} nodes, but {other} gives {count}: make them agree");
    }
    Ok(nodes)
}

/// Where the nodes start, unless that is left to the problem.
fn start(
    flags: &Flags,
    recorded: Option<Vec<Vec<f64>>>,
    problem: &Problem,
    inputs: &mut Inputs,
) -> anyhow::Result<Option<Vec<Vec<f64>>>> {
    let fits = |points: &Vec<Vec<f64>>| points.iter().all(|x| x.len() == problem.dimension());
    Ok(match &flags.method.start {
        Some(text) => Some(vec![inputs.start(text, problem.dimension())?; problem.nodes()]),
        None => recorded.filter(fits),
    })
}

pub fn timing(flags: &TimingFlags, nodes: usize, periods: [Time; 2]) -> Timing {
    let is_scaled = flags.beta.is_some() || flags.jitter.is_some() || !flags.straggler.is_empty();
    let period = flags.period.unwrap_or(periods[usize::from(is_scaled)]);
    let timing = Timing::uneven(nodes, period, flags.beta.unwrap_or(0.0))
        .jitter(flags.jitter.unwrap_or(0.0))
        .send_cost(flags.send_cost.unwrap_or_default());
    let timing = flags.delay.into_iter().fold(timing, Timing::delay);
    let timing =
        flags.straggler.iter().fold(timing, |timing, &(node, factor)| timing.straggler(node, factor));
    flags.extra_wait.iter().fold(timing, |timing, &(node, mean)| timing.extra_wait(node, mean))
}
