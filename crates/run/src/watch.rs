//! Follows a run's error, to plot it and to stop at a target.

use std::ops::ControlFlow;

use asyspa_model::{Axis, Figure, Role, Series, Time};

use crate::outcome::mean;
use crate::{Node, Progress, Reference, RuleSnapshot, Snapshot};

/// Beyond this many nodes, a simulation's samples leave out the worst node.
const MOST_NODES_SAMPLED: usize = 100;

/// After how many updates to sample next. A sample costs about one update of each node.
pub(crate) fn next_sample(updates: u64, nodes: usize) -> u64 {
    updates + (10 * nodes as u64).max(updates / 50)
}

/// An observer that samples the gap f − f*.
#[derive(Debug)]
pub struct Watch<'a> {
    reference: &'a Reference,
    target: Option<f64>,
    plots_worst: bool,
    next: u64,
    mean: Vec<(f64, f64)>,
    worst: Vec<(f64, f64)>,
}

impl<'a> Watch<'a> {
    /// Stops the run once the averaged error at the mean of the nodes' z is at most `target`.
    pub fn new(reference: &'a Reference, target: Option<f64>) -> Self {
        Self { reference, target, plots_worst: false, next: 0, mean: Vec::new(), worst: Vec::new() }
    }

    /// Whether to sample each simulated node too, for [`Self::figure`].
    #[must_use]
    pub fn with_worst_node(self, plots_worst: bool) -> Self {
        Self { plots_worst, ..self }
    }

    /// Observes an update of a simulation.
    #[inline]
    pub fn simulated(&mut self, update: &Snapshot<'_>) -> ControlFlow<()> {
        self.sample(update.time, update.count, update.nodes.iter().map(Node::z))
    }

    /// Observes an update of a simulated rule.
    #[inline]
    pub fn simulated_rule(&mut self, update: &RuleSnapshot<'_>) -> ControlFlow<()> {
        self.sample(update.time, update.count, update.estimates())
    }

    #[inline]
    fn sample<'z>(
        &mut self,
        time: Time,
        updates: u64,
        estimates: impl ExactSizeIterator<Item = &'z [f64]> + Clone,
    ) -> ControlFlow<()> {
        if updates < self.next {
            return ControlFlow::Continue(());
        }
        self.next = next_sample(updates, estimates.len());
        if self.plots_worst && estimates.len() <= MOST_NODES_SAMPLED {
            let worst = estimates.clone().filter_map(|z| self.reference.gap(z)).reduce(worse);
            self.worst.extend(worst.map(|gap| (time.seconds(), gap)));
        }
        self.record(time, self.reference.gap(&mean(estimates)))
    }

    /// Observes a real run.
    pub fn real(&mut self, progress: &Progress<'_>) -> ControlFlow<()> {
        let gap = progress.sample.and_then(|(mean, value)| self.reference.gap_given(mean, || value));
        self.record(progress.time, gap)
    }

    fn record(&mut self, time: Time, gap: Option<f64>) -> ControlFlow<()> {
        self.mean.extend(gap.map(|gap| (time.seconds(), gap)));
        let reached =
            gap.zip(self.target).is_some_and(|(gap, target)| self.reference.averaged(gap) <= target);
        if reached { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// The averaged error at the last sample.
    pub fn error(&self) -> Option<f64> {
        self.mean.last().map(|&(_, gap)| self.reference.averaged(gap))
    }

    /// The samples as a plot, with `clock` on its horizontal axis. `None` if there are none.
    pub fn figure(&self, clock: &str) -> Option<Figure> {
        // On a linear axis a long run's whole descent would be squeezed against the left edge.
        let is_long =
            matches!(self.mean[..], [(first, _), .., (last, _)] if first > 0.0 && last > 100.0 * first);
        let clock = if is_long { Axis::log(clock) } else { Axis::linear(clock) };
        let figure = Figure::new("gap", "The gap to the optimum", clock, Axis::log("f − f*"))
            .captioned("Sampled after every ten updates for each node, and later after every 2% of the run.");
        let curves = [("mean of the estimates", &self.mean), ("worst node", &self.worst)];
        let sampled = curves.into_iter().filter(|(_, points)| !points.is_empty());
        let figure = sampled
            .fold(figure, |all, (label, points)| all.with(Series::new(label, Role::Data, points.clone())));
        (!figure.series.is_empty()).then_some(figure)
    }
}

/// The larger gap. NaN is the worst of all.
pub(crate) fn worse(a: f64, b: f64) -> f64 {
    if a.is_nan() || a > b { a } else { b }
}
