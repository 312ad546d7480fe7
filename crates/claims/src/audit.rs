//! The whole audit of one log.

use asyspa_log::{EventLog, Schedule};
use asyspa_model::Figure;
use asyspa_rule::Rule;
use rayon::prelude::*;
use serde::Serialize;

use crate::run::Run;
use crate::setting::Setting;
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
    /// A bound on f − f* at one point, where the log has gradients and the constants of f are known.
    pub certificate: Option<crate::Certificate>,
    /// Each node's sum of steps over the mean sum; empty when the log does not give the steps.
    #[serde(serialize_with = "as_map")]
    pub step_weights: Vec<(String, f64)>,
    /// Both forms of each statement that a log can speak to.
    pub claims: Vec<Claim>,
    /// What went wrong, root cause first.
    pub findings: Vec<Finding>,
    /// What was inferred, skipped or sampled.
    pub notes: Vec<String>,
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

/// A node's weight and counter, as the schedule gives them.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FinalState {
    /// The weight y_i.
    pub y: f64,
    /// The counter l_i.
    pub l: u64,
}

/// Audits one run. The result is the same for any number of threads.
pub fn audit(log: &EventLog, options: &Options) -> Result<Audit, AuditError> {
    let (setting, schedule) = Setting::with_schedule(log, options)?;
    let run = Run::new(log, &schedule, options, setting)?;
    let outcomes: Vec<_> = claims::ALL.par_iter().filter_map(|claim| claim.check_log(&run)).collect();
    let (mut claims, mut figures) = (Vec::new(), Vec::new());
    for outcome in outcomes {
        let outcome = outcome?;
        claims.extend(outcome.claims);
        figures.extend(outcome.figures);
    }
    let names = log.names();
    let final_state = |(node, last): (usize, &Option<usize>)| {
        let state = FinalState { y: run.weights[(*last)?], l: run.counters.after((*last)?) };
        Some((names[node].clone(), state))
    };
    let named = |component: &Vec<usize>| component.iter().map(|&node| names[node].clone()).collect();
    Ok(Audit {
        format: 1,
        summary: Summary::of(&run, &claims),
        rule: run.replayer.rule.clone(),
        constants: run.replayer.rule.constants().to_vec(),
        unused_fields: run.replayer.unused_fields(log),
        assumptions: Assumptions {
            strongly_connected: run.components.len() == 1,
            components: run.components.iter().map(named).collect(),
            links: run.graph.edges().count(),
            declared: options.declared,
        },
        observed: run.observed,
        bounds: run.bounds,
        final_states: run.timing.last_updates.iter().enumerate().filter_map(final_state).collect(),
        contraction: run.contraction().clone(),
        certificate: run.certificate()?.clone().ok(),
        step_weights: names
            .iter()
            .cloned()
            .zip(run.step_sums.iter().flat_map(|sums| sums.weights()))
            .collect(),
        claims,
        notes: run.notes.iter().cloned().chain(run.certificate_note()?).collect(),
        findings: run.findings,
        figures,
        schedule,
    })
}

/// Checks both forms of the one statement `id`, which costs less than a whole [`audit`].
pub fn check(id: &str, log: &EventLog, options: &Options) -> Result<Vec<Claim>, AuditError> {
    let (setting, schedule) = Setting::with_schedule(log, options)?;
    let run = Run::new(log, &schedule, options, setting)?;
    let definition = claims::ALL.iter().find(|claim| claim.statement.id == id);
    let outcome = definition.and_then(|claim| claim.check_log(&run));
    Ok(outcome.ok_or_else(|| AuditError::UnknownClaim(id.to_owned()))??.claims)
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
