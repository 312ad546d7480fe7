//! The paper's algorithms. They share one [`Node`](crate::Node), and differ in when it updates and
//! in which stepsizes it spends.

use std::fmt;
use std::str::FromStr;

use asyspa_model::AlgorithmName;

use crate::RunError;

/// A push-sum method. Read one from its name with [`str::parse`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Algorithm {
    name: AlgorithmName,
    pub(crate) pacing: Pacing,
}

/// When nodes update.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pacing {
    /// Each when it is ready, with whatever has arrived.
    Free,
    /// In rounds, with one message from each in-neighbour.
    Rounds,
    /// One node holds the whole objective and talks to nobody.
    Alone,
}

impl Algorithm {
    /// AsySPA, the paper's Algorithm 2. A node that learns that it is behind spends every stepsize
    /// that it missed, so all nodes' steps add up to nearly the same sum whatever their rates.
    pub const ASYSPA: Self = Self { name: AlgorithmName::Asyspa, pacing: Pacing::Free };

    /// SynSPA, the paper's Algorithm 1: in round k every node steps by ρ(k).
    pub const SYNSPA: Self = Self { name: AlgorithmName::Synspa, pacing: Pacing::Rounds };

    /// SynSPA without its barrier. A node's k-th update steps by ρ(k), so fast nodes count for
    /// more and the run minimizes a weighted sum.
    pub const NAIVE: Self = Self { name: AlgorithmName::Naive, pacing: Pacing::Free };

    /// Subgradient descent on the whole sum, by one node with node 0's start and clock.
    pub const CENTRALIZED: Self = Self { name: AlgorithmName::Centralized, pacing: Pacing::Alone };

    /// Every algorithm.
    pub const ALL: &[Self] = &[Self::ASYSPA, Self::SYNSPA, Self::NAIVE, Self::CENTRALIZED];

    /// Its name on the command line and in logs.
    pub fn name(&self) -> &'static str {
        self.name.as_str()
    }

    /// The name of the built-in rule that states its equations.
    pub fn rule_name(&self) -> &'static str {
        if self.name == AlgorithmName::Asyspa { "asyspa" } else { "gradient-push" }
    }

    /// The last k of the step ρ(own) + … + ρ(k), from the node's counter and the largest received.
    #[inline]
    pub(crate) fn last_index(self, own: u64, heard: u64) -> u64 {
        if self.name == AlgorithmName::Asyspa { own.max(heard) } else { own }
    }

    /// Whether the counter is the paper's l, and so belongs in the log.
    pub(crate) fn logs_counter(self) -> bool {
        self.name != AlgorithmName::Naive
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name.fmt(f)
    }
}

impl fmt::Debug for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl FromStr for Algorithm {
    type Err = RunError;

    fn from_str(text: &str) -> Result<Self, RunError> {
        RunError::choose("algorithm", text, Self::ALL, Self::name)
    }
}
