//! The largest stable step.
//!
//! With quadratic fᵢ and a constant ρ, the nodes' last estimates are M(ρ) times their starts, plus a
//! constant. The growth of a disturbance is ‖M(ρ)‖₂ / ‖M(0)‖₂.

use asyspa_rule::{Rule, Term};
use rayon::prelude::*;

use crate::norm::two_norm;
use crate::tape::Source;
use crate::trace::Trace;
use crate::tracer::{Rho, Value};
use crate::{Curvature, LinearError, Trajectory};

/// Averaging keeps ‖M(0)‖ at most √n. A rule that exceeds this many times that diverges by itself.
const RUNAWAY: f64 = 100.0;
/// No step beyond this, over the curvature, is tried.
const LARGEST_TRIED: f64 = 1e6;
/// The steps tried in each decade, from far below the limit and then around it.
const COARSE: i32 = 3;
const FINE: i32 = 24;
const BISECTIONS: usize = 8;

/// How a disturbance grows with the step, on one timing.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stability {
    /// The least constant ρ whose growth is above [`Self::THRESHOLD`]. It is 0 if the rule diverges on this
    /// timing without any step, and infinite if no step up to 10⁶ over the curvature is unstable.
    pub largest_stable_step: f64,
    /// ‖M(0)‖₂.
    pub norm_without_steps: f64,
    /// Each step that was tried and its growth, in ascending order.
    pub growth: Vec<(f64, f64)>,
}

impl Stability {
    /// A step is stable while its growth is at most this.
    pub const THRESHOLD: f64 = 1.001;

    /// Searches for the largest stable step. It runs the trajectory about a hundred times.
    pub fn of(trajectory: &Trajectory<'_>, curvature: &Curvature) -> Result<Self, LinearError> {
        let rule = trajectory.rule;
        if !(rule.takes_gradients() || rule.variable("grad").is_some())
            || !(uses_rho(rule) || rule.variable("step").is_some())
        {
            return Err(LinearError::NoSteps);
        }
        let unit = 1.0 / curvature.largest();
        // Not quite 0, since a rule may divide by its step.
        let base = match Self::norm(trajectory, curvature, 0.0)? {
            f64::INFINITY => Self::norm(trajectory, curvature, 1e-100 * unit)?,
            base => base,
        };
        let mut found = Self { largest_stable_step: 0.0, norm_without_steps: base, growth: Vec::new() };
        if base <= RUNAWAY * (trajectory.nodes as f64).sqrt() {
            let growth =
                |step: f64| Ok(Self::norm(trajectory, curvature, step)? / base.max(f64::MIN_POSITIVE));
            found.largest_stable_step = found.search(unit, &growth)?;
            found.growth.sort_by(|a, b| a.0.total_cmp(&b.0));
            found.growth.dedup_by_key(|(step, _)| *step);
        }
        Ok(found)
    }

    /// ‖M(`step`)‖₂, which is infinite where the run overflows.
    pub fn norm(trajectory: &Trajectory<'_>, curvature: &Curvature, step: f64) -> Result<f64, LinearError> {
        let (nodes, width) = (trajectory.nodes, curvature.dimension);
        if curvature.nodes() != nodes {
            return Err(LinearError::WrongProblem { problem: curvature.nodes(), run: nodes });
        }
        let mut trace = Trace::new(trajectory.rule, nodes, Rho::Constant(step));
        let fixed = (!uses_rho(trajectory.rule)).then_some(step);
        trajectory
            .moves
            .iter()
            .for_each(|next| trace.take(&next.turn, next.zero_step().or(fixed), &next.stale));
        trace.require_points()?;
        let estimates: Vec<Value> = (0..nodes).map(|node| trace.estimate(node)).collect();
        let map = trace.into_map(&estimates)?;
        let apply = |starts: &[f64]| {
            map.forward(width, |source, point, value| match source {
                Source::Start(node) => value.copy_from_slice(&starts[node * width..][..width]),
                Source::Gradient { node, .. } => curvature.apply(node, point, value),
            })
        };
        let apply_transposed = |ends: &[f64]| {
            let mut starts = vec![0.0; ends.len()];
            map.backward(width, ends, |source, adjoint, point| match source {
                Source::Start(node) => starts[node * width..][..width].copy_from_slice(adjoint),
                Source::Gradient { node, .. } => curvature.apply(node, adjoint, point),
            });
            starts
        };
        Ok(two_norm(nodes * width, apply, apply_transposed))
    }

    /// Growth is not monotone in the step, so the search goes up from a step too small to matter.
    fn search(&mut self, unit: f64, growth: &Growth<'_>) -> Result<f64, LinearError> {
        let step = |rung: i32| unit * 10f64.powf(f64::from(rung) / f64::from(FINE));
        let mut floor = -2 * FINE;
        while !(0.99..=Self::THRESHOLD).contains(&growth(step(floor))?) {
            floor -= FINE;
            if step(floor) < 1e-100 * unit {
                return Ok(0.0);
            }
        }
        let mut top = floor;
        loop {
            let rungs = (0..COARSE).map(|rung| top + rung * FINE / COARSE);
            if let Some(index) = self.first_unstable(rungs.map(step), growth)? {
                top += index as i32 * FINE / COARSE;
                break;
            }
            top += FINE;
            if step(top) > LARGEST_TRIED * unit {
                return Ok(f64::INFINITY);
            }
        }
        // The rungs above the limit are only for the plot.
        let first = floor.max(top - FINE);
        let index = self.first_unstable((first..=top + FINE / 4).map(step), growth)?;
        let unstable = index.map_or(top, |index| first + index as i32);
        let (mut low, mut high) = (step(unstable - 1), step(unstable));
        for _ in 0..BISECTIONS {
            let middle = low.midpoint(high);
            *if self.first_unstable([middle], growth)?.is_some() { &mut high } else { &mut low } = middle;
        }
        Ok(high)
    }

    /// Tries all of `steps`, and gives the index of the first that is unstable.
    fn first_unstable(
        &mut self,
        steps: impl IntoIterator<Item = f64>,
        growth: &Growth<'_>,
    ) -> Result<Option<usize>, LinearError> {
        let steps: Vec<f64> = steps.into_iter().collect();
        let growths: Vec<f64> = steps.par_iter().map(|&step| growth(step)).collect::<Result<_, _>>()?;
        self.growth.extend(steps.into_iter().zip(growths.iter().copied()));
        Ok(growths.iter().position(|&growth| growth > Self::THRESHOLD))
    }
}

type Growth<'a> = dyn Fn(f64) -> Result<f64, LinearError> + Sync + 'a;

/// Without `rho`, the step that is tried stands for the variable `step`.
fn uses_rho(rule: &Rule) -> bool {
    let equations = rule.phases().iter().flat_map(|phase| phase.equations());
    equations.flat_map(|equation| equation.term.parts()).any(|term| matches!(term, Term::Rho(_)))
}
