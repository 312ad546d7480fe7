//! A log with all that has been measured, replayed and found in it: what every claim looks at.

use std::sync::OnceLock;

use asyspa_augmented::{AugmentedGraph, Routes};
use asyspa_findings::{Evidence, TimeLimits};
use asyspa_log::{EventLog, Schedule};
use asyspa_measure::{Counters, StepSums, Waits};
use asyspa_model::{Digraph, Stepsize};
use asyspa_problems::Problem;
use asyspa_replay::Replayed;

use crate::rates::Descent;
use crate::replayer::Replayer;
use crate::setting::{Naming, Setting, graph_of, problem_of};
use crate::{AuditError, Bounds, Contraction, Declared, Finding, Observed, Options, Place};

pub(crate) struct Run<'a> {
    pub log: &'a EventLog,
    /// Routed by the rule, with all its phases and channels.
    pub schedule: &'a Schedule,
    pub options: &'a Options,
    pub routes: Routes<'a>,
    /// At the least depth that fits the log.
    pub augmented: AugmentedGraph<'a>,
    pub graph: Digraph,
    pub components: Vec<Vec<usize>>,
    pub stepsize: Option<Stepsize>,
    pub problem: Option<Problem>,
    pub timing: Waits,
    pub counters: Counters,
    /// y at each update, as the schedule gives it.
    pub weights: Vec<f64>,
    /// The update with the smallest weight.
    pub lightest: usize,
    pub observed: Observed,
    pub bounds: Bounds,
    /// The rule, and the means to replay the log again.
    pub replayer: Replayer<'a>,
    pub replay: Replayed,
    /// Whether each node takes ρ at its own count, where Algorithm 2's steps would differ.
    pub ignores_counter: bool,
    pub step_sums: Option<StepSums>,
    pub findings: Vec<Finding>,
    /// The progress towards the optimum, or a sentence on why it is not known.
    pub descent: Result<Descent, &'static str>,
    pub notes: Vec<String>,
    contraction: OnceLock<Contraction>,
    pub certificate: OnceLock<Result<crate::Certificate, crate::certificate::Refusal>>,
}

impl<'a> Run<'a> {
    /// Measures, replays and diagnoses, each stage from the finished ones before it.
    pub fn new(
        log: &'a EventLog,
        schedule: &'a Schedule,
        options: &'a Options,
        setting: Setting,
    ) -> Result<Self, AuditError> {
        if schedule.updates().is_empty() {
            return Err(AuditError::NoUpdates { events: log.events().len() });
        }
        Contraction::check_length(schedule, options)?;
        let Setting { rule, naming, stepsize, notes } = setting;
        let mut notes = [log.notes(), &notes].concat();
        let graph = graph_of(log, schedule, options, &mut notes)?;
        let problem = problem_of(log, options, &mut notes)?;
        let measure = || {
            let (routes, augmented) = (Routes::new(schedule), AugmentedGraph::new(schedule));
            let weights = routes.weights::<f64>();
            (routes, augmented, weights, Waits::of(log, schedule), Counters::of(schedule))
        };
        let replayer = Replayer::new(log, schedule, &graph, rule, naming, options.rtol)?;
        let (replayed, (routes, augmented, weights, timing, counters)) =
            rayon::join(|| replayer.replay(log, &graph, stepsize, problem.as_ref()), measure);
        let (replayer, replay) = replayed?;
        notes.extend(replayer.notes(log, &replay, problem.as_ref()));
        let components = graph.components();
        let Declared { tau_min, tau_max, tau_delay } = options.declared;
        let evidence = Evidence {
            log,
            schedule,
            graph: &graph,
            components: &components,
            setup: &replayer.setup(stepsize, problem.as_ref()),
            names_rule: naming == Naming::Rule,
            is_asyspa: replayer.is_asyspa,
            turns: &replayer.turns,
            replayed: &replay,
            timing: &timing,
            counters: &counters,
            schedule_weights: &weights,
            limits: TimeLimits { tau_min, tau_max, tau_delay },
        };
        let findings = asyspa_findings::diagnose(&evidence)
            .into_iter()
            .map(|found| Finding::of(found, log, schedule))
            .collect();
        let lightest = (0..weights.len()).min_by(|&a, &b| weights[a].total_cmp(&weights[b])).unwrap_or(0);
        let observed = Observed::of(schedule, &timing, &counters, weights[lightest]);
        let mut run = Self {
            bounds: Bounds::of(&observed, schedule),
            step_sums: StepSums::of(schedule, &replay.steps),
            ignores_counter: replayer.is_naive() && !replay.steps.is_empty() && counters.jump.value > 1,
            contraction: OnceLock::new(),
            certificate: OnceLock::new(),
            descent: Err("It is not measured yet."),
            log,
            schedule,
            options,
            routes,
            augmented,
            graph,
            components,
            stepsize,
            problem,
            timing,
            counters,
            weights,
            lightest,
            observed,
            replayer,
            replay,
            findings,
            notes,
        };
        run.descent = Descent::of(&run)?;
        Ok(run)
    }

    /// How fast the run mixes. It is measured on first use.
    pub fn contraction(&self) -> &Contraction {
        // Not `get_or_init`: the measurement uses rayon, which may run another caller on this thread.
        match self.contraction.get() {
            Some(contraction) => contraction,
            None => {
                let contraction = Contraction::of(self);
                self.contraction.get_or_init(|| contraction)
            }
        }
    }

    pub fn name(&self, node: usize) -> &str {
        &self.log.names()[node]
    }

    /// The node of an update.
    pub fn node_of(&self, update: usize) -> usize {
        self.schedule.updates()[update].node()
    }

    /// Whether an update is followed by a send to each of its node's out-neighbours.
    #[inline]
    pub fn broadcasts_fully(&self, update: usize) -> bool {
        asyspa_measure::broadcasts_fully(self.schedule, &self.graph, update)
    }

    pub fn place_of_update(&self, update: usize) -> Place {
        Place::of_update(self.log, self.schedule, update)
    }

    /// The send of a message, at the instant of its broadcast.
    pub fn place_of_message(&self, message: usize) -> Place {
        Place::of_message(self.log, self.schedule, message)
    }
}
