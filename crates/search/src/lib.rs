//! Searches for counterexamples to the paper's claims.
