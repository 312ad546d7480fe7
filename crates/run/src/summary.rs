//! What `simulate` and `run` report.

use std::fmt;

use asyspa_files::escape;
use asyspa_model::words::{count, digits, number, point};
use asyspa_problems::Objective;
use asyspa_rule::Rule;
use serde::{Serialize, Serializer};

use crate::watch::worse;
use crate::{Fault, Fired, Node, Outcome, Plan, Reference, RuleOutcome, Stop};

/// The result of a run, as JSON or as text. A value that is unknown or not finite is JSON's `null`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct RunSummary {
    format: u32,
    /// The algorithm's name, or `rule`.
    pub algorithm: &'static str,
    /// The name of the rule that was simulated.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rule: Option<String>,
    /// The problem's kind.
    pub problem: String,
    /// The number of nodes.
    pub nodes: usize,
    /// The stepsize ρ.
    pub stepsize: asyspa_model::Stepsize,
    /// Why the run ended.
    #[serde(serialize_with = "stop_name")]
    pub stop: Stop,
    /// The updates of all nodes together.
    pub updates: u64,
    /// The messages sent to other nodes.
    pub messages: u64,
    /// Under a rule, the messages that lossy links dropped.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lost: Option<u64>,
    /// The real time that training took.
    pub seconds: f64,
    /// The simulated time of the last update.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub virtual_seconds: Option<f64>,
    /// Whether some node's z is not finite.
    pub diverged: bool,
    /// The worst node's f − f*.
    pub gap: Option<f64>,
    /// f − f* at the model, divided by `samples` where there is a data set.
    pub averaged_error: Option<f64>,
    /// f at the model.
    pub f: f64,
    /// The optimal value.
    pub f_star: Option<f64>,
    /// A proven bound on the error of `f_star`.
    pub f_star_gap: Option<f64>,
    /// The rows of the data set.
    pub samples: Option<usize>,
    /// The injected fault.
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "fault_fields")]
    pub fault: Option<(Fault, Option<Fired>)>,
    /// What was skipped or assumed on the way.
    pub notes: Vec<String>,
    /// Each node's number of updates.
    #[serde(serialize_with = "by_node")]
    pub node_updates: Vec<u64>,
    /// A minimizer.
    pub optimum: Option<Vec<f64>>,
    /// The result as one point: [`Outcome::model`].
    pub model: Vec<f64>,
    /// Each node's estimate at its last update.
    #[serde(serialize_with = "by_node")]
    pub z: Vec<Vec<f64>>,
}

impl RunSummary {
    /// Measures a real run. `total` gives f at a point, and is called in the same order on every
    /// MPI rank.
    pub fn new(plan: &Plan, outcome: &Outcome, reference: &Reference, total: impl Fn(&[f64]) -> f64) -> Self {
        let outcome = RuleOutcome {
            estimates: outcome.nodes.iter().map(|node| node.z().to_vec()).collect(),
            model: outcome.model.clone(),
            node_updates: outcome.nodes.iter().map(Node::updates).collect(),
            messages: outcome.messages,
            lost: 0,
            time: outcome.time,
            stop: outcome.stop,
            fault: outcome.fault,
        };
        Self::measure(plan, outcome, reference, total)
    }

    /// Measures a simulated run of `rule`.
    pub fn of_rule(plan: &Plan, rule: &Rule, outcome: RuleOutcome, reference: &Reference) -> Self {
        let (rule, lost) = (Some(rule.name().to_owned()), Some(outcome.lost));
        Self {
            algorithm: "rule",
            rule,
            lost,
            ..Self::measure(plan, outcome, reference, |x| reference.problem.total(x))
        }
    }

    fn measure(
        plan: &Plan,
        outcome: RuleOutcome,
        reference: &Reference,
        total: impl Fn(&[f64]) -> f64,
    ) -> Self {
        let Reference { problem, optimum } = reference;
        let gap = |x: &[f64]| {
            // Only rank 0 knows f*, but every rank must add its part of f.
            let value = problem.samples().map(|_| total(x));
            reference.gap_given(x, || value.unwrap_or(f64::NAN))
        };
        let f = total(&outcome.model);
        Self {
            format: 1,
            algorithm: plan.algorithm.name(),
            rule: None,
            lost: None,
            problem: problem.spec().kind().to_owned(),
            nodes: plan.nodes(),
            stepsize: plan.stepsize,
            stop: outcome.stop,
            updates: outcome.node_updates.iter().sum(),
            messages: outcome.messages,
            seconds: outcome.time.seconds(),
            virtual_seconds: None,
            diverged: outcome.estimates.iter().flatten().any(|entry| !entry.is_finite()),
            gap: outcome.estimates.iter().filter_map(|z| gap(z)).reduce(worse),
            averaged_error: reference.gap_given(&outcome.model, || f).map(|gap| reference.averaged(gap)),
            f,
            f_star: optimum.as_ref().map(|optimum| optimum.value),
            f_star_gap: optimum.as_ref().map(|optimum| optimum.certified_gap),
            samples: problem.samples(),
            fault: None,
            notes: Vec::new(),
            node_updates: outcome.node_updates,
            optimum: optimum.as_ref().map(|optimum| optimum.point.clone()),
            model: outcome.model,
            z: outcome.estimates,
        }
    }

