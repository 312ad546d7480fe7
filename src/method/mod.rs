//! From the flags of `asyspa gsm` to the runs that they ask for.

mod flags;

use std::path::Path;

use anyhow::{Context, bail, ensure};
use asyspa_claims::Options;
use asyspa_files::escape;
use asyspa_gsm::{Increments, MethodPlan, Noise, Order, Radius, RunFile};
use asyspa_model::Stepsize;
use asyspa_problems::{Objective, Problem, ProblemSpec};

pub use self::flags::Flags;
use self::flags::{MethodFlags, ProblemFlags};
use crate::training::Inputs;

const DEFAULT_STEPS: u64 = 100_000;

/// A problem, and one plan for each α.
pub struct Setup {
    pub problem: Problem,
    pub plans: Vec<MethodPlan>,
    /// Where a log's own x̄ ends, if the plan is that log's whole reduction.
    pub logged_end: Option<Vec<f64>>,
    pub inputs: Inputs,
}

type Listed = (Order, Option<Increments>);

impl Setup {
    pub fn new(flags: Flags) -> anyhow::Result<Self> {
        if !flags.from_log.is_empty() {
            return Self::from_log(flags);
        }
        let mut inputs = Inputs::default();
        let path = flags.file.as_ref().or(flags.run.as_ref());
        path.into_iter().for_each(|path| inputs.guard.protect(path));
        let (stored, plan) =
            path.map(|path| RunFile::read(path)).transpose()?.map(|run| (run.problem, run.method)).unzip();
        let order = flags.method.order.as_deref().map(|text| order(text, &mut inputs)).transpose()?;
        let seed = flags.method.seed.unwrap_or(plan.as_ref().map_or(1, |plan| plan.seed));
        let problem = problem(&flags.problem, stored, order.as_ref(), seed, &mut inputs)?;

        let mut plan = match plan {
            Some(plan) => plan,
            None => MethodPlan::new(Stepsize::new(1.0, 0.0, 0.75)?, DEFAULT_STEPS, problem.start()),
        };
        plan.seed = seed;
        if let Some(input) = &flags.method.stepsize {
            plan.stepsize = input.noted_in(&mut inputs);
        }
        if let Some(start) = &flags.problem.start {
            plan.start = inputs.start(start, problem.dimension())?;
        }
        order.into_iter().for_each(|order| set_order(&mut plan, order));
        Ok(Self { plans: plans(&flags.method, plan)?, problem, logged_end: None, inputs })
    }

    fn from_log(flags: Flags) -> anyhow::Result<Self> {
        let mut inputs = Inputs::default();
        let mut options = Options::default();
        options.stepsize = flags.method.stepsize.as_ref().map(|input| input.noted_in(&mut inputs));
        if let Some(text) = &flags.problem.problem {
            let spec = inputs
                .described_problem(text)?
                .context("with --from-log, --problem must be a problem file")?;
            options.problem = Some(Problem::new(&spec)?);
        }
        let log = flags.format.read_for(&flags.from_log, None)?;
        log.files().iter().for_each(|file| inputs.guard.protect(file));
        let reduction = asyspa_claims::reduce(&log, &options)?;
        inputs.notes.extend(reduction.notes);
        let mut plan = reduction.plan;
        let logged_end = Some(reduction.logged_end).filter(|_| flags.method.steps.is_none());
        plan.steps = flags.method.steps.unwrap_or(plan.steps);
        Ok(Self { problem: reduction.problem, plans: vec![plan], logged_end, inputs })
    }
}

fn order(text: &str, inputs: &mut Inputs) -> anyhow::Result<Listed> {
    if let Ok(preset) = serde_json::from_value(text.trim().to_lowercase().into()) {
        return Ok((preset, None));
    }
    if text != "-" && !Path::new(text).exists() {
        bail!("--order {} is not cyclic, full, shuffled or uneven, and names no file", escape::quoted(text));
    }
    inputs.guard.protect(text);
    Ok(asyspa_gsm::read_order(Path::new(text))?)
}

fn set_order(plan: &mut MethodPlan, (order, increments): Listed) {
    if let Order::Listed(nodes) = &order {
        plan.steps = nodes.len() as u64;
    }
    // Listed increments belong to the order that they came with.
    let kept = (plan.increments == Increments::Unit).then_some(Increments::Unit);
    (plan.order, plan.increments) = (order, increments.or(kept).unwrap_or_default());
}

fn problem(
    flags: &ProblemFlags,
    stored: Option<ProblemSpec>,
    order: Option<&Listed>,
    seed: u64,
    inputs: &mut Inputs,
) -> anyhow::Result<Problem> {
    let (nodes, dimension) = (flags.nodes.map(usize::from), flags.dimension.map(|length| length as usize));
    let described = flags.problem.as_deref().map_or(Ok(stored), |text| inputs.described_problem(text))?;
    let mut spec = match described {
        Some(spec) => spec,
        None => {
            let kind =
                flags.problem.as_deref().unwrap_or(if flags.theta.is_some() { "power" } else { "abs" });
            let listed = order.and_then(|(order, _)| {
                if let Order::Listed(nodes) = order { nodes.iter().copied().max() } else { None }
            });
            ProblemSpec::generate(kind, nodes.or(listed).unwrap_or(4), dimension.unwrap_or(2), seed)?
        }
    };
    if let Some(theta) = flags.theta {
        ensure!(
            spec.kind() == "power",
            "--theta belongs to the problem `power`; the others have a θ of their own"
        );
        spec = spec.with("theta", theta);
    }
    spec.data().into_iter().for_each(|data| inputs.guard.protect(data));
    let problem = Problem::new(&spec.scaled(flags.scale.unwrap_or(1.0)))?;
    inputs.notes.extend_from_slice(problem.notes());
    ensure!(
        nodes.is_none_or(|nodes| nodes == problem.nodes()),
        "the problem has {} summands: drop --nodes",
        problem.nodes()
    );
    // A generated data set takes --dimension as its count of features.
    let fits = dimension.is_none_or(|length| length == problem.dimension() || problem.samples().is_some());
    ensure!(fits, "the problem has dimension {}: drop --dimension", problem.dimension());
    Ok(problem)
}

fn plans(flags: &MethodFlags, mut plan: MethodPlan) -> anyhow::Result<Vec<MethodPlan>> {
    plan.steps = flags.steps.unwrap_or(plan.steps);
    if let Some(rule) = &flags.increments {
        plan.increments = serde_json::from_value(rule.as_str().into())?;
    }
    let radius = Radius::new(flags.noise_size.unwrap_or(1.0), flags.noise_decay);
    match flags.noise.as_deref() {
        Some("random") => plan.noise = Noise::Random(radius),
        Some("adversarial") => plan.noise = Noise::Adversarial(radius),
        Some(_) => plan.noise = Noise::None,
        None => {}
    }
    if flags.alpha.is_empty() {
        return Ok(vec![plan]);
    }
    ensure!(plan.stepsize.is_power_law(), "--alpha cannot change a stepsize that has pieces: use --stepsize");
    let with_alpha = |(index, alpha): (usize, &f64)| {
        ensure!(!flags.alpha[..index].contains(alpha), "--alpha lists {alpha} twice");
        let mut plan = plan.clone();
        plan.stepsize = Stepsize::new(plan.stepsize.scale(), plan.stepsize.shift(), *alpha)?;
        Ok(plan)
    };
    flags.alpha.iter().enumerate().map(with_alpha).collect()
}
