//! The algorithms that a log's `meta` line can name.

use std::fmt;

/// One of the methods that the paper compares.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AlgorithmName {
    /// The paper's Algorithm 2.
    Asyspa,
    /// The paper's Algorithm 1.
    Synspa,
    /// Algorithm 1 without its barrier.
    Naive,
    /// Subgradient descent on one node.
    Centralized,
}

impl AlgorithmName {
    /// The algorithm that a log or a flag calls `name`. Logs may name others, which give `None`.
    pub fn parse(name: &str) -> Option<Self> {
        let all = [Self::Asyspa, Self::Synspa, Self::Naive, Self::Centralized];
        all.into_iter().find(|known| known.as_str() == name)
    }

    /// As written on the command line and in logs.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Asyspa => "asyspa",
            Self::Synspa => "synspa",
            Self::Naive => "naive",
            Self::Centralized => "centralized",
        }
    }
}

impl fmt::Display for AlgorithmName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}
