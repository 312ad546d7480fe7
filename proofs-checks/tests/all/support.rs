//! The seeded runner, and what many claims' tests share.

use std::cell::RefCell;
use std::collections::BTreeMap;

use asyspa_claims::{Audit, Claim, Options, Sharp, Verdict, audit, check};
use asyspa_log::{EventLog, ReadOptions};
use asyspa_model::{Digraph, Time};
use asyspa_problems::Abs;
use asyspa_proofs_checks::generators::{TickSchedule, Trip};
use asyspa_run::{Algorithm, Plan};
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
pub fn for_all<S: Strategy + Send>(
    cases: u32,
    strategy: S,
    test: impl Fn(S::Value, &Reached) -> TestCaseResult + Send,
) {
    let mut config = Config { failure_persistence: None, ..Config::default() };
    if std::env::var_os("PROPTEST_CASES").is_none() {
        config.cases = cases;
    }
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(180_804_118);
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

/// The sharp form of a claim.
pub fn sharp(id: &str, log: &EventLog) -> Sharp {
    let [_, repaired] = both_forms(id, log);
    repaired.sharp.unwrap()
}

pub fn is_violated(claim: &Claim) -> bool {
    claim.verdict == Verdict::Violated
}

pub fn audited(log: &EventLog) -> Audit {
    audit(log, &Options::default()).unwrap()
}

/// The printed verdict on a log of `counterexamples/`, which must refute that form alone.
pub fn refuted_as_printed(id: &str, file: &str) -> Claim {
    let path = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("counterexamples").join(file);
    let log = asyspa_log::read(&[path], &ReadOptions::default()).unwrap();
    let [printed, repaired] = both_forms(id, &log);
    assert!(is_violated(&printed), "{}", printed.message);
    assert!(matches!(repaired.verdict, Verdict::Holds | Verdict::Vacuous), "{}", repaired.message);
    assert!(audited(&log).findings.is_empty(), "the run itself must be a correct one");
    printed
}

/// A schedule in whole seconds on which every message travels alike.
pub fn uniform(graph: Digraph, updates: Vec<Vec<u32>>, trip: Trip) -> TickSchedule {
    TickSchedule::new(graph, Time::from_seconds(1.0), updates, |_, _, _| trip).unwrap()
}

/// AsySPA with ρ(k) = 1/k on f_i(x) = |x − i|, from the starts of the exact runs.
pub fn simulation(timeline: &TickSchedule) -> (Plan, Abs) {
    let column =
        |entry: fn(usize) -> f64| (0..timeline.graph().nodes()).map(|node| vec![entry(node)]).collect();
    let plan = Plan::new(Algorithm::ASYSPA, timeline.graph().clone(), "1/k".parse().unwrap());
    (plan.start(column(crate::exact::start)), Abs::new(column(|node| node as f64)).unwrap())
}

pub fn simulated(timeline: &TickSchedule) -> EventLog {
    let (plan, objective) = simulation(timeline);
    timeline.simulate(&plan, &objective).unwrap()
}
