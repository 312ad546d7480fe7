//! The constants of the theorems, measured on a run.

use asyspa_model::vector::distance;
use asyspa_problems::{Objective, Problem};
use serde::Serialize;

use crate::balance::Balance;
use crate::{GsmError, Hypotheses, MethodPlan};

/// The smallest constants that a run admits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Constants {
    /// σ₁: every σ₁ consecutive steps hold every node.
    pub sigma1: u64,
    /// σ₂: the largest increment, or difference of two counters.
    pub sigma2: u64,
    /// A bound on every subgradient of every f_i within `radius` of the optimum nearest to x(1).
    pub c: f64,
    /// c_ε: the largest ‖ε(k)‖/ρ(k).
    pub c_epsilon: f64,
    /// Σρ(k)‖ε(k)‖, which Assumption 4(c) keeps finite.
    pub noise_by_rho: f64,
    /// Σa_k‖ε(k)‖, which the proof of Theorem 1 needs finite.
    pub noise_by_step: f64,
    /// d(x(1)).
    pub d: f64,
    /// How far from that optimum any x(k) or x(k) + ε(k) lies.
    pub radius: f64,
}

impl Constants {
    /// σ = σ₁ + σ₂.
    pub fn sigma(&self) -> u64 {
        self.sigma1 + self.sigma2
    }
}

/// What one pass over a run says about the theorems' hypotheses.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Survey {
    /// The optimal point nearest to x(1).
    pub optimum: Vec<f64>,
    /// The constants.
    pub constants: Constants,
    /// Which hypotheses hold.
    pub hypotheses: Hypotheses,
}

impl Survey {
    /// Runs `plan` on `problem` once, without evaluating f.
    pub fn new(plan: &MethodPlan, problem: &Problem) -> Result<Self, GsmError> {
        plan.validate(problem.nodes(), problem.dimension())?;
        let optimum = problem.nearest_optimum(&plan.start).ok_or(GsmError::NoOptimum)?;
        let mut balance = Balance::new(problem.nodes());
        let mut so_far = Constants { d: distance(&plan.start, &optimum), ..Constants::default() };
        let checkpoints = [plan.steps / 4, plan.steps / 2, plan.steps];
        let mut history = [so_far; 3];
        plan.walk(problem, &optimum, |step| {
            balance.push(step.node, step.increment);
            let noise = distance(step.point, step.x);
            if noise > 0.0 {
                let rho = plan.stepsize.at(step.k);
                so_far.c_epsilon = so_far.c_epsilon.max(noise / rho);
                so_far.noise_by_rho += rho * noise;
                so_far.noise_by_step += step.size * noise;
                widen(&mut so_far.radius, distance(step.point, &optimum));
            }
            widen(&mut so_far.radius, distance(step.x, &optimum));
            if let Some(index) = checkpoints.iter().position(|&k| k == step.k) {
                history[index] = Constants { sigma1: balance.sigma1(), sigma2: balance.sigma2(), ..so_far };
            }
        })?;
        history[2].c = problem.subgradient_bound_on(&optimum, so_far.radius);
        Ok(Self { hypotheses: Hypotheses::new(plan, problem, &history), constants: history[2], optimum })
    }
}

/// An iterate that overflowed into NaN lies in no ball.
fn widen(radius: &mut f64, distance: f64) {
    *radius = if distance.is_nan() { f64::INFINITY } else { radius.max(distance) };
}
