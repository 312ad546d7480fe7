//! Gaps between updates and delays of messages, in seconds and in instants.

use asyspa_log::{EventLog, Schedule};
use asyspa_model::Time;

use crate::{Extreme, keep_largest, keep_smallest};

/// The extremes of a schedule's timing. Gaps are placed at the update that ends them (or, at the
/// log's end, that starts them), and delays at their message.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Waits {
    /// The shortest time between two updates of a node.
    pub tau_min: Option<Extreme<Time>>,
    /// The longest, with the waits at both ends of the log.
    pub tau_max: Option<Extreme<Time>>,
    /// The longest time from an update to the arrival of one of its messages.
    pub tau_delay: Option<Extreme<Time>>,
    /// The most instants between two updates of a node; `None` when some node never updates.
    pub b1: Option<Extreme<usize>>,
    /// The most instants from an update to the arrival of one of its messages.
    pub b2: Option<Extreme<usize>>,
    /// The most instants from an update to the use of one of its messages.
    pub b: Option<Extreme<usize>>,
    /// The most instants from an update with a message that is never used to the instant after
    /// the last.
    pub unused_age: usize,
    /// Each node's last update.
    pub last_updates: Vec<Option<usize>>,
    /// Each node's number of updates.
    pub update_counts: Vec<usize>,
    /// Each node's longest wait for an update, from t(1) on.
    pub longest_gaps: Vec<Option<Extreme<Time>>>,
}

impl Waits {
    /// Measures the schedule of `log`.
    pub fn of(log: &EventLog, schedule: &Schedule) -> Self {
        let nodes = schedule.nodes();
        let mut timing = Self {
            last_updates: vec![None; nodes],
            update_counts: vec![0; nodes],
            longest_gaps: vec![None; nodes],
            ..Self::default()
        };
        timing.measure_gaps(schedule);
        timing.measure_last_waits(schedule);
        timing.measure_delays(log, schedule);
        timing
    }

    fn measure_gaps(&mut self, schedule: &Schedule) {
        let mut previous = vec![(schedule.time_of(1), 0); schedule.nodes()];
        for (index, update) in schedule.updates().iter().enumerate() {
            let node = update.node();
            let (time, instant) = std::mem::replace(&mut previous[node], (update.time(), update.instant()));
            if instant > 0 {
                keep_smallest(&mut self.tau_min, update.time() - time, index);
            }
            keep_largest(&mut self.longest_gaps[node], update.time() - time, index);
            keep_largest(&mut self.b1, update.instant() - instant, index);
            self.last_updates[node] = Some(index);
            self.update_counts[node] += 1;
        }
    }

    fn measure_last_waits(&mut self, schedule: &Schedule) {
        let (instants, end) = (schedule.instants(), schedule.time_of(schedule.instants()));
        for (last, longest) in self.last_updates.iter().zip(&self.longest_gaps) {
            let Some((last, longest)) = last.zip(*longest) else {
                keep_largest(&mut self.tau_max, end - schedule.time_of(1), schedule.updates().len() - 1);
                continue;
            };
            let update = schedule.updates()[last];
            keep_largest(&mut self.tau_max, longest.value, longest.at);
            keep_largest(&mut self.tau_max, end - update.time(), last);
            keep_largest(&mut self.b1, instants + 1 - update.instant(), last);
        }
        self.b1 = self.b1.filter(|_| !self.last_updates.contains(&None));
    }

    fn measure_delays(&mut self, log: &EventLog, schedule: &Schedule) {
        let (instants, end) = (schedule.instants(), schedule.time_of(schedule.instants()));
        for (index, message) in schedule.messages().iter().enumerate() {
            let source = schedule.update_of(message.broadcast());
            let arrival = schedule.delivery_event(index).map(|event| schedule.event_time(log, event));
            if let Some(arrival) = arrival {
                let made = source.map_or_else(|| schedule.time_of(1), |source| source.time());
                keep_largest(&mut self.tau_delay, (arrival - made).max(Time::ZERO), index);
            }
            let Some(sent) = source.map(|source| source.instant()) else { continue };
            match message.used_by() {
                Some(user) => keep_largest(&mut self.b, schedule.updates()[user].instant() - sent, index),
                None => self.unused_age = self.unused_age.max(instants + 1 - sent),
            }
            if let Some(arrival) = arrival.filter(|&arrival| arrival <= end) {
                // Only a longer wait than the longest so far matters, so start the search there.
                let mut wait = self.b2.map_or(0, |b2| b2.value);
                while schedule.time_of(sent + wait) < arrival {
                    wait += 1;
                }
                keep_largest(&mut self.b2, wait, index);
            }
        }
    }
}
