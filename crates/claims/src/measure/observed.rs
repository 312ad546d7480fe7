//! The measured quantities of the report.

use asyspa_log::Schedule;
use asyspa_model::Time;

use super::{Counters, Waits};

/// What was measured on a log. A quantity that the log has no instance of is `None`.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Observed {
    /// The number n of nodes.
    pub nodes: usize,
    /// The number of updates.
    pub updates: usize,
    /// The number K of distinct times of updates.
    pub instants: usize,
    /// The number of messages sent to other nodes.
    pub messages: usize,
    /// τ̲: the shortest time between two updates of a node.
    pub tau_min: Option<Time>,
    /// τ̄: the longest such time, with the waits at both ends of the log.
    pub tau_max: Option<Time>,
    /// τ: the longest time from an update to the arrival of one of its messages.
    pub tau_delay: Option<Time>,
    /// The least w such that any w instants in a row hold an update of every node.
    pub b1: Option<usize>,
    /// The most instants from an update to the arrival of one of its messages.
    pub b2: Option<usize>,
    /// The most instants from an update to the use of one of its messages.
    pub b: Option<usize>,
    /// The largest difference between two nodes' counters.
    pub l_spread: u64,
    /// The largest rise of one counter.
    pub l_jump: u64,
    /// The smallest weight at an update; NaN under a rule that pushes nothing.
    pub y_min: f64,
}

impl Observed {
    pub(crate) fn of(schedule: &Schedule, timing: &Waits, counters: &Counters, y_min: f64) -> Self {
        let [tau_min, tau_max, tau_delay] =
            [timing.tau_min, timing.tau_max, timing.tau_delay].map(|e| Some(e?.value));
        let [b1, b2, b] = [timing.b1, timing.b2, timing.b].map(|extreme| Some(extreme?.value));
        Self {
            nodes: schedule.nodes(),
            updates: schedule.updates().len(),
            instants: schedule.instants(),
            messages: schedule.messages().len(),
            tau_min,
            tau_max,
            tau_delay,
            b1,
            b2,
            b,
            l_spread: counters.spread.value,
            l_jump: counters.jump.value,
            y_min,
        }
    }
}
