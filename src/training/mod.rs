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
use asyspa_problems::{BuildOptions, Objective, Problem, ProblemSpec};
use asyspa_run::{Algorithm, Plan, Timing, Yardstick};

pub use self::flags::{Flags, count, duration, finite};
pub use self::inputs::{Graph, Inputs};
pub use self::monitor::{Monitor, interrupt};
pub use self::recording::Recording;
#[cfg(feature = "mpi")]
pub use self::recording::is_folder;
pub use self::report::Report;

const USUAL_NODES: usize = 4;

/// How many times the usual updates a run may take to reach a `--target`.
const TARGET_PATIENCE: u64 = 20;

/// What holds where the flags are silent.
#[derive(Default)]
pub struct Defaults {
    pub kind: &'static str,
    pub min_weight: Option<f64>,
    /// The period without, and with, a flag that scales it.
    pub periods: [Time; 2],
    /// This process's rank, and the number of ranks.
    pub mpi: Option<(usize, usize)>,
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
    pub yardstick: Yardstick,
    pub timing: Timing,
    pub updates: Option<u64>,
    pub inputs: Inputs,
}

impl Setup {
    pub fn new(flags: &Flags, mut defaults: Defaults, mut inputs: Inputs) -> anyhow::Result<Self> {
        let method = &flags.method;
        let is_recorded = defaults.graph.is_some();
        let graph = defaults.graph.take().map_or_else(|| inputs.graph(method.graph.as_deref()), Ok)?;
        let ranks =
            defaults.mpi.map(|(_, ranks)| ranks).filter(|_| method.algorithm != Algorithm::CENTRALIZED);
        let counts =
            [("--nodes", method.nodes.map(usize::from)), ("the graph", graph.nodes()), ("mpiexec", ranks)];
        let nodes = counts.iter().find_map(|&(_, count)| count).unwrap_or(USUAL_NODES);
        let spec = describe(flags, &defaults, nodes, &mut inputs)?;
        let shard = defaults.mpi.filter(|_| ranks.is_some()).map(|(rank, _)| rank);
        let problem = build(&spec, flags.problem.no_reference, shard.filter(|&rank| rank > 0))?;
        let nodes = agreed(counts.into_iter().chain([("the problem", Some(problem.nodes()))]))?;
        inputs.notes.extend_from_slice(problem.notes());

        let graph = graph.build(nodes, method.seed)?;
        if !graph.is_strongly_connected() {
            inputs.notes.push("the graph is not strongly connected, so the nodes need not agree".into());
        }
        let start = start(flags, defaults.start.take(), &problem, &mut inputs)?;
        let (usual_stepsize, usual_updates) = usual(&problem, method.algorithm)?;
        let given = method.stepsize.as_ref().map(|input| input.noted_in(&mut inputs));
        let stepsize = given.or(defaults.stepsize).unwrap_or(usual_stepsize);
        let patience = if flags.limits.target.is_some() { TARGET_PATIENCE } else { 1 };
        let is_limited = flags.limits.time.is_some() || is_recorded;
        let updates = flags.limits.updates.or((!is_limited).then_some(usual_updates * patience));
        let min_weight = method.min_weight.map_or(defaults.min_weight, |weight| weight.0);
        let plan =
            Plan::new(method.algorithm, graph, stepsize).start(start).problem(problem.spec().to_json());
        let plan = updates.into_iter().fold(plan, Plan::updates);
        let plan = flags.limits.time.into_iter().fold(plan, Plan::time);
        let plan = min_weight.into_iter().fold(plan, Plan::min_weight);

        flags.output.check(&inputs.guard)?;
        let (problem, yardstick) = measure(flags, problem, shard)?;
        Ok(Self {
            plan,
            problem,
            is_shard: shard.is_some(),
            yardstick,
            timing: timing(flags, nodes, defaults.periods),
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

fn build(spec: &ProblemSpec, skip_reference: bool, only_node: Option<usize>) -> anyhow::Result<Problem> {
    let mut options = BuildOptions::default();
    (options.skip_reference, options.only_node) = (skip_reference, only_node);
    Ok(Problem::with_options(spec, &options)?)
}

/// Finds the optimum. Rank 0 holds the whole data set for that, and then keeps only its shard.
fn measure(flags: &Flags, problem: Problem, shard: Option<usize>) -> anyhow::Result<(Problem, Yardstick)> {
    let yardstick = Yardstick::new(&problem);
    let judges = shard.is_none_or(|rank| rank == 0);
    ensure!(
        flags.limits.target.is_none() || yardstick.knows_optimum() || !judges,
        "--target needs the optimum, which is unknown here: leave out --no-reference, or stop by --updates"
    );
    if shard == Some(0) && problem.samples().is_some() {
        let shard = build(problem.spec(), true, shard)?;
        return Ok((shard.clone(), yardstick.on_shard(&shard)));
    }
    Ok((problem, yardstick))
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

fn start(
    flags: &Flags,
    recorded: Option<Vec<Vec<f64>>>,
    problem: &Problem,
    inputs: &mut Inputs,
) -> anyhow::Result<Vec<Vec<f64>>> {
    let fits = |points: &Vec<Vec<f64>>| points.iter().all(|x| x.len() == problem.dimension());
    Ok(match (&flags.method.start, recorded.filter(fits)) {
        (Some(text), _) => vec![inputs.start(text, problem.dimension())?; problem.nodes()],
        (None, Some(recorded)) => recorded,
        (None, None) => vec![problem.start(); problem.nodes()],
    })
}

/// The stepsize and the updates that suit the problem. A centralized step does the work of n.
fn usual(problem: &Problem, algorithm: Algorithm) -> anyhow::Result<(Stepsize, u64)> {
    let work = if algorithm == Algorithm::CENTRALIZED { problem.nodes() as u64 } else { 1 };
    let rho = problem.suggested_stepsize();
    Ok((
        Stepsize::new(rho.scale() / work as f64, rho.shift(), rho.alpha())?,
        problem.suggested_updates() / work,
    ))
}

fn timing(flags: &Flags, nodes: usize, periods: [Time; 2]) -> Timing {
    let flags = &flags.timing;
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
