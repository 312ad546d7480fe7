//! A log with all that has been measured, replayed and found in it: what every claim looks at.

use std::ops::Deref;
use std::sync::OnceLock;

use asyspa_findings::{Evidence, TimeLimits};
use asyspa_linear::{LinearError, ObjectiveWeights};
use asyspa_log::{EventLog, Schedule};
use asyspa_measure::StepSums;
use asyspa_model::Stepsize;
use asyspa_problems::Problem;
use asyspa_replay::Replayed;
use rayon::prelude::*;

use crate::certificate::Refusal;
use crate::measure::{Measures, lazily};
use crate::rates::Descent;
use crate::replayer::Replayer;
use crate::setting::{Naming, Setting, graph_of, problem_of};
use crate::walk::Moments;
use crate::{AuditError, Certificate, ChannelSchedule, Contraction, Declared, Finding, Options};

/// It derefs to the measures of its whole schedule, with all the rule's phases and channels.
pub(crate) struct Run<'a> {
    pub whole: Measures<'a>,
    /// Each channel, with its own measures unless they are those of the whole.
    pub channels: Vec<(&'a ChannelSchedule<'a>, Option<Measures<'a>>)>,
    pub components: Vec<Vec<usize>>,
    pub stepsize: Option<Stepsize>,
    pub problem: Option<Problem>,
    /// The rule, and the means to replay the log again.
    pub replayer: Replayer<'a>,
    pub replay: Replayed,
    pub moments: Moments,
    /// Whether each node takes ρ at its own count, where Algorithm 2's steps would differ.
    pub ignores_counter: bool,
    pub step_sums: Option<StepSums>,
    /// What the probe showed, if a finding depends on it.
    pub objective: Option<Result<ObjectiveWeights, LinearError>>,
    pub findings: Vec<Finding>,
    pub notes: Vec<String>,
    pub descent: OnceLock<Result<Descent, &'static str>>,
    pub certificate: OnceLock<Result<Certificate, Refusal>>,
}

impl<'a> Deref for Run<'a> {
    type Target = Measures<'a>;

    fn deref(&self) -> &Measures<'a> {
        &self.whole
    }
}

impl<'a> Run<'a> {
    /// Hands `judge` the run of a log. Returns what that gives, and the log's schedule.
    pub fn with<T>(
        log: &EventLog,
        options: &Options,
        judge: impl FnOnce(Run<'_>) -> Result<T, AuditError>,
    ) -> Result<(T, Schedule), AuditError> {
        Self::with_work(log, options, |_| (), judge)
    }

    /// The same, with `work` on each channel's measures done while the log is replayed.
    pub fn with_work<T>(
        log: &EventLog,
        options: &Options,
        work: fn(&Measures<'_>),
        judge: impl FnOnce(Run<'_>) -> Result<T, AuditError>,
    ) -> Result<(T, Schedule), AuditError> {
        let (setting, schedule) = Setting::with_schedule(log, options)?;
        Contraction::check_length(&schedule, options)?;
        let channels = OnceLock::new();
        let judged = judge(Run::new(log, &schedule, &channels, options, setting, work)?)?;
        drop(channels);
        Ok((judged, schedule))
    }

    /// Measures, replays and diagnoses, each stage from the finished ones before it.
    /// `channels` is an empty place for what the run borrows.
    fn new<'s: 'a>(
        log: &'a EventLog,
        schedule: &'s Schedule,
        channels: &'a OnceLock<Vec<ChannelSchedule<'s>>>,
        options: &'a Options,
        setting: Setting,
        work: fn(&Measures<'_>),
    ) -> Result<Self, AuditError> {
        let Setting { rule, naming, stepsize, notes } = setting;
        let mut notes = [log.notes(), &notes].concat();
        let graph = graph_of(log, schedule, options, &mut notes)?;
        let problem = problem_of(log, options, &mut notes)?;
        let replayer = Replayer::new(log, schedule, &graph, rule.clone(), naming, options.rtol)?;
        let measure = || {
            let channels = channels.get_or_init(|| ChannelSchedule::all(log, &rule, schedule, &mut notes));
            let of_channel = |channel: &'a ChannelSchedule<'a>| {
                (channel, Measures::of_channel(log, schedule, channel, options))
            };
            let channels: Vec<_> = channels.iter().map(of_channel).collect();
            let whole = Measures::of(log, schedule, graph.clone(), options);
            channels.par_iter().for_each(|(_, own)| work(own.as_ref().unwrap_or(&whole)));
            (whole, channels)
        };
        let replay = || {
            let (replayer, replay, moments) = replayer.replay(log, &graph, stepsize, problem.as_ref())?;
            let objective = (!replayer.is_asyspa).then(|| replayer.probe(&replay, stepsize)).flatten();
            Ok::<_, AuditError>((replayer, replay, moments, objective))
        };
        let (replayed, (whole, channels)) = rayon::join(replay, measure);
        let (replayer, replay, moments, objective) = replayed?;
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
            timing: &whole.timing,
            counters: &whole.counters,
            schedule_weights: &whole.weights,
            objective: objective.as_ref().and_then(|probed| probed.as_ref().ok()),
            smoothness: options.function_class.smoothness,
            limits: TimeLimits { tau_min, tau_max, tau_delay },
        };
        let findings = asyspa_findings::diagnose(&evidence).into_iter();
        let findings = findings.map(|found| Finding::of(found, log, schedule)).collect();
        Ok(Self {
            step_sums: StepSums::of(schedule, &replay.steps),
            ignores_counter: replayer.is_naive() && !replay.steps.is_empty() && whole.counters.jump.value > 1,
            descent: OnceLock::new(),
            certificate: OnceLock::new(),
            whole,
            channels,
            components,
            stepsize,
            problem,
            replayer,
            replay,
            moments,
            objective,
            findings,
            notes,
        })
    }

    /// The measures of the channel that Lemma 2 is checked on: the first that is pushed, or else the first.
    pub fn mixing(&self) -> &Measures<'a> {
        self.channels.first().and_then(|(_, own)| own.as_ref()).unwrap_or(&self.whole)
    }

    /// Whether that channel is pushed, so that its matrices are column-stochastic.
    pub fn pushes(&self) -> bool {
        self.channels.first().is_some_and(|(channel, _)| channel.reversed.is_none())
    }

    /// The progress towards the optimum, or a sentence on why it is not known.
    pub fn descent(&self) -> Result<&Descent, &'static str> {
        let measure = || Descent::of(self).unwrap_or(Err("The log's vectors cannot be read back."));
        lazily(&self.descent, measure).as_ref().map_err(|missing| *missing)
    }
}
