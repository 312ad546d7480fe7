//! What a log says about its own run.

use asyspa_model::{Stepsize, Topology};

/// The version of the log format that this release writes, and the highest that it reads.
pub(crate) const FORMAT: u64 = 1;

/// The fields of a log's `meta` line.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Meta {
    /// The algorithm's name, such as `asyspa`, `synspa` or `naive`.
    pub algorithm: Option<String>,
    /// The stepsize ρ.
    pub stepsize: Option<Stepsize>,
    /// The graph that the run was meant to use.
    pub graph: Option<DeclaredGraph>,
    /// The objective, as `asyspa-problems` describes one.
    pub problem: Option<serde_json::Value>,
    /// The rule that the run follows: a name, or the rule itself as an object.
    pub rule: Option<serde_json::Value>,
    /// Values for the rule's constants.
    pub constants: Vec<(String, f64)>,
    /// The tensors that a logged vector is made of, in order, each with its number of coordinates.
    pub tensors: Vec<(String, usize)>,
    /// Whether the logged vectors hold only some of the model's coordinates.
    pub sampled: bool,
}

/// The graph that a run was meant to use.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum DeclaredGraph {
    /// A family such as `"ring:2"`, on the log's nodes in natural order.
    Family(Topology),
    /// Edges `[from, to]` by node name.
    Edges(Vec<(String, String)>),
}
