//! The measured quantities that a conjecture may name.

use asyspa_claims::Audit;
use asyspa_model::Digraph;

/// Reads one quantity off an audit; `None` where the log has no instance of it.
pub(crate) type Measure = fn(&Audit) -> Option<f64>;

pub(crate) const QUANTITIES: &[(&str, Measure)] = &[
    ("nodes", |audit| Some(audit.observed.nodes as f64)),
    ("links", |audit| Some(audit.assumptions.links as f64)),
    ("diameter", |audit| Some(graph(audit)?.diameter()? as f64)),
    ("out_degree", |audit| {
        let graph = graph(audit)?;
        Some((0..graph.nodes()).map(|node| graph.out_neighbours(node).len()).max()? as f64)
    }),
    ("updates", |audit| Some(audit.observed.updates as f64)),
    ("instants", |audit| Some(audit.observed.instants as f64)),
    ("messages", |audit| Some(audit.observed.messages as f64)),
    ("tau_min", |audit| Some(audit.observed.tau_min?.seconds())),
    ("tau_max", |audit| Some(audit.observed.tau_max?.seconds())),
    ("tau_delay", |audit| Some(audit.observed.tau_delay?.seconds())),
    ("b1", |audit| Some(audit.observed.b1? as f64)),
    ("b2", |audit| Some(audit.observed.b2? as f64)),
    ("b", |audit| Some(audit.observed.b? as f64)),
    ("window", |audit| {
        let mut forms = audit.claims.iter().filter(|claim| claim.id == "counter-spread");
        forms.find_map(|claim| claim.details.get("window"))?.as_f64()
    }),
    ("l_spread", |audit| Some(audit.observed.l_spread as f64)),
    ("l_jump", |audit| Some(audit.observed.l_jump as f64)),
    ("y_min", |audit| Some(audit.observed.y_min)),
    ("lambda_observed", |audit| audit.contraction.lambda_observed),
];

fn graph(audit: &Audit) -> Option<Digraph> {
    Digraph::new(audit.schedule.nodes(), audit.schedule.links().iter().copied()).ok()
}
