//! Simulates an algorithm that is stated as a [`Rule`].

mod faults;
mod nodes;
mod schedule;
mod weights;

use std::ops::ControlFlow;

use asyspa_files::escape::quoted;
use asyspa_log::Meta;
use asyspa_model::{Scalar, Time};
use asyspa_rule::{Network, Rule};

use self::nodes::{Conditions, RuleNodes};
pub use self::weights::Weights;
use super::{FaultKind, Fired, Pace, Simulation};
use crate::algorithm::Pacing;
use crate::error::require;
use crate::outcome::mean;
use crate::{RunError, Stop};

/// A [`Simulation`] whose nodes follow a rule. [`Simulation::rule`] makes one.
///
/// ```
/// use asyspa_model::{Time, Topology};
/// use asyspa_problems::Quadratic;
/// use asyspa_rule::Rule;
/// use asyspa_run::{Algorithm, Plan, Simulation, Timing};
///
/// let objective = Quadratic::<f64>::new(vec![vec![0.0], vec![1.0], vec![5.0]])?;
/// let plan = Plan::new(Algorithm::ASYSPA, Topology::Ring(1).build(3, 0), "0.05".parse()?).updates(9000);
/// let simulation = Simulation::new(&plan, &objective).timing(Timing::uneven(3, Time::from_seconds(1.0), 0.6));
/// let outcome = simulation.rule(&Rule::built_in("asy-sonata")?).loss(0.3).run()?;
/// assert!((outcome.model[0] - 2.0).abs() < 1e-8);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct RuleSimulation<'a, S: Scalar = f64> {
    simulation: Simulation<'a, S>,
    rule: &'a Rule,
    conditions: Conditions,
}

/// What an observer sees just after an update, before the node sends.
#[non_exhaustive]
pub struct RuleSnapshot<'a, S = f64> {
    /// The virtual time.
    pub time: Time,
    /// The node that updated.
    pub node: usize,
    /// The phase that it ran.
    pub phase: usize,
    /// How many updates the run has made, this one included. Each phase is an update.
    pub count: u64,
    /// Every node's variables, as they were last assigned.
    pub network: &'a Network<Vec<S>, S>,
    estimate: usize,
    starts: &'a [Vec<S>],
}

impl<'a, S: Scalar> RuleSnapshot<'a, S> {
    /// Each node's estimate, or its start while it has none.
    pub fn estimates(&self) -> impl ExactSizeIterator<Item = &'a [S]> + Clone + use<'a, S> {
        estimates(self.network, self.estimate, self.starts)
    }
}

fn estimates<'a, S: Scalar>(
    network: &'a Network<Vec<S>, S>,
    estimate: usize,
    starts: &'a [Vec<S>],
) -> impl ExactSizeIterator<Item = &'a [S]> + Clone {
    starts.iter().enumerate().map(move |(node, start)| {
        let value = network.value(node, estimate);
        if value.len() == start.len() { &value[..] } else { &start[..] }
    })
}

/// The end of a rule's run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RuleOutcome<S = f64> {
    /// Each node's estimate at its last update.
    pub estimates: Vec<Vec<S>>,
    /// Their mean.
    pub model: Vec<S>,
    /// Each node's number of updates. Each phase is an update.
    pub node_updates: Vec<u64>,
    /// The messages sent.
    pub messages: u64,
    /// Those that lossy links dropped.
    pub lost: u64,
    /// When the last update was made.
    pub time: Time,
    /// Why the run ended.
    pub stop: Stop,
    /// Where an injected fault first changed the run, if it did.
    pub fault: Option<Fired>,
}

