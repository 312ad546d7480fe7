//! `asyspa simulate`.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use anyhow::{Context, ensure};
use asyspa_log::{EventKind, EventLog, Schedule};
use asyspa_problems::{Objective, ProblemSpec};
use asyspa_rule::Rule;
use asyspa_run::{
    Algorithm, Fault, FaultKind, FixedSchedule, RunSummary, Simulation, Stop, Timing, Watch, Weights,
};

use super::Status;
use crate::log_input::LogFormat;
use crate::rule_input::constant;
use crate::training::{
    Defaults, Flags, Graph, Inputs, Monitor, Recording, Setup, finite, interrupt, run_file,
};

/// Simulate an algorithm in virtual time, with a planted fault if you like
#[derive(clap::Args)]
#[command(after_help = "Examples:
  asyspa simulate --nodes 12 --graph ring:2 --beta 0.6 --updates 200000 --log run.jsonl
  asyspa simulate --rule asy-sonata --problem quadratic --stepsize 0.05 --beta 0.6 --loss 0.3
  asyspa simulate --beta 0.6 --fault lost-message --out report
  asyspa simulate --schedule logs/ --problem quadratic --min-weight 0.25")]
pub struct Args {
    #[arg(long, value_name = "KIND[:node=I,at=K]", help = fault_help())]
    fault: Option<Fault>,
    /// Reuse a recorded run's graph and timing, and by default its rule, problem, stepsize and start
    #[arg(long, value_name = "LOG", num_args = 1.., conflicts_with_all = ["graph", "TimingFlags"])]
    schedule: Vec<PathBuf>,
    #[command(flatten)]
    rule: RuleFlags,
    #[command(flatten)]
    flags: Flags,
    #[command(flatten)]
    format: LogFormat,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Rule")]
struct RuleFlags {
    /// Run a built-in rule (see `asyspa rules`) or a rule file, in place of --algorithm
    #[arg(long, value_name = "NAME|FILE", conflicts_with = "algorithm")]
    rule: Option<String>,
    /// A value for one of the rule's constants, such as momentum=0.9; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = constant)]
    set: Vec<(String, f64)>,
    /// Drop each message with this probability, below 1
    #[arg(long, value_name = "P", value_parser = finite)]
    loss: Option<f64>,
    /// How nodes weigh what they pull: equal, or metropolis, which uses each link in both directions
    /// [default: equal]
    #[arg(long)]
    weights: Option<Weights>,
    /// Run in rounds that wait for every node and message, as synspa does
    #[arg(long, conflicts_with = "algorithm")]
    lockstep: bool,
}

fn fault_help() -> String {
    let kinds: Vec<_> = FaultKind::every().iter().map(FaultKind::name).collect();
    format!("Break node I from the run's K-th update on: {}", kinds.join(", "))
}

pub fn run(args: Args) -> anyhow::Result<Status> {
    let (mut args, mut inputs) = run_file::merge(args.flags.config.clone(), args)?;
    if args.rule.lockstep {
        args.flags.method.algorithm = Some(Algorithm::SYNSPA);
    }
    let given = args.rule.rule.as_deref().map(Rule::find).transpose()?;
    let log = (!args.schedule.is_empty())
        .then(|| std::mem::take(&mut args.format).read_for(&args.schedule, given.as_ref()))
        .transpose()?;
    let rule = args.rule(log.as_ref(), &mut inputs)?;
    let averages = rule.as_ref().is_some_and(|rule| !rule.takes_gradients());
    let mut defaults = Defaults {
        kind: if averages { "quadratic" } else { "abs" },
        periods: [Timing::PERIOD; 2],
        undirected: args.rule.weights == Some(Weights::Metropolis),
        averages,
        ..Defaults::default()
    };
    let schedule = log.map(|log| follow(&log, rule.as_ref(), &mut defaults, &mut inputs)).transpose()?;
    let (flags, output) = (&args.flags, &args.flags.output);
    let setup = Setup::new(flags, defaults, inputs)?;

    let mut recording = Recording::whole(output, &setup.inputs.guard)?;
    let simulation = Simulation::new(&setup.plan, &setup.problem).timing(setup.timing.clone());
    let simulation = schedule.iter().fold(simulation.seed(flags.method.seed), Simulation::schedule);
    let simulation = recording.attach(args.fault.into_iter().fold(simulation, Simulation::fault));
    let mut observer = Observer::new(flags, &setup)?;
    let started = Instant::now();
    let (mut summary, fired) = if let Some(rule) = &rule {
        let simulation = simulation
            .rule(rule)
            .loss(args.rule.loss.unwrap_or(0.0))
            .weights(args.rule.weights.unwrap_or_default());
        let outcome =
            simulation.observe(|update| observer.see(update.count, |watch| watch.simulated_rule(update)))?;
        let (seconds, fired) = (started.elapsed().as_secs_f64(), outcome.fault);
        (RunSummary::of_rule(&setup.plan, rule, outcome, &setup.reference).simulated(seconds), fired)
    } else {
        let outcome =
            simulation.observe(|update| observer.see(update.count, |watch| watch.simulated(update)))?;
        let (seconds, total) = (started.elapsed().as_secs_f64(), |x: &[f64]| setup.problem.total(x));
        (RunSummary::new(&setup.plan, &outcome, &setup.reference, total).simulated(seconds), outcome.fault)
    };
    drop(observer.monitor);
    if summary.stop == Stop::Observer && observer.interrupt.load(Ordering::Relaxed) {
        summary.stop = Stop::Interrupted;
    }
    summary.fault = args.fault.map(|fault| (fault, fired));
    output.conclude(summary, &setup, recording.finish()?, observer.watch.figure("simulated seconds"))
}

impl Args {
    /// The rule to run, or `None` for the hand-written node. Flags that only a rule's nodes know get
    /// the algorithm's own rule.
    fn rule(&self, recorded: Option<&EventLog>, inputs: &mut Inputs) -> anyhow::Result<Option<Rule>> {
        let (flags, algorithm) = (&self.rule, self.flags.method.algorithm);
        let meta = recorded.map(EventLog::meta).filter(|_| algorithm.is_none() || flags.lockstep);
        let needs_rule = flags.loss.is_some()
            || flags.weights == Some(Weights::Metropolis)
            || self.fault.is_some_and(|fault| !FaultKind::ALL.contains(&fault.kind));
        let (mut rule, logged) = match (&flags.rule, meta.and_then(|meta| Some((meta.rule.as_ref()?, meta))))
        {
            (Some(text), _) => {
                inputs.guard.protect(text);
                (Rule::find(text)?, &[][..])
            }
            (None, Some((rule, meta))) => (
                Rule::from_json(rule).context("cannot read the rule in the schedule's meta line")?,
                &meta.constants[..],
            ),
            (None, None) if needs_rule => {
                (Rule::built_in(algorithm.unwrap_or(Algorithm::ASYSPA).rule_name())?, &[][..])
            }
            (None, None) => {
                ensure!(flags.set.is_empty(), "--set changes a rule's constants: give --rule too");
                return Ok(None);
            }
        };
        logged.iter().chain(&flags.set).try_for_each(|(name, value)| rule.set(name, *value))?;
        if flags.loss.is_some_and(|loss| loss > 0.0)
            && rule.channels().iter().any(|channel| channel.needs_each_message_once())
        {
            inputs
                .notes
                .push("this rule pushes without running sums, so each lost message takes mass away".into());
        }
        Ok(Some(rule))
    }
}

/// Shows progress, samples the gap if anything needs it, and stops at an interrupt.
struct Observer<'a> {
    watch: Watch<'a>,
    is_watched: bool,
    monitor: Monitor,
    /// A power of two: often enough to look alive, and seldom enough to cost nothing.
    show_every: u64,
    interrupt: &'static AtomicBool,
}

