//! The algorithms. They share one [`Node`](crate::Node), and differ in when it updates and in
//! which stepsizes it spends.

use std::fmt;
use std::str::FromStr;

use crate::RunError;

macro_rules! register {
    ($($file:ident::$name:ident,)*) => {
        $(mod $file;)*

        impl Algorithm {
            /// Every algorithm.
            pub const ALL: &[Self] = &[$(Self::$name),*];
        }
    };
}

register! {
    asyspa::ASYSPA,
    synspa::SYNSPA,
    naive::NAIVE,
    centralized::CENTRALIZED,
}

/// A push-sum method. Read one from its name with [`str::parse`].
#[derive(Clone, Copy)]
pub struct Algorithm {
    name: &'static str,
    pub(crate) pacing: Pacing,
    /// The last k of the step ρ(own) + … + ρ(k), from the node's counter and the largest received.
    pub(crate) last_index: fn(own: u64, heard: u64) -> u64,
    /// Whether the counter is the paper's l, and so belongs in the log.
    pub(crate) logs_counter: bool,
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
    /// Its name on the command line and in logs.
    pub fn name(&self) -> &'static str {
        self.name
    }
}

impl PartialEq for Algorithm {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Algorithm {}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name)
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
