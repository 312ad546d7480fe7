//! What a pass must know before its first turn: the rule, the problem, and the order of the nodes.

use std::collections::BTreeSet;
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use asyspa_findings::{Context, Pass, TimeLimits};
use asyspa_log::{EventLog, Meta};
use asyspa_model::natural_order;
use asyspa_problems::{Objective, Problem};
use asyspa_replay::{Precision, Sample, Setup};
use asyspa_rule::Rule;

use super::{POLL, Reader, StreamEvent};
use crate::setting::{Naming, Setting, problem_for};
use crate::{AuditError, Declared, Options};

/// How long the first rows of a running job wait for the files of its other nodes.
const PATIENCE: Duration = Duration::from_millis(700);
/// Costly gradients are sampled as they would be in a run of this many updates.
const USUAL_UPDATES: usize = 100_000;

pub(super) struct Start {
    pub meta: Option<Meta>,
    pub setting: Setting,
    pub problem: Option<Problem>,
    /// The naive method, if the log may be of that.
    naive: Option<Rule>,
    context: Context,
}

impl Start {
    /// Waits until the log's first rows show all this.
    pub fn await_in<W: FnMut(StreamEvent<'_>) -> ControlFlow<()>>(
        reader: &mut Reader<W>,
        options: &Options,
    ) -> Result<Self, AuditError> {
        let mut first_seen = None;
        while !(reader.is_stopped || reader.log.has_ended()) {
            reader.log.poll()?;
            let names = names_in(reader.log.heads());
            if !names.is_empty() {
                let writers = reader
                    .log
                    .heads()
                    .flat_map(|rows| rows.events().iter().map(|event| &rows.names()[event.node()]));
                let is_complete = names.len() > 1 && writers.collect::<BTreeSet<_>>().len() == names.len();
                let has_waited = first_seen.get_or_insert_with(Instant::now).elapsed() > PATIENCE;
                if !reader.log.is_followed() || is_complete || has_waited {
                    break;
                }
                reader.last_row = Instant::now();
            }
            std::thread::sleep(POLL);
            reader.show(names.len(), 0);
        }
        let (log, meta) = (&reader.log, reader.log.meta());
        let (known, mut names) = (meta.clone().unwrap_or_default(), names_in(log.heads()));
        let mut setting = Setting::of(&known, log.heads().any(|rows| rows.logged().l), options)?;
        let dimension = log.heads().map(EventLog::dimension).max().unwrap_or(0);
        // Ranks that are numbered from 0 have their places in the problem, whether or not they have shown yet.
        let are_ranks = |nodes: usize| {
            names.first().is_some_and(|first| first == "0")
                && names.iter().all(|name| {
                    name.parse().is_ok_and(|rank: usize| rank < nodes && rank.to_string() == *name)
                })
        };
        let nodes = |summands| if are_ranks(summands) { summands } else { names.len() };
        let problem = problem_for(&known, nodes, dimension, options, &mut setting.notes)?;
        if let Some(problem) = problem.as_ref().filter(|problem| problem.nodes() > names.len()) {
            names = (0..problem.nodes()).map(|rank| rank.to_string()).collect();
        }
        let Declared { tau_min, tau_max, tau_delay } = options.declared;
        let names_rule = setting.naming == Naming::Rule;
        let context = Context {
            names,
            tensors: known.tensors,
            names_rule,
            is_asyspa: !names_rule || setting.rule.is("asyspa"),
            is_live: log.is_followed(),
            limits: TimeLimits { tau_min, tau_max, tau_delay },
        };
        let may_be_naive = setting.naming == Naming::Guess && setting.stepsize.is_some();
        let naive = may_be_naive.then(|| Rule::built_in("gradient-push")).transpose()?;
        Ok(Self { meta, setting, problem, naive, context })
    }

    /// A pass for each rule that the log may follow.
    pub fn passes(&self, options: &Options) -> Vec<Pass<'_>> {
        let pass = |rule| {
            let precision = options
                .rtol
                .map_or_else(|| Sample::new(rule).precision(), |rtol| Precision::declared(rule, rtol));
            let mut setup = Setup::new(rule, precision).with_problem(self.problem.as_ref(), USUAL_UPDATES);
            (setup.stepsize, setup.blames_implied) = (self.setting.stepsize, self.context.is_asyspa);
            Pass::new(setup, &self.context)
        };
        std::iter::once(&self.setting.rule).chain(&self.naive).map(pass).collect()
    }

    pub fn is_asyspa(&self) -> bool {
        self.context.is_asyspa
    }
}

fn names_in<'a>(heads: impl Iterator<Item = &'a EventLog>) -> Vec<String> {
    let mut names: Vec<String> = heads.flat_map(|rows| rows.names()).cloned().collect();
    names.sort_by(|a, b| natural_order(a, b));
    names.dedup();
    names
}
