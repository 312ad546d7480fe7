//! SynSPA with its barrier taken away.

use super::{Algorithm, Pacing};

impl Algorithm {
    /// The naive asynchronous push. A node's k-th update steps by ρ(k), so fast nodes count for
    /// more and the run minimizes a weighted sum.
    pub const NAIVE: Self =
        Self { name: "naive", pacing: Pacing::Free, last_index: |own, _| own, logs_counter: false };
}
