//! A run of the generalized subgradient method, measured for its three claims.

use asyspa_gsm::{GsmError, Hypothesis, MethodPlan, RateBound, ScheduleBound, Survey};
use asyspa_model::Trace;
use asyspa_model::vector::{distance, norm};
use asyspa_problems::{Holder, Objective, Problem};

use super::{GapCheck, Trend};
use crate::{Claim, Form, Statement, Verdict};

/// Everything that the claims about the method read.
pub(crate) struct Trial<'a> {
    pub plan: &'a MethodPlan,
    pub problem: &'a Problem,
    pub survey: Survey,
    /// The Hölder constants of f where the run goes.
    pub holder: Option<Holder>,
    pub first_gap: f64,
    pub best_gap: f64,
    pub last_gap: f64,
    pub best_gaps: Trace,
    pub printed: GapCheck,
    pub repaired: GapCheck,
    pub schedule: GapCheck,
    pub trend: Trend,
    /// x(K+1).
    pub end: Vec<f64>,
}

impl<'a> Trial<'a> {
    /// Runs the method twice: the bounds at each step need the constants of the whole run.
    pub fn new(plan: &'a MethodPlan, problem: &'a Problem) -> Result<Self, GsmError> {
        let survey = Survey::new(plan, problem)?;
        let holder = problem.holder_on(&survey.optimum, survey.constants.radius);
        let first_gap = problem.gap(&plan.start).ok_or(GsmError::NoOptimum)?;
        let gaps = GapCheck::new(first_gap, problem.total(&survey.optimum));
        let exponent = holder
            .filter(|_| plan.stepsize.is_power_law())
            .map(|holder| 2.0 * holder.theta * plan.stepsize.alpha());
        let mut trial = Self {
            plan,
            problem,
            holder,
            first_gap,
            best_gap: first_gap,
            last_gap: first_gap,
            best_gaps: Trace::geometric(),
            printed: gaps.clone(),
            repaired: gaps.clone(),
            schedule: gaps,
            trend: Trend::new(norm(&survey.optimum) + survey.constants.d, exponent),
            survey,
            end: Vec::new(),
        };
        trial.end = trial.measure()?;
        Ok(trial)
    }

    /// What both parts of Theorem 2 need. Assumption 4(c) is left out: at α = 0.5 it would forbid the
    /// very noise that the bound has a term for, and neither proof uses it.
    pub fn rate_hypotheses(&self) -> [&Hypothesis; 4] {
        let all = &self.survey.hypotheses;
        [&all.subgradients, &all.order, &all.counters, &all.noise_rate]
    }

    fn measure(&mut self) -> Result<Vec<f64>, GsmError> {
        let Self { plan, problem, .. } = *self;
        let (constants, optimum) = (self.survey.constants, self.survey.optimum.clone());
        let (sigma, rate) = (constants.sigma(), RateBound::new(plan.stepsize, &constants));
        let mut schedule = ScheduleBound::new(problem.nodes(), plan.stepsize);
        plan.walk(problem, &optimum, |step| {
            self.last_gap = problem.gap(step.x).unwrap_or(f64::NAN);
            self.best_gap = self.best_gap.min(self.last_gap);
            self.best_gaps.push(step.k as f64, self.best_gap);
            self.trend.push(
                step.k,
                problem.distance(step.x).unwrap_or(f64::NAN),
                step.size * norm(step.gradient),
            );
            schedule.push(step.node, step.increment, distance(step.point, step.x));
            match schedule.now() {
                Some(terms) => {
                    self.schedule.push(step.k, self.best_gap, terms.value(constants.c, constants.d))
                }
                None => self.schedule.last = None,
            }
            if let Some(rate) = rate.filter(|_| step.k % sigma == 0 && step.k >= 2 * sigma) {
                let [printed, repaired] = rate.at(step.k / sigma);
                self.printed.push(step.k, self.best_gap, printed);
                self.repaired.push(step.k, self.best_gap, repaired);
            }
        })
    }
}

/// `not-applicable`, naming each of `needed` that fails, if any does.
pub(crate) fn unmet(statement: &Statement, form: Form, needed: &[&Hypothesis]) -> Option<Claim> {
    let failed: Vec<_> = needed.iter().filter(|hypothesis| !hypothesis.holds).collect();
    let reasons: Vec<_> =
        failed.iter().map(|failed| format!("{} fails: {}.", failed.name, failed.evidence)).collect();
    let names: Vec<_> = failed.iter().map(|failed| failed.name).collect();
    (!failed.is_empty())
        .then(|| Claim::new(statement, form, Verdict::NotApplicable, reasons.join(" ")).with("failed", names))
}