impl<'a, S: Scalar> Simulation<'a, S> {
    /// Lets the nodes follow `rule`. Of the plan's algorithm only the pace counts: with
    /// [`Algorithm::SYNSPA`](crate::Algorithm::SYNSPA) every phase is a round that all nodes wait for.
    #[must_use]
    pub fn rule(self, rule: &'a Rule) -> RuleSimulation<'a, S> {
        let conditions =
            Conditions { single_precision: false, loss: 0.0, weights: Weights::Equal, seed: self.seed };
        RuleSimulation { simulation: self, rule, conditions }
    }
}

impl<S: Scalar> RuleSimulation<'_, S> {
    /// Each message is dropped with this probability. Its `send` is logged all the same.
    #[must_use]
    pub fn loss(mut self, probability: f64) -> Self {
        self.conditions.loss = probability;
        self
    }

    /// How receivers weigh what they pull.
    #[must_use]
    pub fn weights(mut self, weights: Weights) -> Self {
        self.conditions.weights = weights;
        self
    }

    /// Whether to round the result of every operation to `f32`, as training programs do.
    #[must_use]
    pub fn single_precision(mut self, single: bool) -> Self {
        self.conditions.single_precision = single;
        self
    }

    /// Runs to the plan's limit.
    pub fn run(self) -> Result<RuleOutcome<S>, RunError> {
        self.simulation.check_that_it_ends()?;
        self.observe(|_| ControlFlow::Continue(()))
    }

    /// Runs, calling `observer` after each update. It stops the run by returning `Break`.
    pub fn observe(
        self,
        observer: impl FnMut(&RuleSnapshot<'_, S>) -> ControlFlow<()>,
    ) -> Result<RuleOutcome<S>, RunError> {
        self.check()?;
        let Self { mut simulation, rule, conditions } = self;
        let (plan, objective) = (simulation.plan, simulation.objective);
        let driver = simulation.driver()?.for_rule(rule)?;
        let mut run = simulation.state(rule.cycle().len())?;
        run.journal.meta(|| describe(rule, plan.meta()))?;
        let mut nodes = RuleNodes::start(plan, objective, rule, conditions, run, observer)?;
        let otherwise = driver.drive(&mut nodes)?;
        let outcome = nodes.finish(otherwise);
        Ok(RuleOutcome { model: mean(outcome.estimates.iter().map(Vec::as_slice)), ..outcome })
    }

    fn check(&self) -> Result<(), RunError> {
        let (rule, plan, loss) = (self.rule, self.simulation.plan, self.conditions.loss);
        require!(
            plan.algorithm.pacing != Pacing::Alone,
            "the centralized method has no network to run a rule on"
        );
        require!((0.0..1.0).contains(&loss), "the loss must be at least 0 and below 1, not {loss}");
        let scheduled = match self.simulation.pace {
            Pace::Given(schedule) => schedule.phases(),
            Pace::Drawn(_) => Vec::new(),
        };
        let phases = rule.cycle().iter().chain(&scheduled).filter(|&&phase| phase < rule.phases().len());
        for input in phases.flat_map(|&phase| rule.inputs(Some(phase))) {
            let name = &rule.variables()[input];
            require!(
                name == "step",
                "this rule cannot be simulated: {name} has no equation, and only a log can supply it. Copy the \
                 rule (`asyspa rules NAME`) and give {name} one"
            );
        }
        require!(
            plan.weight_floor().is_none() || rule.weight().is_some(),
            "the rule {} has no push-sum weight, so a minimum weight does not apply",
            quoted(rule.name())
        );
        if let Some(fault) = self.simulation.fault {
            require!(
                FaultKind::WITH_RULE.contains(&fault.kind),
                "{} is a bug in the hand-written node: to plant it in a rule, edit a copy of the rule's file",
                fault.kind
            );
        }
        self.conditions.weights.check(rule, &plan.graph)
    }
}

/// A built-in rule goes by its name, and any other stands in the log whole.
fn describe(rule: &Rule, mut meta: Meta) -> Meta {
    meta.algorithm = None;
    if rule.is(rule.name()) {
        meta.rule = Some(rule.name().into());
        meta.constants = rule.constants().iter().filter(|(_, value)| value.is_finite()).cloned().collect();
    } else {
        meta.rule = Some(rule.to_json());
    }
    meta
}
