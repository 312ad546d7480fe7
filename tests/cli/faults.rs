//! The audit against the simulator: it must name every planted fault that a log can reveal, and
//! find no error in a clean run. Whether a log reveals a fault is decided here, without the audit.

use std::collections::HashMap;
use std::ops::ControlFlow;

use asyspa_claims::{Audit, Options, Severity, audit};
use asyspa_log::{EventKind, EventLog, LogBuilder};
use asyspa_model::vector::{distance, norm};
use asyspa_model::{Time, Topology};
use asyspa_problems::{Objective, Problem, ProblemSpec};
use asyspa_run::{Algorithm, Delay, Fault, FaultKind, Outcome, Plan, Simulation, Timing};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

const SEEDS: u64 = 200;

/// One seed's choice of graph, timing and problem.
#[derive(Debug)]
struct Setting {
    seed: u64,
    problem: Problem,
    plan: Plan,
    timing: Timing,
    /// No gap between a node's updates is longer, nor any delay, unless it waits for weight.
    longest_wait: Time,
    suspect: Option<usize>,
}

struct Trial {
    log: EventLog,
    outcome: Outcome,
    /// Every update's y, z and x.
    values: Vec<f64>,
    has_wrong_gradient: bool,
}

fn pick<T: Copy>(random: &mut Random, choices: &[T]) -> T {
    choices[random.random_range(0..choices.len() as u32) as usize]
}

impl Setting {
    fn new(seed: u64) -> Self {
        let random = &mut Random::seed_from_u64(seed);
        let nodes = pick(random, &[2, 3, 4, 5, 6, 8]);
        let kind = pick(random, &["abs", "huber", "hinge", "quadratic", "least-squares"]);
        let spec = ProblemSpec::generate(kind, nodes, pick(random, &[1, 2, 3]), seed).unwrap();
        let problem = Problem::new(&spec).unwrap();
        let graph = pick(random, &["ring", "ring:2", "exponential", "complete", "random"]);
        let graph = graph.parse::<Topology>().unwrap().build(nodes, seed);
        let algorithm = if seed.is_multiple_of(8) { Algorithm::SYNSPA } else { Algorithm::ASYSPA };
        let stepsize = pick(random, &["0.005", "0.02/sqrt(k)", "0.05/k", "0.03/(k+1)^0.75"]).parse().unwrap();
        let plan = Plan::new(algorithm, graph, stepsize).start(vec![problem.start(); nodes]);
        let plan = plan.updates(120 * nodes as u64).problem(spec.to_json());
        // Unbounded gradients need a floor under the weights, or a correct run may diverge.
        let floored = problem.subgradient_bound().is_none() || seed.is_multiple_of(5);
        let plan = if floored { plan.min_weight(0.1) } else { plan };
        let (beta, jitter) = (pick(random, &[0.0, 0.3, 0.6]), pick(random, &[0.0, 0.1, 0.5]));
        let (slowdown, most_delay) = (pick(random, &[1.0, 1.0, 2.0]), pick(random, &[0.0, 0.4, 1.0, 2.5]));
        let most = Time::from_seconds(most_delay);
        let delay = pick(random, &[Delay::Constant(most), Delay::Uniform(Time::ZERO, most)]);
        let timing = Timing::uneven(nodes, Time::from_seconds(1.0), beta).jitter(jitter).delay(delay);
        let longest_gap = (nodes as f64).powf(beta) * (1.0 + jitter) * slowdown;
        Self {
            seed,
            problem,
            plan,
            timing: timing.straggler(seed as usize % nodes, slowdown),
            longest_wait: Time::from_seconds(longest_gap.max(most_delay)),
            suspect: random.random::<bool>().then(|| random.random_range(0..nodes as u32) as usize),
        }
    }

    fn run(&self, fault: Option<Fault>) -> Trial {
        let simulation =
            Simulation::new(&self.plan, &self.problem).timing(self.timing.clone()).seed(self.seed);
        let simulation = fault.into_iter().fold(simulation, Simulation::fault);
        let (mut log, mut has_wrong_gradient) = (LogBuilder::new("run"), false);
        let (mut right, mut values) = (vec![0.0; self.problem.dimension()], Vec::new());
        let outcome = simulation.log(&mut log).observe(|update| {
            let state = &update.nodes[update.node];
            self.problem.subgradient(update.node, state.z(), &mut right);
            has_wrong_gradient |= distance(&right, state.grad()) > 1e-6 * (1.0 + norm(&right));
            values.extend([state.y()].into_iter().chain(state.z()).chain(state.x()));
            ControlFlow::Continue(())
        });
        Trial { outcome: outcome.unwrap(), log: log.finish(), values, has_wrong_gradient }
    }

    /// Whether the same fault on the node `other` leaves the same log, as it can in lockstep.
    fn has_twin(&self, kind: FaultKind, trial: &Trial, other: usize) -> bool {
        let Some(fired) = trial.outcome.fault.filter(|fired| fired.node != other) else { return false };
        let at = fired.update.saturating_sub(fired.node as u64);
        kind == FaultKind::WrongDegree
            && look_alike(trial, &self.run(Some(fault(kind, Some(other), Some(at)))))
    }

