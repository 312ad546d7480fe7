//! The whole audit of one log.

use asyspa_linear::LinearError;
use asyspa_log::{EventLog, Schedule};
use asyspa_model::Figure;
use asyspa_rule::Rule;
use rayon::prelude::*;
use serde::Serialize;

use crate::coverage::Coverage;
use crate::run::Run;
use crate::{AuditError, Bounds, Claim, Contraction, Declared, Finding, Observed, Options, Summary, claims};

/// Everything that an audit found. It serializes as the JSON report.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Audit {
    /// The version of the report's format.
    pub format: u32,
    /// The outcome, in counts and in words.
    pub summary: Summary,
    /// The rule that the values were checked against. The JSON has its name.
    #[serde(serialize_with = "by_name")]
    pub rule: Rule,
    /// The values of the rule's constants.
    #[serde(serialize_with = "as_map")]
    pub constants: Vec<(String, f64)>,
    /// The logged fields that the rule does not read.
    pub unused_fields: Vec<String>,
    /// The graph, and the limits that were declared.
    pub assumptions: Assumptions,
    /// What was measured.
    pub observed: Observed,
    /// Lemma 1's bounds, from the observed times.
    pub bounds: Bounds,
    /// The computed state of each node that updates, at its last update.
    #[serde(rename = "final", serialize_with = "as_map")]
    pub final_states: Vec<(String, FinalState)>,
    /// How fast the run mixes, beside Lemma 2's constants.
    pub contraction: Contraction,
    /// The rates of each of the rule's channels. The first is the one that `contraction` describes.
    pub channels: Vec<ChannelRates>,
    /// A bound on f − f* at one point, where the log has gradients and the constants of f are known.
    pub certificate: Option<crate::Certificate>,
    /// Each node's sum of steps over the mean sum; empty when the log does not give the steps.
    #[serde(serialize_with = "as_map")]
    pub step_weights: Vec<(String, f64)>,
    /// The w of the sum Σ wᵢfᵢ that the run minimizes, with a mean of 1; `None` where that is not known.
    #[serde(serialize_with = "as_optional_map")]
    pub objective_weights: Option<Vec<(String, f64)>>,
    /// Both forms of each statement that a log can speak to.
    pub claims: Vec<Claim>,
    /// What went wrong, root cause first.
    pub findings: Vec<Finding>,
    /// What was inferred, skipped or sampled.
    pub notes: Vec<String>,
    /// Whether the run is one of AsySPA, whose counters l then mean something.
    #[serde(skip)]
    pub follows_asyspa: bool,
    /// The plots.
    #[serde(skip)]
    pub figures: Vec<Figure>,
    /// The log's updates and messages.
    #[serde(skip)]
    pub schedule: Schedule,
}

/// How a run stands to the paper's assumptions on its graph and its timing.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Assumptions {
    /// Assumption 1(a).
    pub strongly_connected: bool,
    /// The nodes of each strongly connected component.
    pub components: Vec<Vec<String>>,
    /// The number of links.
    pub links: usize,
    /// The limits that the run was checked against.
    pub declared: Declared,
}

/// How fast the variables of one channel mix.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ChannelRates {
    /// `None` in a rule without `[channels]`.
    pub channel: Option<String>,
    /// `push`, with column-stochastic matrices, or `pull` or `latest`, with row-stochastic ones.
    pub mixing: &'static str,
    /// The variables that are mixed so.
    pub variables: Vec<String>,
    /// As in [`Contraction`], for each instant of the updates that read this channel.
    pub lambda_observed: Option<f64>,
    /// As in [`Contraction`].
    pub certified_rate: Option<f64>,
    /// As in [`Contraction`].
    pub certificate_block: Option<usize>,
}

/// A node's weight and counter, as the schedule gives them.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FinalState {
    /// The weight y_i; NaN under a rule that pushes nothing.
    pub y: f64,
    /// The counter l_i.
    pub l: u64,
}

/// Beyond this many updates, AsySPA's objective is read off its sums of steps, which the probe tends to.
const PROBED_UPDATES: usize = 50_000;

/// Audits one run. The result is the same for any number of threads.
pub fn audit(log: &EventLog, options: &Options) -> Result<Audit, AuditError> {
    let (audit, schedule) = Run::with_work(log, options, |measures| _ = measures.contraction(), Audit::of)?;
    Ok(Audit { schedule, ..audit })
}

/// Checks both forms of the one statement `id`, which costs less than a whole [`audit`].
pub fn check(id: &str, log: &EventLog, options: &Options) -> Result<Vec<Claim>, AuditError> {
    let definition = claims::ALL.iter().find(|claim| claim.statement.id == id);
    let judge = |run: Run<'_>| {
        let outcome = definition.and_then(|claim| claim.check_log(&run));
        Ok(outcome.ok_or_else(|| AuditError::UnknownClaim(id.to_owned()))??.claims)
    };
    Ok(Run::with(log, options, judge)?.0)
}

