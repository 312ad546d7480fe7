//! The judgement of one run of the generalized subgradient method.

use asyspa_gsm::{Constants, GsmError, Hypotheses, MethodPlan};
use asyspa_model::{Axis, Figure, Role, Series, Stepsize};
use asyspa_problems::{Objective, Problem};
use serde::Serialize;

use super::Trial;
use crate::{Claim, Form, Verdict, claims};

/// How a run of the method stands against Theorems 1 and 2. It serializes as the JSON report.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct MethodReport {
    /// The version of the report's format.
    pub format: u32,
    /// The kind of the problem.
    pub problem: String,
    /// The number n of summands.
    pub nodes: usize,
    /// The length of x.
    pub dimension: usize,
    /// ρ.
    pub stepsize: Stepsize,
    /// The exponent of ρ's decay.
    pub alpha: f64,
    /// The number K of steps.
    pub steps: u64,
    /// σ₁, σ₂, c, c_ε and d.
    pub observed: Constants,
    /// Each hypothesis, with the evidence for or against it.
    pub hypotheses: Hypotheses,
    /// The best gap, min f(x(k)) − f* over k ≤ K.
    pub gap: f64,
    /// The schedule bound on it, once every node has stepped.
    pub schedule_bound: Option<f64>,
    /// f(x(1)) − f*.
    pub first_gap: f64,
    /// f(x(K)) − f*.
    pub last_gap: f64,
    /// d(x(K)).
    pub distance: f64,
    /// x(K+1), where the last step leads.
    pub x: Vec<f64>,
    /// Both forms of each claim about the method.
    pub claims: Vec<Claim>,
    /// The plots, that of the best gap first.
    #[serde(skip)]
    pub figures: Vec<Figure>,
}

impl MethodReport {
    /// Whether a repaired claim is violated. A printed one that fails is the paper's fault.
    pub fn is_violated(&self) -> bool {
        self.claims.iter().any(|claim| claim.form == Form::Repaired && claim.verdict == Verdict::Violated)
    }

    /// The best gaps of several runs in one figure, each labelled with its α.
    pub fn compare(reports: &[Self]) -> Figure {
        let best_gaps = |report: &Self| {
            let points = report.figures.first()?.series.first()?.points.clone();
            Some(Series::new(format!("α = {}", report.alpha), Role::Data, points))
        };
        let (x, y) = (Axis::log("step"), Axis::log("best gap f − f* so far"));
        reports
            .iter()
            .filter_map(best_gaps)
            .fold(Figure::new("gsm-sweep", "The best gap for each α", x, y), Figure::with)
    }
}

/// Runs the generalized subgradient method, and checks every claim about it at every step.
///
/// ```
/// use asyspa_claims::{Verdict, judge_method};
/// use asyspa_problems::{Problem, ProblemSpec};
///
/// let flat = Problem::new(&ProblemSpec::generate("abs", 1, 1, 0)?.scaled(1e-6))?;
/// let report = judge_method(&asyspa_gsm::MethodPlan::new("1/k".parse()?, 4, flat.start()), &flat)?;
/// let rate: Vec<_> = report.claims.iter().filter(|claim| claim.id == "gsm-rate").collect();
/// assert_eq!([rate[0].verdict, rate[1].verdict], [Verdict::Violated, Verdict::Vacuous]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn judge_method(plan: &MethodPlan, problem: &Problem) -> Result<MethodReport, GsmError> {
    let trial = Trial::new(plan, problem)?;
    let (mut claims, mut figures) = (Vec::new(), Vec::new());
    for outcome in claims::ALL.iter().filter_map(|claim| claim.check_method(&trial)) {
        claims.extend(outcome.claims);
        figures.extend(outcome.figures);
    }
    Ok(MethodReport {
        format: 1,
        problem: problem.spec().kind().to_owned(),
        nodes: problem.nodes(),
        dimension: problem.dimension(),
        stepsize: plan.stepsize,
        alpha: plan.stepsize.alpha(),
        steps: plan.steps,
        observed: trial.survey.constants,
        hypotheses: trial.survey.hypotheses,
        gap: trial.best_gap,
        schedule_bound: trial.schedule.last.map(|last| last.bound),
        first_gap: trial.first_gap,
        last_gap: trial.last_gap,
        distance: trial.trend.last,
        x: trial.end,
        claims,
        figures,
    })
}
