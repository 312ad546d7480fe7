//! A run of a rule whose starts and gradients are left open.

use asyspa_replay::Turn;
use asyspa_rule::{Arithmetic, Rule};

use crate::LinearError;
use crate::driver::Driver;
use crate::tape::{LinearMap, Source, Term};
use crate::tracer::{Obstacle, Rho, Tracer, Value};

/// An input that is a copy of its node's estimate after an earlier turn, such as a stale `grad_point`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stale {
    pub variable: usize,
    pub turn: usize,
}

pub(crate) struct Trace<'r> {
    pub driver: Driver<'r, Tracer>,
    rule: &'r Rule,
    /// The variables that begin at the node's start.
    started: Vec<usize>,
    grad: Option<usize>,
    /// By turn, its node's estimate after it. Kept only for a rule whose updates have inputs.
    history: Option<Vec<Value>>,
}

/// The variables other than `step` that an update of `phase` needs from outside.
pub(crate) fn open_inputs(rule: &Rule, phase: usize) -> Vec<usize> {
    let mut inputs = rule.inputs(Some(phase));
    inputs.retain(|&input| Some(input) != rule.variable("step"));
    inputs
}

impl<'r> Trace<'r> {
    pub fn new(rule: &'r Rule, nodes: usize, rho: Rho) -> Self {
        let has_inputs = (0..rule.phases().len()).any(|phase| !open_inputs(rule, phase).is_empty());
        Self {
            driver: Driver::new(rule, nodes, Tracer::new(rho)),
            rule,
            started: rule.inputs(None).into_iter().chain([rule.estimate()]).collect(),
            grad: rule.variable("grad"),
            history: has_inputs.then(Vec::new),
        }
    }

    /// Makes the next turn, as [`Driver::take`] does.
    pub fn take(&mut self, turn: &Turn, step: Option<f64>, stale: &[Stale]) {
        let Self { driver, started, grad, history, .. } = self;
        driver.arithmetic.turn = turn.number as usize;
        let start =
            turn.phase.is_none().then(|| driver.arithmetic.tape.push(Some(Source::Start(turn.node)), []));
        driver.take(turn, step, |tracer, variable, out| {
            let copied = stale.iter().find(|stale| stale.variable == variable);
            *out = match (start, copied) {
                (Some(start), _) if started.contains(&variable) => Value::Linear(start),
                (Some(_), _) => Value::Known(0.0),
                (None, Some(stale)) => {
                    history.as_ref().map(|history| history[stale.turn]).unwrap_or_default()
                }
                (None, None) => Value::Opaque(Obstacle::Input(variable)),
            };
            // A `grad` without an equation is a gradient all the same, at a point that is not known.
            if start.is_none() && Some(variable) == *grad {
                tracer.gradient(turn.node, &Value::Opaque(Obstacle::Input(variable)), out);
            }
        });
        let estimate = self.estimate(turn.node);
        if let Some(history) = &mut self.history {
            history.resize(turn.number as usize, Value::default());
            history.push(estimate);
        }
    }

    pub fn estimate(&self, node: usize) -> Value {
        *self.driver.network.value(node, self.rule.estimate())
    }

    /// Fails unless the point of every gradient is on the tape.
    pub fn require_points(&self) -> Result<(), LinearError> {
        self.driver.arithmetic.lost_point.map_or(Ok(()), |obstacle| Err(self.explain(obstacle)))
    }

    /// The map from the starts and the gradients to `outputs`.
    pub fn into_map(self, outputs: &[Value]) -> Result<LinearMap, LinearError> {
        let term = |&value: &Value| match value {
            Value::Known(_) => Ok(None),
            Value::Linear(term) => Ok(Some(term)),
            Value::Opaque(obstacle) => Err(self.explain(obstacle)),
        };
        let outputs: Vec<Option<Term>> = outputs.iter().map(term).collect::<Result<_, _>>()?;
        Ok(self.driver.arithmetic.tape.into_map(outputs))
    }

    fn explain(&self, obstacle: Obstacle) -> LinearError {
        match obstacle {
            Obstacle::NotLinear => LinearError::NotLinear,
            Obstacle::NoStepsize => LinearError::NoStepsize,
            Obstacle::Input(variable) => LinearError::Input(self.rule.variables()[variable].clone()),
        }
    }
}
