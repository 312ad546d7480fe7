//! The weights with which nodes pull.

use std::str::FromStr;

use asyspa_model::{Digraph, Scalar};
use asyspa_rule::Rule;

use crate::RunError;
use crate::error::require;

/// How a receiver weighs the values that it pulls.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Weights {
    /// Each of the m senders that an update hears has 1/(m + 1). Rows sum to 1.
    #[default]
    Equal,
    /// The link between i and j has 1/(1 + max(dᵢ, dⱼ)), where d is the degree in an undirected graph.
    /// Rows and columns sum to 1.
    Metropolis,
}

impl Weights {
    /// Its name on the command line.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Equal => "equal",
            Self::Metropolis => "metropolis",
        }
    }

    pub(super) fn check(self, rule: &Rule, graph: &Digraph) -> Result<(), RunError> {
        if self == Self::Equal {
            return Ok(());
        }
        require!(
            rule.channels().iter().any(|channel| !channel.pulled.is_empty()),
            "Metropolis weights are for pull and latest, and this rule has neither: leave them out"
        );
        match graph.edges().find(|&(from, to)| !graph.has_edge(to, from)) {
            None => Ok(()),
            Some((from, to)) => Err(RunError::Setting(format!(
                "Metropolis weights need an undirected graph, but node {from} sends to node {to} and not the reverse"
            ))),
        }
    }

    /// The weight of a link, unless it is the equal one.
    #[inline]
    pub(super) fn of<S: Scalar>(self, graph: &Digraph, from: usize, to: usize) -> Option<S> {
        let degree = |node| graph.out_neighbours(node).len();
        (self == Self::Metropolis).then(|| S::one() / S::count(1 + degree(from).max(degree(to))))
    }
}

impl FromStr for Weights {
    type Err = RunError;

    fn from_str(text: &str) -> Result<Self, RunError> {
        RunError::choose("weights", text, &[Self::Equal, Self::Metropolis], Self::name)
    }
}
