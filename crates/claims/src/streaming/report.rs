//! What an audit in one pass found.

use asyspa_findings::Pass;
use asyspa_log::LogStream;
use asyspa_model::words::{count, list};
use asyspa_stream::Measures;
use serde::Serialize;

use super::start::Start;
use crate::coverage::Coverage;
use crate::{Bounds, Finding, Observed, Options, Summary};

/// What only an audit of the whole log gives.
const LEFT_OUT: [&str; 7] = [
    "the verdicts on the paper's claims",
    "the certificates",
    "the plots",
    "objective_weights with uneven-steps and biased-mixing",
    "the search for another rule that fits",
    "the cause of a divergence",
    "a node that pauses and resumes",
];

/// Everything that one pass found. It serializes as its JSON report, whose fields are those of an
/// [`Audit`](crate::Audit) with the same names.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct StreamAudit {
    /// The version of the report's format.
    pub format: u32,
    /// The outcome, in counts and in words.
    pub summary: Summary,
    /// The name of the rule.
    pub rule: String,
    /// Whether the log was read to its end.
    pub complete: bool,
    /// What was measured.
    pub observed: Observed,
    /// Lemma 1's bounds, from the observed times.
    pub bounds: Bounds,
    /// How fast the run mixes.
    pub contraction: StreamContraction,
    /// What went wrong, root cause first, with the final counts.
    pub findings: Vec<Finding>,
    /// What one pass does not give.
    pub left_out: Vec<&'static str>,
    /// What was inferred, skipped or sampled.
    pub notes: Vec<String>,
    /// Whether the run is one of AsySPA, whose counters l then mean something.
    #[serde(skip)]
    pub follows_asyspa: bool,
}

/// The part of a [`Contraction`](crate::Contraction) that one pass gives.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct StreamContraction {
    /// λ̂: the factor by which disagreement shrinks in each instant.
    pub lambda_observed: Option<f64>,
}

impl StreamAudit {
    pub(super) fn of(
        pass: &Pass<'_>,
        start: &Start,
        log: &LogStream,
        options: &Options,
        findings: Vec<Finding>,
    ) -> Self {
        let (measures, setup, merge) = (pass.measures(), pass.setup(), pass.merge());
        let observed = observed(measures);
        let meta = start.meta.clone().unwrap_or_default();
        let coverage = Coverage {
            rule: setup.rule,
            naming: start.setting.naming,
            tallies: pass.tallies(),
            logged: pass.logged(),
            per_phase: measures.per_phase.clone(),
            observed: &observed,
            has_values: (0..setup.rule.variables().len()).any(|variable| merge.logs(variable)),
            has_stepsize: setup.stepsize.is_some(),
            has_problem: setup.problem.is_some(),
            lacks_ids: observed.messages > 0 && !merge.has_ids(),
            meta: &meta,
        };
        let mut notes = [log.notes(), start.setting.notes.clone()].concat();
        notes.extend(setup.precision.describe().filter(|_| coverage.has_values));
        if setup.gradient_stride > 1 {
            notes.push(format!(
                "The gradient is costly, so one in {} of each node's was checked.",
                setup.gradient_stride
            ));
        }
        let silent: Vec<usize> =
            (0..observed.nodes).filter(|&node| merge.rows(node).unsent > 0 && !log.has_ended()).collect();
        if !silent.is_empty() {
            notes.push(format!(
                "The sends of {} are not logged yet, by {}. The updates that use them were not replayed.",
                count(silent.iter().map(|&node| merge.rows(node).unsent as usize).sum(), "received message"),
                list(silent.iter().map(|&node| format!("node {}", merge.names()[node]))),
            ));
        }
        if log.meta().is_some_and(|last| {
            (&last.rule, last.stepsize, &last.problem) != (&meta.rule, meta.stepsize, &meta.problem)
        }) {
            notes.push("A meta line that came after the audit had begun was not used.".to_owned());
        }
        let are_times_sound = measures.first_split.is_none() && measures.early.is_none();
        Self {
            format: 1,
            summary: Summary::new(&findings, &[], &coverage, &options.require),
            rule: setup.rule.name().to_owned(),
            complete: log.has_ended(),
            bounds: Bounds::of(&observed, are_times_sound),
            contraction: StreamContraction { lambda_observed: measures.observed_rate() },
            left_out: LEFT_OUT.into(),
            follows_asyspa: start.is_asyspa(),
            observed,
            findings,
            notes,
        }
    }
}

fn observed(measures: &Measures) -> Observed {
    let [tau_min, tau_max, tau_delay] =
        [measures.tau_min, measures.tau_max, measures.tau_delay].map(|e| Some(e?.value.0));
    Observed {
        nodes: measures.nodes.len(),
        updates: measures.updates as usize,
        instants: measures.instants,
        messages: measures.messages as usize,
        tau_min,
        tau_max,
        tau_delay,
        b1: measures.b1,
        b2: measures.b2,
        b: measures.b,
        l_spread: measures.l_spread,
        l_jump: measures.l_jump,
        y_min: measures.y_min(),
    }
}