impl Audit {
    /// All but the schedule, which the run borrows.
    fn of(mut run: Run<'_>) -> Result<Self, AuditError> {
        // Several claims share each of these, and none should wait for it or repeat it.
        let (objective, (certificate, _)) = rayon::join(
            || objective_weights(&run),
            || rayon::join(|| run.certificate().cloned(), || run.follows_asyspa() && run.descent().is_ok()),
        );
        let outcomes: Vec<_> = claims::ALL.par_iter().filter_map(|claim| claim.check_log(&run)).collect();
        let (mut claims, mut figures) = (Vec::new(), Vec::new());
        for outcome in outcomes {
            let outcome = outcome?;
            claims.extend(outcome.claims);
            figures.extend(outcome.figures);
        }
        let (names, mixing) = (run.log.names(), run.mixing());
        let by_name = |values: Vec<f64>| names.iter().cloned().zip(values).collect::<Vec<_>>();
        let weight =
            |update: Option<usize>| update.filter(|_| run.pushes()).map_or(f64::NAN, |at| mixing.weights[at]);
        let final_state = |(node, last): (usize, &Option<usize>)| {
            let state =
                FinalState { y: weight(mixing.timing.last_updates[node]), l: run.counters.after((*last)?) };
            Some((names[node].clone(), state))
        };
        let named = |component: &Vec<usize>| component.iter().map(|&node| names[node].clone()).collect();
        let unknown = objective.as_ref().err().cloned().flatten();
        Ok(Self {
            format: 1,
            summary: Summary::new(&run.findings, &claims, &Coverage::of(&run), &run.options.require),
            rule: run.replayer.rule.clone(),
            constants: run.replayer.rule.constants().to_vec(),
            unused_fields: run.replayer.unused_fields(run.log),
            assumptions: Assumptions {
                strongly_connected: run.components.len() == 1,
                components: run.components.iter().map(named).collect(),
                links: run.graph.edges().count(),
                declared: run.options.declared,
            },
            observed: Observed { y_min: weight(Some(mixing.lightest)), ..run.observed },
            bounds: run.bounds,
            final_states: run.timing.last_updates.iter().enumerate().filter_map(final_state).collect(),
            contraction: mixing.contraction().clone(),
            channels: rates(&run),
            certificate: certificate?.ok(),
            step_weights: by_name(run.step_sums.iter().flat_map(|sums| sums.weights()).collect()),
            objective_weights: objective.ok().map(by_name),
            claims,
            notes: run.notes.iter().cloned().chain(run.certificate_note()?).chain(unknown).collect(),
            follows_asyspa: run.follows_asyspa(),
            findings: std::mem::take(&mut run.findings),
            figures,
            schedule: Schedule::default(),
        })
    }
}

/// The weights, or else the note that their absence needs.
fn objective_weights(run: &Run<'_>) -> Result<Vec<f64>, Option<String>> {
    let note = |error: &LinearError| format!("Which objective the run minimizes is unknown: {error}.");
    match &run.objective {
        Some(probed) => {
            probed.as_ref().map(|probed| probed.weights.clone()).map_err(|error| Some(note(error)))
        }
        None if !run.replayer.is_asyspa || run.replay.mismatches() > 0 => Err(None),
        None if run.observed.updates > PROBED_UPDATES => {
            run.step_sums.as_ref().map(|sums| sums.weights()).ok_or(None)
        }
        None => {
            run.replayer.probe(&run.replay, run.stepsize).and_then(Result::ok).map(|w| w.weights).ok_or(None)
        }
    }
}

fn rates(run: &Run<'_>) -> Vec<ChannelRates> {
    let rates = run.channels.iter().map(|(channel, own)| {
        let contraction = own.as_ref().unwrap_or(&run.whole).contraction();
        ChannelRates {
            channel: channel.name.clone(),
            mixing: channel.mixer.name(),
            variables: channel.variables.clone(),
            lambda_observed: contraction.lambda_observed,
            certified_rate: contraction.certified_rate,
            certificate_block: contraction.certificate_block,
        }
    });
    rates.collect()
}

fn as_optional_map<S: serde::Serializer>(
    pairs: &Option<Vec<(String, f64)>>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    match pairs {
        Some(pairs) => as_map(pairs, serializer),
        None => serializer.serialize_none(),
    }
}

fn by_name<S: serde::Serializer>(rule: &Rule, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(rule.name())
}

fn as_map<S: serde::Serializer>(
    pairs: &[(String, impl Serialize)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(name, value)| (name, value)))
}
