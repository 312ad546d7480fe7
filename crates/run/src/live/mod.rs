//! Real runs: each node on its own thread or in its own MPI rank, on real clocks.

mod coordinator;
mod links;
mod log_folder;
#[cfg(feature = "mpi")]
mod mpi;
mod port;
mod threads;
#[cfg(any(feature = "mpi", test))]
mod wire;
mod worker;

use std::sync::atomic::AtomicBool;

use asyspa_model::Time;
use asyspa_problems::Objective;

use self::coordinator::{Coordinator, Observer};
pub use self::log_folder::LogFolder;
#[cfg(feature = "mpi")]
pub use self::mpi::Ranks;
pub use self::threads::Logs;
use self::worker::Ending;
use crate::outcome::mean_estimate;
use crate::timing::Clock;
use crate::{Outcome, Plan, RunError, Stop, Timing};

/// What the observer of a real run sees, every few milliseconds.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// The time since the start.
    pub time: Time,
    /// The updates of all nodes so far.
    pub updates: u64,
    /// Now and then, if [`Training::sampled`]: the mean of the nodes' z, and f there.
    pub sample: Option<(&'a [f64], f64)>,
}

/// One real run. Its timing differs from run to run, and so does its result.
pub struct Training<'a> {
    plan: &'a Plan,
    objective: &'a dyn Objective,
    timing: Timing,
    seed: u64,
    sampled: bool,
    interrupt: Option<&'a AtomicBool>,
}

impl<'a> Training<'a> {
    /// A [`Plan::min_weight`] that suits real runs. With none and more nodes than cores, a node
    /// updates without hearing from anyone until its weight underflows.
    pub const MIN_WEIGHT: f64 = 0.25;

    /// A period that is long enough for a real clock to keep, where [`Timing`] is to scale one.
    pub const PERIOD: Time = Time::from_nanos(1_000_000);

    /// Every node updates as fast as it can.
    pub fn new(plan: &'a Plan, objective: &'a dyn Objective) -> Self {
        let timing = Timing::new(vec![Time::ZERO; plan.nodes()]);
        Self { plan, objective, timing, seed: 0, sampled: false, interrupt: None }
    }

    /// Slows the run down: an update takes at least the time that `timing` draws for it, and a
    /// receiver holds each message for its delay.
    #[must_use]
    pub fn timing(self, timing: Timing, seed: u64) -> Self {
        Self { timing, seed, ..self }
    }

    /// Whether the nodes evaluate f for the observer, which takes up to a tenth of their time.
    #[must_use]
    pub fn sampled(self, sampled: bool) -> Self {
        Self { sampled, ..self }
    }

    /// The run ends in good order once `flag` is set, as by a signal handler.
    #[must_use]
    pub fn interrupt(self, flag: &'a AtomicBool) -> Self {
        Self { interrupt: Some(flag), ..self }
    }

    /// Fails as the run itself would on a bad setting. Worth calling before creating its logs.
    pub fn check(&self) -> Result<(), RunError> {
        self.checked_clocks().map(drop)
    }

    fn checked_clocks(&self) -> Result<Vec<Clock>, RunError> {
        self.plan.check(self.objective)?;
        self.timing.clocks(&self.plan.graph)
    }

    fn coordinator<'o>(&self, observer: Observer<'o>) -> Coordinator<'o> {
        Coordinator::new(self.plan.nodes(), self.plan.updates, self.sampled, observer)
    }
}

/// Node 0 comes first, and has the say on why the run ended.
fn outcome(mut endings: Vec<Ending>) -> Outcome {
    let (stop, accepted) =
        endings.first_mut().map_or((Stop::Updates, None), |first| (first.stop, first.accepted.take()));
    let updates = endings.iter().map(|ending| ending.state.updates()).sum();
    let messages = endings.iter().map(|ending| ending.sent).sum();
    let time = endings.iter().map(|ending| ending.last_update).max().unwrap_or_default();
    let nodes: Vec<_> = endings.into_iter().map(|ending| ending.state).collect();
    let model = accepted.unwrap_or_else(|| mean_estimate(&nodes));
    Outcome { nodes, model, updates, messages, time, stop, fault: None }
}
