//! What an audit can be told beyond the log.

use asyspa_log::DeclaredGraph;
use asyspa_model::{Stepsize, Time};
use asyspa_problems::Problem;
use asyspa_rule::Rule;

/// What an audit can be told beyond the log. Each setting overrides the log's `meta` line.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// The algorithm's name: `asyspa`, `synspa` or `naive`.
    pub algorithm: Option<String>,
    /// The algorithm as equations. Without one, here or in the log, the run is taken for AsySPA.
    pub rule: Option<Rule>,
    /// Values for the rule's constants.
    pub constants: Vec<(String, f64)>,
    /// Variables that must have been checked for the audit to pass.
    pub require: Vec<String>,
    /// The stepsize ρ, to check each step against.
    pub stepsize: Option<Stepsize>,
    /// The graph that the run was meant to use.
    pub graph: Option<DeclaredGraph>,
    /// The objective, to check the gradients and the theorems.
    pub problem: Option<Problem>,
    /// The limits that the system was meant to keep to.
    pub declared: Declared,
    /// The relative error of a logged value, in place of the one inferred from its digits.
    pub rtol: Option<f64>,
    /// Measure Φ(k,t) at every pair (k,t), and not at a sample.
    pub exhaustive: bool,
    /// The instants in a block of the certificate of contraction, in place of a chosen number.
    pub block: Option<usize>,
    /// What is known of every f_i, for the accuracy certificate. It overrides the problem's constants.
    pub function_class: crate::FunctionClass,
}

/// The limits of the paper's Assumptions 2 and 3 that a system was meant to keep to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Declared {
    /// The least time between two updates of a node.
    pub tau_min: Option<Time>,
    /// The most time between two updates of a node.
    pub tau_max: Option<Time>,
    /// The most time from an update to the arrival of its messages.
    pub tau_delay: Option<Time>,
}
