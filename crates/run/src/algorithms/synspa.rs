//! The paper's Algorithm 1.

use super::{Algorithm, Pacing};

impl Algorithm {
    /// SynSPA, the synchronous subgradient-push method: in round k every node steps by ρ(k).
    pub const SYNSPA: Self =
        Self { name: "synspa", pacing: Pacing::Rounds, last_index: |round, _| round, logs_counter: true };
}
