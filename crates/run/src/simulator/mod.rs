//! A deterministic discrete-event simulator.

mod clocks;
mod fault;
mod fixed_schedule;
mod hand_written;
mod nodes;
mod queue;
mod recorded;
mod rule;
mod state;

use std::borrow::Cow;
use std::io;
use std::ops::ControlFlow;

use asyspa_log::{Routing, Sink};
use asyspa_model::{Scalar, Time};
use asyspa_problems::Objective;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use self::clocks::EventLoop;
use self::fault::Injection;
pub use self::fault::{Fault, FaultKind, Fired};
pub use self::fixed_schedule::FixedSchedule;
use self::hand_written::HandWritten;
use self::nodes::Nodes;
pub use self::rule::{RuleOutcome, RuleSimulation, RuleSnapshot, Weights};
use self::state::RunState;
use crate::error::require;
use crate::journal::Journal;
use crate::{Node, Outcome, Plan, RunError, Stop, Timing};

/// What an observer sees just after an update, before the node splits its mass.
#[derive(Debug)]
#[non_exhaustive]
pub struct Snapshot<'a, S = f64> {
    /// The virtual time.
    pub time: Time,
    /// The node that updated.
    pub node: usize,
    /// How many updates the run has made, this one included.
    pub count: u64,
    /// Every node. `nodes[node]` holds this update's x, y, z, grad, step and l.
    pub nodes: &'a [Node<S>],
}

enum Pace<'a> {
    Drawn(Timing),
    Given(&'a FixedSchedule),
}

/// Says when each thing happens.
#[allow(clippy::large_enum_variant, reason = "one value is made, once")]
enum Driver<'a> {
    Clocks(EventLoop),
    Fixed(Cow<'a, FixedSchedule>),
}

impl Driver<'_> {
    /// Returns why the run ended, if the nodes did not stop it.
    fn drive(self, nodes: &mut impl Nodes) -> io::Result<Stop> {
        match self {
            Self::Clocks(events) => events.drive(nodes).map(|()| Stop::Stuck),
            Self::Fixed(schedule) => schedule.drive(nodes).map(|()| Stop::Timetable),
        }
    }
}

/// One simulated run. The same settings and seed give the same events, bit for bit.
pub struct Simulation<'a, S: Scalar = f64> {
    plan: &'a Plan<S>,
    objective: &'a dyn Objective<S>,
    pace: Pace<'a>,
    fault: Option<Fault>,
    seed: u64,
    sink: Option<&'a mut dyn Sink>,
}

impl<'a, S: Scalar> Simulation<'a, S> {
    /// Every node updates once a second, messages take no time, and nothing is logged.
    pub fn new(plan: &'a Plan<S>, objective: &'a dyn Objective<S>) -> Self {
        let pace = Pace::Drawn(Timing::new(vec![Time::from_seconds(1.0); plan.nodes()]));
        Self { plan, objective, pace, fault: None, seed: 0, sink: None }
    }

    /// Draws the times of updates and arrivals from `timing`.
    #[must_use]
    pub fn timing(self, timing: Timing) -> Self {
        Self { pace: Pace::Drawn(timing), ..self }
    }

    /// Follows `schedule`, in place of a [`Timing`]. A node that is short of the plan's minimum
    /// weight skips its turn.
    #[must_use]
    pub fn schedule(self, schedule: &'a FixedSchedule) -> Self {
        Self { pace: Pace::Given(schedule), ..self }
    }

    /// The earlier name of [`Self::schedule`].
    #[deprecated(note = "renamed to `schedule`")]
    #[must_use]
    pub fn timetable(self, timetable: &'a FixedSchedule) -> Self {
        self.schedule(timetable)
    }

    /// Injects a fault. The log does not mention it.
    #[must_use]
    pub fn fault(self, fault: Fault) -> Self {
        Self { fault: Some(fault), ..self }
    }

