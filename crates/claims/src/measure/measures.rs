//! All that is measured on one schedule.

use std::sync::OnceLock;

use asyspa_augmented::{AugmentedGraph, Routes};
use asyspa_log::{EventLog, Schedule};
use asyspa_model::Digraph;

use super::{Bounds, Contraction, Counters, Observed, Waits};
use crate::{ChannelSchedule, Options, Place};

/// The measures of a whole run's schedule, or of one channel's.
pub(crate) struct Measures<'a> {
    pub log: &'a EventLog,
    pub schedule: &'a Schedule,
    pub options: &'a Options,
    pub graph: Digraph,
    pub routes: Routes<'a>,
    /// At the least depth that fits the log.
    pub augmented: AugmentedGraph<'a>,
    pub timing: Waits,
    pub counters: Counters,
    /// y at each update, as the schedule gives it.
    pub weights: Vec<f64>,
    /// The update with the smallest weight.
    pub lightest: usize,
    pub observed: Observed,
    pub bounds: Bounds,
    /// Whether it is a pulled channel run backwards, whose times and lines are made up.
    pub is_reversed: bool,
    contraction: OnceLock<Contraction>,
}

impl<'a> Measures<'a> {
    /// The schedule has at least one update.
    pub fn of(log: &'a EventLog, schedule: &'a Schedule, graph: Digraph, options: &'a Options) -> Self {
        let flow = || {
            let routes = Routes::new(schedule);
            (routes.weights::<f64>(), routes, AugmentedGraph::new(schedule))
        };
        let ((weights, routes, augmented), (timing, counters)) =
            rayon::join(flow, || (Waits::of(log, schedule), Counters::of(schedule)));
        let lightest = (0..weights.len()).min_by(|&a, &b| weights[a].total_cmp(&weights[b])).unwrap_or(0);
        let observed = Observed::of(schedule, &timing, &counters, weights[lightest]);
        Self {
            bounds: Bounds::of(&observed, schedule.first_split().is_none()),
            is_reversed: false,
            contraction: OnceLock::new(),
            log,
            schedule,
            options,
            graph,
            routes,
            augmented,
            timing,
            counters,
            weights,
            lightest,
            observed,
        }
    }

    /// `None` if the channel's messages are pushed and are all that `whole` has.
    pub fn of_channel(
        log: &'a EventLog,
        whole: &Schedule,
        channel: &'a ChannelSchedule<'_>,
        options: &'a Options,
    ) -> Option<Self> {
        let (log, schedule) =
            channel.reversed.as_ref().map_or((log, &*channel.schedule), |(log, own)| (log, own));
        (!std::ptr::eq(schedule, whole)).then_some(())?;
        let graph = Digraph::new(schedule.nodes(), schedule.links().to_vec()).ok()?;
        let measures = Self::of(log, schedule, graph, options);
        Some(match channel.reversed {
            Some(_) => Self { bounds: Bounds::default(), is_reversed: true, ..measures },
            None => measures,
        })
    }

    /// How fast the schedule mixes. It is measured on first use.
    pub fn contraction(&self) -> &Contraction {
        lazily(&self.contraction, || Contraction::of(self))
    }

    pub fn name(&self, node: usize) -> &str {
        &self.log.names()[node]
    }

    /// The node of an update.
    pub fn node_of(&self, update: usize) -> usize {
        self.schedule.updates()[update].node()
    }

    /// Whether an update is followed by a send to each of its node's out-neighbours.
    #[inline]
    pub fn broadcasts_fully(&self, update: usize) -> bool {
        asyspa_measure::broadcasts_fully(self.schedule, &self.graph, update)
    }

    pub fn place_of_update(&self, update: usize) -> Place {
        if self.is_reversed { Place::default() } else { Place::of_update(self.log, self.schedule, update) }
    }

    /// The send of a message, at the instant of its broadcast.
    pub fn place_of_message(&self, message: usize) -> Place {
        Place::of_message(self.log, self.schedule, message)
    }
}

/// `get_or_init` without its lock. `compute` may use rayon, which may run another caller on this thread.
pub(crate) fn lazily<T>(cell: &OnceLock<T>, compute: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let value = compute();
        cell.get_or_init(|| value)
    })
}
