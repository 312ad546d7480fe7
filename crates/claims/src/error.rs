//! Why a log cannot be audited.

use asyspa_files::escape::quoted;
use asyspa_log::LogError;
use asyspa_rule::RuleError;

/// Why a log cannot be audited. Every message says what to change.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message shows what its fields mean")]
pub enum AuditError {
    #[error(transparent)]
    Log(#[from] LogError),
    #[error(transparent)]
    Rule(#[from] RuleError),
    #[error("the rule in the log's meta line is wrong: {0}")]
    LoggedRule(RuleError),
    #[error("{} cannot be required, since the rule has no such variable: it has {known}", quoted(.name))]
    UnknownVariable { name: String, known: String },
    #[error(
        "the log has {events} events and no update, so there is nothing to audit: log an `update` event for each step"
    )]
    NoUpdates { events: usize },
    #[error("the graph names node {0:?}, which the log never mentions: add its file, or correct the graph")]
    UnknownNode(String),
    #[error(
        "the problem has {summands} summands of dimension {dimension}, but the log has {nodes} nodes and \
         vectors of length {logged}: give the problem that this run solved, and every node's file"
    )]
    WrongProblem { summands: usize, dimension: usize, nodes: usize, logged: usize },
    #[error(
        "an exhaustive check takes at most {limit} instants, and the log has {instants}: drop --exhaustive, or cut the log"
    )]
    TooLongToExhaust { instants: usize, limit: usize },
    #[error("no claim about a log has the id {0:?}: `asyspa claims` lists them")]
    UnknownClaim(String),
    #[error("reducing a log to the generalized subgradient method needs {0}")]
    CannotReduce(&'static str),
    #[error(transparent)]
    Graph(#[from] asyspa_model::GraphError),
    #[error("the rule {0}")]
    UnknownChannel(String),
    #[error(transparent)]
    Matrices(#[from] asyspa_augmented::AugmentedError),
    #[error(transparent)]
    Linear(#[from] asyspa_linear::LinearError),
}