    /// Seeds the timing and the place of the fault.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Writes every event to `sink`.
    #[must_use]
    pub fn log<'s>(self, sink: &'s mut dyn Sink) -> Simulation<'s, S>
    where
        'a: 's,
    {
        let Self { plan, objective, pace, fault, seed, .. } = self;
        Simulation { plan, objective, pace, fault, seed, sink: Some(sink) }
    }

    /// Runs to the plan's limit.
    pub fn run(self) -> Result<Outcome<S>, RunError> {
        self.check_that_it_ends()?;
        self.observe(|_| ControlFlow::Continue(()))
    }

    /// Runs, calling `observer` after each update. It stops the run by returning `Break`.
    pub fn observe(
        mut self,
        observer: impl FnMut(&Snapshot<'_, S>) -> ControlFlow<()>,
    ) -> Result<Outcome<S>, RunError> {
        if let Some(Fault { kind, .. }) = self.fault {
            require!(FaultKind::ALL.contains(&kind), "{kind} can only be planted in the nodes of a rule");
        }
        let driver = self.driver()?;
        require!(
            !matches!(self.pace, Pace::Given(schedule) if schedule.routing != Routing::default()),
            "the schedule has a rule's phases, so only that rule can follow it"
        );
        let mut nodes = HandWritten::start(self.plan, self.objective, self.state(1)?, observer)?;
        let otherwise = driver.drive(&mut nodes)?;
        Ok(nodes.finish(otherwise))
    }

    fn check_that_it_ends(&self) -> Result<(), RunError> {
        require!(
            self.plan.updates.is_some() || self.plan.time.is_some() || matches!(self.pace, Pace::Given(_)),
            "nothing would stop this run: limit its updates or its time"
        );
        Ok(())
    }

    fn driver(&self) -> Result<Driver<'a>, RunError> {
        self.plan.check(self.objective)?;
        Ok(match self.pace {
            Pace::Given(schedule) => Driver::Fixed(schedule.fitted_to(self.plan)?),
            Pace::Drawn(ref timing) => {
                let (clocks, random) = (timing.clocks(&self.plan.graph)?, Random::seed_from_u64(self.seed));
                Driver::Clocks(EventLoop::new(clocks, timing.delay, self.plan.algorithm.pacing, random))
            }
        })
    }

    /// Takes the sink, and fills in the fault's defaults. An activation makes `phases` updates.
    fn state(&mut self, phases: usize) -> Result<RunState<'a>, RunError> {
        let Some(fault) = self.fault else {
            return Ok(RunState::new(self.plan, Journal::new(self.sink.take(), None), None));
        };
        fault.check(self.plan.nodes())?;
        // A stream of its own, so that a faulty run has the timing of the clean one.
        let mut random = Random::seed_from_u64(!self.seed);
        let (updates, longest_wait) = self.extent(phases)?;
        let at = fault.at.unwrap_or_else(|| (updates * random.random_range(0.1..0.4)) as u64);
        let mut injection = Injection { kind: fault.kind, node: fault.node, at, fired: None };
        let skew = (fault.kind == FaultKind::ClockSkew).then(|| {
            let node =
                fault.node.unwrap_or_else(|| random.random_range(0..self.plan.nodes() as u64) as usize);
            injection.fire(Fired { node, peer: None, time: Time::ZERO, update: 0 });
            (node, fault.by.unwrap_or(longest_wait + longest_wait))
        });
        Ok(RunState::new(self.plan, Journal::new(self.sink.take(), skew), Some(injection)))
    }

    /// About how many updates the run will make, and how long its slowest update and delay take.
    fn extent(&self, phases: usize) -> Result<(f64, Time), RunError> {
        const UNLIMITED_RUN: f64 = 1000.0;
        let (by_time, longest_wait) = match &self.pace {
            Pace::Given(schedule) => (Some(schedule.updates() as f64), schedule.longest_wait()),
            Pace::Drawn(timing) => {
                let gaps: Vec<Time> = timing.clocks(&self.plan.graph)?.iter().map(|c| c.mean_gap()).collect();
                let within =
                    |time: Time| gaps.iter().map(|gap| phases as f64 * time.seconds() / gap.seconds()).sum();
                let slowest = gaps.iter().copied().max().unwrap_or_default();
                (self.plan.time.map(within), slowest + timing.delay.scale())
            }
        };
        let limits = by_time.into_iter().chain(self.plan.updates.map(|updates| updates as f64));
        Ok((limits.reduce(f64::min).unwrap_or(UNLIMITED_RUN), longest_wait))
    }
}
