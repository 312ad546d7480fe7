//! The baseline without a network.

use super::{Algorithm, Pacing};

impl Algorithm {
    /// Subgradient descent on the whole sum, by one node with node 0's start and clock.
    pub const CENTRALIZED: Self =
        Self { name: "centralized", pacing: Pacing::Alone, last_index: |own, _| own, logs_counter: true };
}
