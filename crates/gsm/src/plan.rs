//! Everything about a run of the method but its objective.

use asyspa_model::{Scalar, Stepsize};
use asyspa_problems::Objective;
use serde::{Deserialize, Serialize};

use crate::method::Method;
use crate::noise::Disturber;
use crate::order::Turns;
use crate::{GsmError, Increments, Noise, Order};

/// A step sums one ρ(t) for each unit of its increment, so a mistyped one would never end.
const LARGEST_INCREMENT: u64 = 1_000_000;

/// The sequences s(k), Δr and ε(k), the stepsize and the start.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct MethodPlan {
    /// ρ(k).
    pub stepsize: Stepsize,
    /// The number K of steps.
    pub steps: u64,
    /// x(1).
    pub start: Vec<f64>,
    /// s(k).
    #[serde(default)]
    pub order: Order,
    /// Δr.
    #[serde(default)]
    pub increments: Increments,
    /// The seed of a shuffled order and of random noise.
    #[serde(default)]
    pub seed: u64,
    /// ε(k).
    #[serde(default)]
    pub noise: Noise,
}

/// One step of a run, just before it is taken: x(k+1) = `x` − `size` · `gradient`.
#[derive(Debug)]
#[non_exhaustive]
pub struct Step<'a, S = f64> {
    /// Its number, from 1.
    pub k: u64,
    /// s(k), numbered from 0.
    pub node: usize,
    /// Δr.
    pub increment: u64,
    /// Every r_i(k).
    pub counters: &'a [u64],
    /// a_k, the sum of the ρ(t) that it uses.
    pub size: &'a S,
    /// x(k).
    pub x: &'a [S],
    /// x(k) + ε(k).
    pub point: &'a [S],
    /// The subgradient of f_s(k) there.
    pub gradient: &'a [S],
}

impl MethodPlan {
    /// A cyclic run without noise.
    pub fn new(stepsize: Stepsize, steps: u64, start: Vec<f64>) -> Self {
        let (order, increments, noise) = Default::default();
        Self { stepsize, steps, start, order, increments, seed: 0, noise }
    }

    /// Runs the method, shows `visit` every step, and returns x(K+1).
    ///
    /// Only adversarial noise looks at `optimum`, the point that it keeps the run away from.
    pub fn walk<S: Scalar, O: Objective<S> + ?Sized>(
        &self,
        objective: &O,
        optimum: &[f64],
        mut visit: impl FnMut(&Step<S>),
    ) -> Result<Vec<S>, GsmError> {
        let nodes = objective.nodes();
        self.validate(nodes, objective.dimension())?;
        check_point("the optimum", optimum, objective.dimension())?;
        let mut method = Method::new(nodes, self.stepsize, self.start.iter().map(|&x| S::of(x)).collect());
        let mut turns = Turns::new(&self.order, nodes, self.seed);
        let mut disturber = Disturber::new(&self.noise, self.stepsize, optimum, self.seed);
        let (mut anchor, mut point) = (method.x.clone(), method.x.clone());
        for k in 1..=self.steps {
            let (position, node) = turns.take();
            if position == 0 || self.order != Order::Full {
                anchor.clone_from_slice(&method.x);
            }
            point.clone_from_slice(&anchor);
            disturber.disturb(objective, k, node, &mut point);
            let increment = self.increments.at(position, method.counters[node], method.lead);
            let size = method.prepare(objective, node, increment, &point);
            let Method { x, counters, gradient, .. } = &method;
            visit(&Step { k, node, increment, counters, size: &size, x, point: &point, gradient });
            method.advance(node, increment, size);
        }
        Ok(method.x)
    }

    /// Checks that the plan fits a problem of this shape.
    pub(crate) fn validate(&self, nodes: usize, dimension: usize) -> Result<(), GsmError> {
        ensure(nodes > 0 && self.steps > 0, || "a run needs at least one node and one step".into())?;
        check_point("the start", &self.start, dimension)?;
        self.validate_order(nodes)?;
        if let Some(radius) = self.noise.radius() {
            let fine = |value: f64| value.is_finite() && value >= 0.0;
            ensure(fine(radius.size) && radius.decay.is_none_or(fine), || {
                "the size and the decay of the noise must be finite and not negative".into()
            })?;
        }
        if let Noise::Fixed { direction, .. } = &self.noise {
            check_point("the direction of the noise", direction, dimension)?;
        }
        if let Noise::Points { points } = &self.noise {
            ensure(points.len() as u64 >= self.steps, || {
                format!("the noise lists {} points, too few for {} steps", points.len(), self.steps)
            })?;
            points.iter().try_for_each(|point| check_point("a point of the noise", point, dimension))?;
        }
        Ok(())
    }

    fn validate_order(&self, nodes: usize) -> Result<(), GsmError> {
        let mut listed = None;
        if let Order::Listed(order) = &self.order {
            ensure(!order.is_empty(), || "the order lists no node".into())?;
            if let Some(node) = order.iter().find(|node| !(1..=nodes).contains(node)) {
                let cause = format!("the order names node {node}, but the nodes are numbered 1 to {nodes}");
                return Err(GsmError::Plan(cause));
            }
            listed = Some(order.len());
        }
        if let Increments::Listed(increments) = &self.increments {
            ensure(listed == Some(increments.len()), || {
                "a list of increments needs an order that is a list of the same length".into()
            })?;
            ensure(increments.iter().all(|increment| (1..=LARGEST_INCREMENT).contains(increment)), || {
                format!("every increment must be between 1 and {LARGEST_INCREMENT}")
            })?;
        }
        Ok(())
    }
}

fn check_point(name: &str, point: &[f64], dimension: usize) -> Result<(), GsmError> {
    ensure(point.len() == dimension, || {
        format!("{name} has {} coordinates, but the problem has dimension {dimension}", point.len())
    })?;
    ensure(point.iter().all(|x| x.is_finite()), || format!("{name} has a coordinate that is not finite"))
}

fn ensure(condition: bool, cause: impl FnOnce() -> String) -> Result<(), GsmError> {
    if condition { Ok(()) } else { Err(GsmError::Plan(cause())) }
}
