//! Picks the stretches of a log that a diagram shows.

use std::collections::BTreeSet;

use asyspa_log::{EventLog, Schedule};
use asyspa_model::Time;

/// The most lanes of one diagram.
pub(super) const LANES: usize = 32;

/// All the events of some nodes in a stretch of time.
pub(super) struct Window {
    /// The nodes, in increasing order.
    pub(super) lanes: Vec<usize>,
    /// The events, in order of time.
    pub(super) events: Vec<usize>,
}

impl Window {
    pub(super) fn lane(&self, node: usize) -> Option<usize> {
        self.lanes.binary_search(&node).ok()
    }
}

/// A log's events by node and by time, on the clocks as the schedule corrects them.
pub(crate) struct EventsByTime<'a> {
    pub(crate) log: &'a EventLog,
    pub(super) schedule: &'a Schedule,
    by_node: Vec<Vec<u32>>,
}

impl<'a> EventsByTime<'a> {
    pub(crate) fn new(log: &'a EventLog, schedule: &'a Schedule) -> Self {
        let mut by_node = vec![Vec::new(); log.names().len()];
        for (index, event) in log.events().iter().enumerate() {
            by_node[event.node()].push(index as u32);
        }
        for events in &mut by_node {
            events.sort_by_key(|&event| log.events()[event as usize].time());
        }
        Self { log, schedule, by_node }
    }

    pub(super) fn time(&self, event: usize) -> Time {
        self.schedule.event_time(self.log, event)
    }

    pub(super) fn order(&self, event: usize) -> (Time, usize) {
        (self.time(event), event)
    }

    /// The log's first and last event.
    pub(super) fn ends(&self) -> Option<[usize; 2]> {
        let ends = self.by_node.iter().flat_map(|events| [events.first(), events.last()]).flatten();
        let ends = ends.map(|&event| event as usize);
        Some([ends.clone().min_by_key(|&end| self.order(end))?, ends.max_by_key(|&end| self.order(end))?])
    }

    /// The `size` events nearest to `centre`, on the lanes nearest to its node.
    pub(super) fn around(&self, centre: usize, size: usize) -> Window {
        let lanes = self.lanes_near(centre);
        let is_earlier = |event: usize| self.order(event) < self.order(centre);
        let mut events = Vec::new();
        for lane in lanes.iter().map(|&node| &self.by_node[node]) {
            let middle = lane.partition_point(|&event| is_earlier(event as usize));
            let near = &lane[middle.saturating_sub(size)..lane.len().min(middle + size)];
            events.extend(near.iter().map(|&event| event as usize));
        }
        events.sort_unstable_by_key(|&event| self.order(event));
        let middle = events.partition_point(|&event| is_earlier(event));
        let end = events.len().min(middle.saturating_sub(size / 2) + size);
        Window { lanes, events: events[end.saturating_sub(size)..end].to_vec() }
    }

    /// The events of a node before `centre`, the latest first, and those after it.
    pub(super) fn beside(&self, node: usize, centre: usize) -> [Vec<usize>; 2] {
        const MOST: usize = 64;
        let lane = &self.by_node[node];
        let (before, after) =
            lane.split_at(lane.partition_point(|&event| self.order(event as usize) < self.order(centre)));
        let index = |&event: &u32| event as usize;
        [before.iter().rev().take(MOST).map(index).collect(), after.iter().take(MOST).map(index).collect()]
    }

    /// Every node if there is room, or else those fewest links away from the event's own.
    fn lanes_near(&self, event: usize) -> Vec<usize> {
        if self.by_node.len() <= LANES {
            return (0..self.by_node.len()).collect();
        }
        let event = self.log.events()[event];
        let mut lanes: BTreeSet<usize> = event.peer().into_iter().chain([event.node()]).collect();
        while lanes.len() < LANES {
            let reached = lanes.clone();
            for &(from, to) in self.schedule.links() {
                if lanes.len() < LANES && (reached.contains(&from) || reached.contains(&to)) {
                    lanes.extend([from, to]);
                }
            }
            if lanes == reached {
                break;
            }
        }
        lanes.into_iter().collect()
    }
}