    /// Whether the fault struck in the first half, and no correct run with these bounds logs the same.
    fn reveals(&self, kind: FaultKind, trial: &Trial) -> bool {
        let Some(fired) = trial.outcome.fault else { return false };
        let remaining = trial.outcome.time - fired.time;
        fired.update <= trial.outcome.updates / 2
            && match kind {
                FaultKind::LostMessage | FaultKind::Crash => {
                    remaining.nanos() > 5 * self.longest_wait.nanos()
                }
                FaultKind::GradientAtW => trial.has_wrong_gradient,
                FaultKind::ClockSkew => arrives_before_it_is_sent(&trial.log),
                _ => true,
            }
    }
}

fn arrives_before_it_is_sent(log: &EventLog) -> bool {
    let mut sent = HashMap::new();
    log.events().iter().enumerate().any(|(index, event)| match (event.kind(), event.peer()) {
        (EventKind::Send, Some(peer)) => {
            sent.insert((event.node(), peer, log.id(index)), event.time()).is_some()
        }
        (EventKind::Recv, Some(peer)) => event.time() < sent[&(peer, event.node(), log.id(index))],
        _ => false,
    })
}

fn fault(kind: FaultKind, node: Option<usize>, at: Option<u64>) -> Fault {
    let mut fault = Fault::new(kind);
    (fault.node, fault.at) = (node, at);
    fault
}

/// Whether two runs log the same values, but for the order in which sums were rounded.
fn look_alike(a: &Trial, b: &Trial) -> bool {
    let close = |(a, b): (&f64, &f64)| approx::relative_eq!(a, b, epsilon = 1e-12, max_relative = 1e-12);
    a.log.events() == b.log.events() && a.values.iter().zip(&b.values).all(close)
}

fn audited(trial: &Trial) -> Audit {
    audit(&trial.log, &Options::default()).unwrap()
}

/// Plants `kind` under every seed. The docs say how many of the logs reveal it.
fn is_found_first(kind: FaultKind, finding: &str) {
    let (mut revealed, mut missed) = (0, Vec::new());
    for setting in (0..SEEDS).map(Setting::new) {
        let trial = setting.run(Some(fault(kind, setting.suspect, None)));
        let Some(fired) = trial.outcome.fault.filter(|_| setting.reveals(kind, &trial)) else { continue };
        revealed += 1;
        let (node, peer) = (Some(fired.node.to_string()), fired.peer.map(|peer| peer.to_string()));
        let first = audited(&trial).findings.into_iter().next();
        let is_right = first.as_ref().is_some_and(|first| {
            let in_pair = kind == FaultKind::ClockSkew && first.peer == node;
            first.kind == finding
                && (first.place.node == node || in_pair)
                && (peer.is_none() || first.peer == peer)
        });
        let blamed = first
            .as_ref()
            .filter(|first| first.kind == finding)
            .and_then(|first| first.place.node.as_ref()?.parse().ok());
        if !is_right && blamed.is_some_and(|blamed| setting.has_twin(kind, &trial, blamed)) {
            revealed -= 1;
        } else if !is_right {
            let first = first.map(|first| (first.kind, first.place.node, first.message));
            missed.push(format!("seed {}: {fired:?} gave {first:?}", setting.seed));
        }
    }
    assert!(missed.is_empty(), "{} of {revealed} missed:\n{}", missed.len(), missed.join("\n"));
    let mut rows = include_str!("../../docs/guides/simulate.md").lines();
    let row = rows.find(|row| row.starts_with(&format!("| `{kind}` |"))).unwrap();
    assert!(row.ends_with(&format!("| {revealed} |")), "{revealed} logs reveal it, but the docs say: {row}");
}

#[test]
fn no_clean_run_has_an_error() {
    for setting in (0..SEEDS).map(Setting::new) {
        let audit = audited(&setting.run(None));
        let is_alarm = |finding: &&asyspa_claims::Finding| {
            finding.severity == Severity::Error || ["stalled-node", "clock-skew"].contains(&finding.kind)
        };
        assert_eq!(audit.findings.iter().find(is_alarm), None, "{setting:?}");
        assert!(audit.summary.passed, "a repaired claim fails on {setting:?}");
    }
}

#[test]
fn a_lost_message() {
    is_found_first(FaultKind::LostMessage, "lost-message");
}

#[test]
fn a_duplicate_message() {
    is_found_first(FaultKind::DuplicateMessage, "duplicate-message");
}

#[test]
fn a_wrong_degree() {
    is_found_first(FaultKind::WrongDegree, "weight-mismatch");
}

#[test]
fn a_counter_without_the_max() {
    is_found_first(FaultKind::CounterWithoutMax, "counter-mismatch");
}

#[test]
fn a_step_without_the_sum() {
    is_found_first(FaultKind::StepWithoutSum, "step-mismatch");
}

#[test]
fn a_gradient_at_w() {
    is_found_first(FaultKind::GradientAtW, "gradient-mismatch");
}

#[test]
fn a_crash() {
    is_found_first(FaultKind::Crash, "stalled-node");
}

#[test]
fn a_skewed_clock() {
    is_found_first(FaultKind::ClockSkew, "clock-skew");
}
