//! What step is safe on a log's timing, and the run's points as linear forms.

use asyspa_linear::{Curvature, Forms, Stability, Trajectory};
use asyspa_log::EventLog;
use asyspa_model::words::{count, digits};
use asyspa_model::{Axis, Figure, Role, Series};
use serde::Serialize;

use crate::replayer::Replayer;
use crate::setting::{Setting, graph_of, problem_of};
use crate::{AuditError, Options};

/// The rounds of the run in lockstep. Its growth is geometric, so more would add nothing.
const ROUNDS: usize = 400;

/// What to ask of [`stable_steps`], beyond the rule and the problem.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct StabilityOptions {
    /// The second derivative of every f_i, in place of the problem's.
    pub curvature: Option<f64>,
    /// The weight that a node waits for, in the run that is set beside the given one.
    pub min_weight: f64,
    /// Only so many of the log's updates are used.
    pub updates: usize,
}

impl Default for StabilityOptions {
    fn default() -> Self {
        Self { curvature: None, min_weight: 0.25, updates: 50_000 }
    }
}

/// The largest stable constant step of a rule on three timings. Each is infinite, and `null` in JSON, if
/// no step is unstable, and 0 if the rule diverges without any.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct StableSteps {
    /// The version of the report's format.
    pub format: u32,
    /// The rule's name.
    pub rule: String,
    /// The number of nodes.
    pub nodes: usize,
    /// The number of updates that were used.
    pub updates: usize,
    /// The largest eigenvalue of any f_i's Hessian.
    pub curvature: f64,
    /// On the given timing.
    pub largest_stable_step: f64,
    /// In synchronous rounds on the same links.
    pub in_lockstep: f64,
    /// On the given timing, where a node waits for `min_weight`. `None` for a rule without a weight.
    pub with_min_weight: Option<f64>,
    /// That weight.
    pub min_weight: Option<f64>,
    /// ρ(1) of the run, if it is known.
    pub first_step: Option<f64>,
    /// What was assumed or left out.
    pub notes: Vec<String>,
    /// Growth against the step.
    #[serde(skip)]
    pub figure: Figure,
}

/// Finds the least constant ρ at which a disturbance grows, with the log's timing and quadratic f_i.
pub fn stable_steps(
    log: &EventLog,
    options: &Options,
    asked: &StabilityOptions,
) -> Result<StableSteps, AuditError> {
    let mut notes = Vec::new();
    let problem = if asked.curvature.is_some() { None } else { problem_of(log, options, &mut notes)? };
    on_trajectory(log, options, asked.updates, |given, setting| {
        let (nodes, updates) = (log.names().len(), given.updates());
        let curvature = match &problem {
            Some(problem) => Curvature::of(problem, updates)?,
            None => Curvature::uniform(nodes, asked.curvature.unwrap_or(1.0))?,
        };
        if problem.is_none() && asked.curvature.is_none() {
            notes.push("Every f_i is taken for ½‖x‖²: give --problem or --curvature for another.".to_owned());
        }
        if updates == asked.updates {
            notes
                .push(format!("Only the first {} were used: --updates sets that.", count(updates, "update")));
        }
        notes.extend_from_slice(curvature.notes());
        let own = Stability::of(given, &curvature)?;
        let lockstep = Stability::of(&given.in_lockstep(ROUNDS), &curvature)?;
        let waiting = given.with_min_weight(asked.min_weight);
        let waiting = waiting.map(|waiting| Stability::of(&waiting, &curvature)).transpose()?;
        let label = format!("with --min-weight {}", asked.min_weight);
        let curves = [("this timing", &own), ("in lockstep", &lockstep)];
        Ok(StableSteps {
            format: 1,
            rule: setting.rule.name().to_owned(),
            nodes,
            updates,
            curvature: curvature.largest(),
            largest_stable_step: own.largest_stable_step,
            in_lockstep: lockstep.largest_stable_step,
            with_min_weight: waiting.as_ref().map(|waiting| waiting.largest_stable_step),
            min_weight: waiting.as_ref().map(|_| asked.min_weight),
            first_step: setting.stepsize.map(|rho| rho.at(1)).filter(|&step| step > 0.0),
            figure: figure(curves.into_iter().chain(waiting.iter().map(|waiting| (label.as_str(), waiting)))),
            notes,
        })
    })
}

/// Each point of the log's first `updates` updates, as a linear form in the start and the gradients.
pub fn linear_forms(log: &EventLog, options: &Options, updates: usize) -> Result<Forms, AuditError> {
    on_trajectory(log, options, updates, |given, setting| Ok(Forms::of(given, setting.stepsize)?))
}

fn on_trajectory<T>(
    log: &EventLog,
    options: &Options,
    updates: usize,
    analyse: impl FnOnce(&Trajectory<'_>, &Setting) -> Result<T, AuditError>,
) -> Result<T, AuditError> {
    let (setting, schedule) = Setting::with_schedule(log, options)?;
    let graph = graph_of(log, &schedule, options, &mut Vec::new())?;
    let replayer = Replayer::new(log, &schedule, &graph, setting.rule.clone(), setting.naming, options.rtol)?;
    // The replay shows which updates only mixed. The stepsize asked about need not be the run's.
    let (replayer, replayed, _) = replayer.replay(log, &graph, None, None)?;
    analyse(&Trajectory::recorded(&replayer.turns, &replayer.rule, &replayed.steps, updates)?, &setting)
}

fn figure<'a>(curves: impl Iterator<Item = (&'a str, &'a Stability)>) -> Figure {
    /// Growth is drawn between this and its inverse.
    const HIGHEST: f64 = 1e6;
    let (step, growth) = (Axis::log("constant step ρ"), Axis::log("growth of a disturbance"));
    let mut figure = Figure::new("stability", "Which steps are stable", step, growth).captioned(
        "The norm of the map from the starts to the last estimates, over its norm at ρ = 0, drawn between 1e-6 and 1e6. \
         A step is stable below 1.",
    );
    let mut ends = [f64::INFINITY, 0.0];
    for (label, stability) in curves.filter(|(_, stability)| !stability.growth.is_empty()) {
        let points: Vec<_> = stability
            .growth
            .iter()
            .map(|&(step, growth)| (step, growth.clamp(1.0 / HIGHEST, HIGHEST)))
            .collect();
        ends = [ends[0].min(points[0].0), ends[1].max(points[points.len() - 1].0)];
        let label = format!("{label}: {}", digits(stability.largest_stable_step, 3));
        figure.series.push(Series::new(label, Role::Data, points));
    }
    let has_curves = !figure.series.is_empty();
    figure.series.extend(
        has_curves.then(|| Series::new("no growth", Role::Guide, ends.map(|step| (step, 1.0)).into())),
    );
    figure
}
