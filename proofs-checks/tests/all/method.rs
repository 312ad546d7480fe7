//! Runs of the generalized subgradient method, kept whole and in the appendix's notation.

use asyspa_claims::{Claim, MethodReport, Verdict, judge_method};
use asyspa_gsm::{RunFile, Survey};
use asyspa_log::EventLog;
use asyspa_model::{Rational, Scalar, Stepsize};
use asyspa_problems::{Objective, Problem, ProblemSpec};
use asyspa_proofs_checks::generators::TickSchedule;
use asyspa_run::{Algorithm, Plan};

/// A step, with the state before it.
pub struct Taken<S> {
    pub node: usize,
    pub increment: u64,
    pub counters: Vec<u64>,
    pub size: S,
    pub x: Vec<S>,
    pub point: Vec<S>,
    pub gradient: Vec<S>,
}

/// Every step of a run. Step k of the paper is `steps[k - 1]`.
pub struct Recording<S: Scalar> {
    pub f: Box<dyn Objective<S>>,
    pub rho: Stepsize,
    pub survey: Survey,
    pub optimum: Vec<S>,
    pub steps: Vec<Taken<S>>,
}

pub fn exactly(run: &RunFile) -> Recording<Rational> {
    Recording::new(run, run.problem.exact().unwrap())
}

pub fn in_f64(run: &RunFile) -> Recording<f64> {
    Recording::new(run, Box::new(Problem::new(&run.problem).unwrap()))
}

impl<S: Scalar> Recording<S> {
    fn new(run: &RunFile, f: Box<dyn Objective<S>>) -> Self {
        let survey = Survey::new(&run.method, &Problem::new(&run.problem).unwrap()).unwrap();
        let mut steps = Vec::new();
        let keep = |step: &asyspa_gsm::Step<S>| {
            steps.push(Taken {
                node: step.node,
                increment: step.increment,
                counters: step.counters.to_vec(),
                size: step.size.clone(),
                x: step.x.to_vec(),
                point: step.point.to_vec(),
                gradient: step.gradient.to_vec(),
            });
        };
        run.method.walk(&*f, &survey.optimum, keep).unwrap();
        let optimum = survey.optimum.iter().map(|&entry| S::of(entry)).collect();
        Self { f, rho: run.method.stepsize, survey, optimum, steps }
    }

    pub fn sigma(&self) -> usize {
        self.survey.constants.sigma() as usize
    }

    /// f_i(x) − f_i(x*).
    pub fn excess(&self, node: usize, x: &[S]) -> S {
        self.f.value(node, x) - self.f.value(node, &self.optimum)
    }

    /// Σ_i Σ ρ(t) (f_i(x) − f_i(x*)), with t in the range that `range` gives for node i.
    pub fn weighed(&self, x: &[S], range: impl Fn(usize) -> (u64, u64)) -> S {
        let term = |node| self.rho.sum::<S>(range(node).0, range(node).1) * self.excess(node, x);
        (0..self.f.nodes()).fold(S::zero(), |sum, node| sum + term(node))
    }
}

impl<S> Taken<S> {
    /// The appendix's r̃(k) = max_j r_j(k) + 1.
    pub fn front(&self) -> u64 {
        self.counters.iter().max().unwrap() + 1
    }
}

pub fn minus<S: Scalar>(a: &[S], b: &[S]) -> Vec<S> {
    a.iter().zip(b).map(|(a, b)| a.clone() - b).collect()
}

pub fn judged(run: &RunFile) -> MethodReport {
    judge_method(&run.method, &Problem::new(&run.problem).unwrap()).unwrap()
}

/// The verdicts on a claim about the method: as printed, and as repaired.
pub fn forms(report: &MethodReport, id: &str) -> [Claim; 2] {
    report.claims.iter().filter(|claim| claim.id == id).cloned().collect::<Vec<_>>().try_into().unwrap()
}

/// One of a claim's own figures.
pub fn detail(claim: &Claim, key: &str) -> Option<f64> {
    claim.details.get(key)?.as_f64()
}

/// Whether the fit agrees with a Hölder rate, or else the c₀ of the first 200 steps holds to the end.
/// Rare spikes flatten a fit to the peaks, since longer stretches hold more of them.
pub fn keeps_to_the_rate(claim: &Claim) -> bool {
    claim.verdict == Verdict::Consistent
        || claim.tightest.as_ref().and_then(|place| place.k).is_some_and(|k| k <= 200)
}

/// The log of `algorithm` on a schedule, from 0, with its problem in the meta line.
pub fn trained(
    algorithm: Algorithm,
    timeline: &TickSchedule,
    problem: &ProblemSpec,
    rho: Stepsize,
) -> EventLog {
    let plan = Plan::new(algorithm, timeline.graph().clone(), rho).problem(problem.to_json());
    timeline.simulate(&plan, &Problem::new(problem).unwrap()).unwrap()
}