    /// Marks the run as a simulation that took `seconds` of real time.
    #[must_use]
    pub fn simulated(self, seconds: f64) -> Self {
        Self { virtual_seconds: Some(self.seconds), seconds, ..self }
    }

    fn rows(&self) -> Vec<(&'static str, String)> {
        let time = match self.virtual_seconds {
            Some(simulated) => format!("{} s simulated, in {} s", number(simulated), number(self.seconds)),
            None => format!("{} s", number(self.seconds)),
        };
        let lost = self.lost.filter(|&lost| lost > 0).map(|lost| format!(", {lost} of them lost"));
        let mut rows = vec![
            (
                "updates",
                format!("{}, with {} messages{}", self.updates, self.messages, lost.unwrap_or_default()),
            ),
            ("time", time),
            ("stopped", self.stop_in_words().to_owned()),
        ];
        rows.extend(self.fault.map(|(fault, fired)| ("fault", fault.story(fired))));
        let or_weight = if self.rule.is_none() { " or a larger --min-weight" } else { "" };
        rows.extend(self.diverged.then(|| ("diverged", format!("try a smaller --stepsize{or_weight}"))));
        let unknown = || "unknown, without a reference optimum".to_owned();
        rows.push((
            "gap",
            self.gap.map_or_else(unknown, |gap| format!("{} (f − f* at the worst node)", number(gap))),
        ));
        if let Some((error, samples)) = self.averaged_error.zip(self.samples) {
            rows.push(("error", format!("{} (f − f* at the model, over {samples} rows)", number(error))));
        }
        let best = self.f_star.map(|best| format!(", against f* = {}", digits(best, 10)));
        rows.push(("f", format!("{} at the model{}", digits(self.f, 10), best.unwrap_or_default())));
        rows.push(("model", point(&self.model, 6)));
        rows.extend(self.optimum.as_deref().map(|optimum| ("optimum", point(optimum, 6))));
        rows
    }

    fn stop_in_words(&self) -> &'static str {
        match self.stop {
            Stop::Updates => "after the planned updates",
            Stop::Time => "at the time limit",
            Stop::Observer => "at the target error",
            Stop::Interrupted => "on an interrupt; this is the result so far",
            Stop::Timetable => "at the end of the schedule",
            Stop::Stuck => {
                "early, because no node can update: all wait for weight or a message that will not come"
            }
        }
    }
}

impl fmt::Display for RunSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { problem, nodes, stepsize, .. } = self;
        let algorithm = escape::terminal(self.rule.as_deref().unwrap_or(self.algorithm));
        writeln!(f, "{algorithm} on {}, problem {problem}, stepsize {stepsize}", count(*nodes, "node"))?;
        self.rows().iter().try_for_each(|(label, text)| writeln!(f, "  {label:<9}{text}"))?;
        self.notes.iter().try_for_each(|note| writeln!(f, "note: {note}"))
    }
}

fn by_node<T: Serialize, S: Serializer>(values: &[T], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(values.iter().enumerate().map(|(node, value)| (node.to_string(), value)))
}

/// The only observer of a summarized run is the one that watches for the target.
fn stop_name<S: Serializer>(stop: &Stop, serializer: S) -> Result<S::Ok, S::Error> {
    if *stop == Stop::Observer { serializer.serialize_str("target") } else { serializer.collect_str(stop) }
}

/// Nodes are named as the audit's findings name them.
fn fault_fields<S: Serializer>(
    fault: &Option<(Fault, Option<Fired>)>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let fields = fault.map(|(fault, fired)| {
        serde_json::json!({
            "kind": fault.kind.name(),
            "fired": fired.is_some(),
            "node": fired.map(|fired| fired.node.to_string()),
            "peer": fired.and_then(|fired| fired.peer).map(|peer| peer.to_string()),
            "time": fired.map(|fired| fired.time),
            "update": fired.map(|fired| fired.update),
        })
    });
    fields.serialize(serializer)
}
