//! How long nodes and messages take.

use std::fmt;
use std::str::FromStr;

use asyspa_model::Time;
use rand::RngExt;
use rand_distr::Exp1;
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use crate::RunError;
use crate::error::require;

/// The nodes' clocks and the links' delays.
///
/// From one update of a node to its next passes its period (with jitter), its extra wait, and the
/// sending cost of each message of its broadcast. Naming a node that has no period is an error
/// when the run starts.
#[derive(Clone, Debug, PartialEq)]
pub struct Timing {
    periods: Vec<Time>,
    jitter: f64,
    slowdowns: Vec<(usize, f64)>,
    waits: Vec<(usize, Time)>,
    send_cost: Time,
    pub(crate) delay: Delay,
}

impl Timing {
    /// The usual period of node 0 in a simulation.
    pub const PERIOD: Time = Time::from_nanos(50_000_000);

    /// Node i updates every `periods[i]`, and messages take no time.
    pub fn new(periods: Vec<Time>) -> Self {
        let delay = Delay::Constant(Time::ZERO);
        Self { periods, jitter: 0.0, slowdowns: Vec::new(), waits: Vec::new(), send_cost: Time::ZERO, delay }
    }

    /// The paper's rates: the i-th node, counting from 1, updates every i^`beta` × `period`.
    pub fn uneven(nodes: usize, period: Time, beta: f64) -> Self {
        Self::new((1..=nodes).map(|i| scaled(period, libm::pow(i as f64, beta))).collect())
    }

    /// Multiplies each period by a fresh uniform number within `fraction` of 1.
    #[must_use]
    pub fn jitter(self, fraction: f64) -> Self {
        Self { jitter: fraction, ..self }
    }

    /// Makes `node`'s period `factor` times as long.
    #[must_use]
    pub fn straggler(mut self, node: usize, factor: f64) -> Self {
        self.slowdowns.push((node, factor));
        self
    }

    /// After each update, `node` waits an exponentially distributed time with this `mean`.
    #[must_use]
    pub fn extra_wait(mut self, node: usize, mean: Time) -> Self {
        self.waits.push((node, mean));
        self
    }

    /// Each message costs its sender this much time.
    #[must_use]
    pub fn send_cost(self, cost: Time) -> Self {
        Self { send_cost: cost, ..self }
    }

    /// How long messages travel.
    #[must_use]
    pub fn delay(self, delay: Delay) -> Self {
        Self { delay, ..self }
    }

    /// The clock of each node of a graph.
    pub(crate) fn clocks(&self, graph: &asyspa_model::Digraph) -> Result<Vec<Clock>, RunError> {
        let (nodes, given, jitter) = (graph.nodes(), self.periods.len(), self.jitter);
        require!(given >= nodes, "the timing has periods for {given} nodes, but the run has {nodes}");
        require!((0.0..1.0).contains(&jitter), "the jitter must be at least 0 and below 1, not {jitter}");
        let durations = self.periods.iter().chain(self.waits.iter().map(|(_, mean)| mean));
        require!(
            durations.chain([&self.send_cost]).all(|&time| time >= Time::ZERO),
            "periods, waits and the sending cost cannot be negative"
        );
        self.delay.check()?;
        let clock = |(node, &period): (usize, &Time)| {
            let sending = scaled(self.send_cost, graph.out_neighbours(node).len() as f64);
            Clock { period, jitter, wait: Time::ZERO, sending }
        };
        let mut clocks: Vec<Clock> = self.periods.iter().enumerate().map(clock).collect();
        let named = self.slowdowns.iter().map(|slow| slow.0).chain(self.waits.iter().map(|wait| wait.0));
        for node in named {
            require!(node < given, "node {node} cannot be slowed: the nodes are 0 to {}", given - 1);
        }
        for &(node, factor) in &self.slowdowns {
            require!(
                factor > 0.0 && factor.is_finite(),
                "a straggler's factor must be positive, not {factor}"
            );
            clocks[node].period = scaled(clocks[node].period, factor);
        }
        self.waits.iter().for_each(|&(node, mean)| clocks[node].wait = mean);
        clocks.truncate(nodes);
        Ok(clocks)
    }
}

/// One node's pace.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Clock {
    period: Time,
    jitter: f64,
    wait: Time,
    sending: Time,
}

impl Clock {
    /// The time to the next update. It is never zero, so that a node's updates are distinct instants.
    #[inline]
    pub fn gap(&self, random: &mut Random) -> Time {
        let mut gap = self.period;
        if self.jitter > 0.0 {
            gap = scaled(gap, 1.0 + self.jitter * (2.0 * random.random::<f64>() - 1.0));
        }
        if self.wait > Time::ZERO {
            gap = gap + scaled(self.wait, random.sample(Exp1));
        }
        (gap + self.sending).max(Time::from_nanos(1))
    }

    pub fn mean_gap(&self) -> Time {
        self.period + self.wait + self.sending
    }
}

/// To the nearest nanosecond, for a product that is not negative.
#[inline]
fn scaled(time: Time, factor: f64) -> Time {
    Time::from_nanos((time.nanos() as f64 * factor + 0.5) as i64)
}

/// How long a message travels. Each message draws its own delay, so a link may reorder them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Delay {
    /// `0.01` or `constant:0.01`.
    Constant(Time),
    /// `uniform:0.01:0.05`, or `uniform:0.05` from zero.
    Uniform(Time, Time),
    /// `exponential:0.02`, by its mean. It has no bound, so the paper's Assumption 2 fails.
    Exponential(Time),
}

impl Delay {
    #[inline]
    pub(crate) fn draw(self, random: &mut Random) -> Time {
        match self {
            Self::Constant(delay) => delay,
            Self::Uniform(least, most) => least + scaled(most - least, random.random()),
            Self::Exponential(mean) => scaled(mean, random.sample(Exp1)),
        }
    }

    /// The largest delay, or the mean where there is none.
    pub(crate) fn scale(self) -> Time {
        let (Self::Constant(time) | Self::Uniform(_, time) | Self::Exponential(time)) = self;
        time
    }

    fn check(self) -> Result<Self, RunError> {
        let least = if let Self::Uniform(least, _) = self { least } else { Time::ZERO };
        require!(
            Time::ZERO <= least && least <= self.scale(),
            "the delay {self} must not be negative, and a range must give its smaller end first"
        );
        Ok(self)
    }
}

impl FromStr for Delay {
    type Err = RunError;

    fn from_str(text: &str) -> Result<Self, RunError> {
        let lower = text.trim().to_lowercase();
        let (kind, numbers) = lower.split_once(':').unwrap_or(("constant", &lower));
        let times: Result<Vec<Time>, _> = numbers.split(':').map(str::parse).collect();
        match (kind, times.as_deref()) {
            ("constant", Ok(&[delay])) => Self::Constant(delay).check(),
            ("uniform", Ok(&[most])) => Self::Uniform(Time::ZERO, most).check(),
            ("uniform", Ok(&[least, most])) => Self::Uniform(least, most).check(),
            ("exponential" | "exp", Ok(&[mean])) => Self::Exponential(mean).check(),
            _ => Err(RunError::Setting(format!(
                "cannot read the delay {text:?}: write seconds like 0.01, uniform:0.01:0.05 or exponential:0.02"
            ))),
        }
    }
}

impl fmt::Display for Delay {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Constant(delay) => write!(f, "{delay}"),
            Self::Uniform(least, most) => write!(f, "uniform:{least}:{most}"),
            Self::Exponential(mean) => write!(f, "exponential:{mean}"),
        }
    }
}