impl<'a> Observer<'a> {
    fn new(flags: &Flags, setup: &'a Setup) -> anyhow::Result<Self> {
        let (target, plots) = (flags.limits.target, flags.output.out.is_some());
        Ok(Self {
            watch: Watch::new(&setup.reference, target).with_worst_node(plots),
            is_watched: target.is_some() || plots,
            monitor: Monitor::new(setup.updates)?,
            show_every: (1_000_000 / setup.problem.cost().max(10) + 1).next_power_of_two() as u64,
            interrupt: interrupt()?,
        })
    }

    #[inline]
    fn see(
        &mut self,
        updates: u64,
        sample: impl FnOnce(&mut Watch<'a>) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        if updates & (self.show_every - 1) == 0 {
            self.monitor.show(updates, self.watch.error());
        }
        match (self.interrupt.load(Ordering::Relaxed), self.is_watched) {
            (true, _) => ControlFlow::Break(()),
            (false, true) => sample(&mut self.watch),
            (false, false) => ControlFlow::Continue(()),
        }
    }
}

/// Makes the settings of the run that `--schedule` names the defaults.
fn follow(
    log: &EventLog,
    rule: Option<&Rule>,
    defaults: &mut Defaults,
    inputs: &mut Inputs,
) -> anyhow::Result<FixedSchedule> {
    log.files().iter().for_each(|file| inputs.guard.protect(file));
    inputs.notes.extend_from_slice(log.notes());
    inputs.note_numbering(log.names());
    let schedule = match rule {
        Some(rule) => FixedSchedule::recorded_for(log, rule)?,
        None => FixedSchedule::recorded(log, &Schedule::new(log)?),
    };
    let problem = log.meta().problem.as_ref().map(ProblemSpec::from_json);
    defaults.problem = problem.transpose().context("cannot read the problem in the schedule's meta line")?;
    defaults.stepsize = log.meta().stepsize;
    defaults.start = starts(log, rule)?;
    defaults.graph = Some(Graph::Given(schedule.graph().clone()));
    Ok(schedule)
}

/// Every node's logged start, if all have one: the rule's own input, or else x.
fn starts(log: &EventLog, rule: Option<&Rule>) -> anyhow::Result<Option<Vec<Vec<f64>>>> {
    let input = rule.and_then(|rule| Some(&rule.variables()[*rule.inputs(None).first()?]));
    let ids = [log.variable(input.map_or("x", String::as_str))?, log.variable("x")?];
    let mut starts = vec![None; log.names().len()];
    for (index, event) in log.events().iter().enumerate().filter(|(_, event)| event.kind() == EventKind::Init)
    {
        let mut values = [Vec::new(), Vec::new()];
        log.read_variables(index, &ids, &mut values)?;
        starts[event.node()] = values.into_iter().find(|value| !value.is_empty());
    }
    Ok(starts.into_iter().collect())
}
