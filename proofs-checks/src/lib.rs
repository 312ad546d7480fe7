//! Property tests of the lemmas and theorems of arXiv 1808.04118: one file for each, under `tests/`.
//!
//! The feature `generators` publishes their `proptest` strategies, for testing other implementations.

#[cfg(feature = "generators")]
pub mod generators;
