//! The crate through its public interface.

mod input;
mod output;
mod table;

/// The same cases on every run.
fn seeded() -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1808);
    proptest::test_runner::Config { rng_seed, failure_persistence: None, ..Default::default() }
}
