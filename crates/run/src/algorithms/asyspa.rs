//! The paper's Algorithm 2.

use super::{Algorithm, Pacing};

impl Algorithm {
    /// AsySPA. A node that learns that it is behind spends every stepsize that it missed, so all
    /// nodes' steps add up to nearly the same sum whatever their rates.
    pub const ASYSPA: Self =
        Self { name: "asyspa", pacing: Pacing::Free, last_index: u64::max, logs_counter: true };
}
