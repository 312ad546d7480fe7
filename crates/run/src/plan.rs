//! What to run, whichever driver runs it.

use asyspa_log::{DeclaredGraph, Meta};
use asyspa_model::{Digraph, Scalar, Stepsize, Time, Topology};
use asyspa_problems::{Objective, Problem};

use crate::algorithm::Pacing;
use crate::error::require;
use crate::{Algorithm, Node, RunError};

/// An algorithm, its network, its start and its limits. With no limit set, only an observer or
/// the end of a schedule stops the run.
#[derive(Clone, Debug)]
pub struct Plan<S = f64> {
    pub(crate) algorithm: Algorithm,
    pub(crate) graph: Digraph,
    pub(crate) stepsize: Stepsize,
    start: Option<Vec<Vec<S>>>,
    min_weight: Option<f64>,
    pub(crate) updates: Option<u64>,
    pub(crate) time: Option<Time>,
    pub(crate) problem: Option<serde_json::Value>,
}

impl Plan {
    /// A plan with the start, the stepsize and the description of `problem`, and no limit yet.
    pub fn for_problem(algorithm: Algorithm, graph: Digraph, problem: &Problem) -> Self {
        let rho = problem.suggested_stepsize();
        let plan =
            Self::new(algorithm, graph, rho.divided_by(work(algorithm, problem) as f64).unwrap_or(rho));
        plan.start(vec![problem.start(); problem.nodes()]).problem(problem.spec().to_json())
    }

    /// Gives the nodes different values to average: each starts one unit step down its own gradient,
    /// which on `quadratic` is its centre.
    #[must_use]
    pub fn spread_out(self, objective: &dyn Objective) -> Self {
        let step = |node| {
            let (start, mut gradient) =
                (self.start_of(node, objective.dimension()), vec![0.0; objective.dimension()]);
            objective.subgradient(node, &start, &mut gradient);
            start.iter().zip(gradient).map(|(x, gradient)| x - gradient).collect()
        };
        let points = (0..self.nodes().min(objective.nodes())).map(step).collect();
        self.start(points)
    }

    /// The number of updates that suits `problem`. A run that stops at a target error gets 20 times
    /// as many before it gives up.
    pub fn usual_updates(&self, problem: &Problem, has_target: bool) -> u64 {
        problem.suggested_updates() / work(self.algorithm, problem) * if has_target { 20 } else { 1 }
    }
}

/// How many summands one update differentiates.
fn work(algorithm: Algorithm, problem: &Problem) -> u64 {
    if algorithm.pacing == Pacing::Alone { problem.nodes() as u64 } else { 1 }
}

impl<S: Scalar> Plan<S> {
    /// Every node starts at zero, and nothing limits the run. The centralized method ignores `graph`.
    pub fn new(algorithm: Algorithm, graph: Digraph, stepsize: Stepsize) -> Self {
        let graph = if algorithm.pacing == Pacing::Alone { Topology::Complete.build(1, 0) } else { graph };
        Self {
            algorithm,
            graph,
            stepsize,
            start: None,
            min_weight: None,
            updates: None,
            time: None,
            problem: None,
        }
    }

    /// Another stepsize ρ.
    #[must_use]
    pub fn stepsize(self, stepsize: Stepsize) -> Self {
        Self { stepsize, ..self }
    }

    /// Each node's x(0).
    #[must_use]
    pub fn start(self, points: Vec<Vec<S>>) -> Self {
        Self { start: Some(points), ..self }
    }

    /// A node updates only when its kept and received weight together reach `weight`, which must
    /// lie between 0 and 1. SynSPA's rounds leave a node no such choice, and ignore it.
    #[must_use]
    pub fn min_weight(self, weight: f64) -> Self {
        Self { min_weight: Some(weight), ..self }
    }

    /// Stops after so many updates, of all nodes together.
    #[must_use]
    pub fn updates(self, updates: u64) -> Self {
        Self { updates: Some(updates), ..self }
    }

    /// Stops after so long: virtual time in the simulator, and real time elsewhere.
    #[must_use]
    pub fn time(self, time: Time) -> Self {
        Self { time: Some(time), ..self }
    }

    /// The objective's description, for the log's `meta` line.
    #[must_use]
    pub fn problem(self, description: serde_json::Value) -> Self {
        Self { problem: Some(description), ..self }
    }

    /// How many nodes take part.
    pub fn nodes(&self) -> usize {
        self.graph.nodes()
    }

    pub(crate) fn check(&self, objective: &dyn Objective<S>) -> Result<(), RunError> {
        let (nodes, summands, dimension) = (self.nodes(), objective.nodes(), objective.dimension());
        require!(nodes > 0, "a run needs at least one node");
        require!(
            nodes == summands || self.algorithm.pacing == Pacing::Alone,
            "the graph has {nodes} nodes, but the objective is split over {summands}"
        );
        if let Some(start) = &self.start {
            require!(
                start.len() >= nodes && start.iter().all(|x| x.len() == dimension),
                "the start must give each of the {nodes} nodes a point of {dimension} numbers"
            );
        }
        if let Some(weight) = self.min_weight {
            require!(
                0.0 < weight && weight < 1.0,
                "the minimum weight must lie between 0 and 1, not at {weight}"
            );
        }
        Ok(())
    }

    pub(crate) fn start_of(&self, node: usize, dimension: usize) -> Vec<S> {
        self.start.as_ref().map_or_else(|| vec![S::zero(); dimension], |start| start[node].clone())
    }

    pub(crate) fn node(&self, node: usize, dimension: usize) -> Node<S> {
        Node::new(self.algorithm, self.stepsize, self.start_of(node, dimension))
    }

    /// The weight below which a node waits.
    pub(crate) fn weight_floor(&self) -> Option<S> {
        self.min_weight.filter(|_| self.algorithm.pacing == Pacing::Free).map(S::of)
    }

    /// A subgradient of what `node` is responsible for.
    #[inline]
    pub(crate) fn subgradient(&self, objective: &dyn Objective<S>, node: usize, x: &[S], gradient: &mut [S]) {
        objective.subgradient(node, x, gradient);
        if self.algorithm.pacing == Pacing::Alone {
            let mut part = gradient.to_vec();
            for other in 1..objective.nodes() {
                objective.subgradient(other, x, &mut part);
                gradient.iter_mut().zip(&part).for_each(|(sum, part)| *sum += part);
            }
        }
    }

    /// The value of what `node` is responsible for.
    pub(crate) fn value(&self, objective: &dyn Objective<S>, node: usize, x: &[S]) -> S {
        if self.algorithm.pacing == Pacing::Alone { objective.total(x) } else { objective.value(node, x) }
    }

    pub(crate) fn meta(&self) -> Meta {
        let edges = self.graph.edges().map(|(from, to)| (from.to_string(), to.to_string()));
        let mut meta = Meta::default();
        meta.algorithm = Some(self.algorithm.name().to_owned());
        meta.stepsize = Some(self.stepsize);
        meta.graph = Some(DeclaredGraph::Edges(edges.collect()));
        meta.problem.clone_from(&self.problem);
        meta
    }
}
