//! The seeded runner, and what many claims' tests share.

use std::cell::RefCell;
use std::collections::BTreeMap;

use asyspa_claims::{Claim, Options, Verdict, check};
use asyspa_log::EventLog;
use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngSeed, TestCaseResult, TestRunner};

/// Counts the cases that make a property worth testing.
#[derive(Default)]
pub struct Reached(RefCell<BTreeMap<&'static str, u32>>);

impl Reached {
    /// The test fails unless `holds` is true for some case.
    pub fn sometimes(&self, name: &'static str, holds: bool) {
        *self.0.borrow_mut().entry(name).or_default() += u32::from(holds);
    }
}

/// Tests a property on `cases` seeded cases, and then that each hard case it names was reached.
#[track_caller]
pub fn for_all<S: Strategy>(
    cases: u32,
    strategy: S,
    test: impl Fn(S::Value, &Reached) -> TestCaseResult + Send,
) where
    S: Send,
{
    let mut config = Config { failure_persistence: None, ..Config::default() };
    if std::env::var_os("PROPTEST_CASES").is_none() {
        config.cases = cases;
    }
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(1808_04118);
    }
    // The checkers call rayon, which is quickest from inside a pool that nothing else uses.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let (outcome, counts) = pool.install(move || {
        let reached = Reached::default();
        let outcome = TestRunner::new(config).run(&strategy, |case| test(case, &reached));
        (outcome.map_err(|error| error.to_string()), reached.0.into_inner())
    });
    outcome.unwrap_or_else(|error| panic!("{error}"));
    assert!(counts.values().all(|&count| count > 0), "a hard case was never reached: {counts:#?}");
}

/// The audit's verdicts on a claim: as printed, and as repaired.
pub fn both_forms(id: &str, log: &EventLog) -> [Claim; 2] {
    check(id, log, &Options::default()).unwrap().try_into().unwrap()
}

pub fn is_violated(claim: &Claim) -> bool {
    claim.verdict == Verdict::Violated
}
