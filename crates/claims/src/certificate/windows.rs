//! The moments of each node's last ½, ¼, … of its gradients, gathered in one walk.

use asyspa_model::vector::distance;
use serde::Serialize;

use super::moments::Moments;
use super::pair::Pair;

/// The most numbers kept in the windows' means. Past that, windows shrink by more than half each.
const MEANS_BUDGET: usize = 8_000_000;
/// The most numbers kept for an exact Σ‖z − p‖. Past that, Cauchy–Schwarz bounds it.
const POINTS_BUDGET: usize = 1_000_000;

/// How a node's gradients are weighed against each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Weighting {
    /// All alike.
    Equal,
    /// In proportion to their steps.
    Steps,
}

/// The gradients that a certificate rests on.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Window {
    /// The part of each node's updates, counted from its last; 0 for its last gradient alone.
    pub fraction: f64,
    /// The number of gradients, of all nodes together.
    pub gradients: usize,
    /// The instant of the first.
    pub from: usize,
    /// The instant of the last.
    pub to: usize,
    /// How they are weighed.
    pub weights: Weighting,
}

/// What one window adds up to, with each node's weights scaled to sum to 1.
pub(super) struct Average {
    pub window: Window,
    pub moments: Moments,
    /// Σ‖z − p‖, or a bound on it.
    pub scatter: f64,
}

/// One node's gradients. Level j holds those that are in window j and not in window j + 1.
#[derive(Clone, Default)]
struct History {
    updates: usize,
    seen: usize,
    level: usize,
    /// For each level, the instant of its first pair, and its moments under each weighting.
    levels: Vec<(usize, [Moments; 2])>,
    latest: Pair,
    /// Each pair's level, step and z, if they are kept.
    points: Vec<(usize, f64, Vec<f64>)>,
}

pub(super) struct GradientWindows {
    nodes: Vec<History>,
    /// Each window is shorter than the one before by 2 to this power.
    halvings: usize,
    levels: usize,
    keeps_points: bool,
}

impl GradientWindows {
    /// `updates` is each node's count. Σ‖z − p‖ is worked out exactly only if it `needs_scatter`.
    pub fn new(updates: &[usize], dimension: usize, needs_scatter: bool) -> Self {
        let halvings =
            updates.iter().max().map_or(0, |most| most.next_power_of_two().ilog2() as usize).max(1);
        let levels = (MEANS_BUDGET / (4 * updates.len() * dimension).max(1)).clamp(1, halvings);
        let history =
            |&updates| History { updates, levels: vec![Default::default(); levels], ..History::default() };
        Self {
            nodes: updates.iter().map(history).collect(),
            halvings: halvings.div_ceil(levels),
            levels,
            keeps_points: needs_scatter && updates.iter().sum::<usize>() * (dimension + 8) <= POINTS_BUDGET,
        }
    }

    /// A node's latest pair, which is empty before its first.
    pub fn latest(&self, node: usize) -> &Pair {
        &self.nodes[node].latest
    }

    /// Counts an update of `node`. Its pair, if it has one, is swapped for the node's previous one.
    #[inline]
    pub fn take(&mut self, node: usize, pair: Option<&mut Pair>) {
        let history = &mut self.nodes[node];
        let remaining = history.updates.saturating_sub(history.seen);
        history.seen += 1;
        let Some(pair) = pair else { return };
        while history.level + 1 < self.levels
            && remaining <= history.updates.div_ceil(1 << ((history.level + 1) * self.halvings))
        {
            history.level += 1;
        }
        let (first, [equal, by_steps]) = &mut history.levels[history.level];
        *first = if equal.pairs == 0 { pair.instant } else { *first };
        equal.add(pair, 1.0);
        by_steps.add(pair, pair.step);
        if self.keeps_points {
            history.points.push((history.level, pair.step, pair.point.clone()));
        }
        std::mem::swap(&mut history.latest, pair);
    }

    /// Every window under each weighting, from the shortest to the longest. Each node must have a pair.
    pub fn averages(&self) -> impl Iterator<Item = Average> {
        [Weighting::Equal, Weighting::Steps].into_iter().flat_map(move |weights| {
            let mut sums = vec![Moments::default(); self.nodes.len()];
            (0..=self.levels).rev().filter_map(move |level| {
                for (sum, history) in sums.iter_mut().zip(&self.nodes) {
                    if let Some((_, moments)) = history.levels.get(level) {
                        sum.merge(&moments[weights as usize], moments[weights as usize].weight);
                    }
                }
                // Without a step, that weighting would only repeat the last gradients.
                let repeats = weights == Weighting::Steps && sums.iter().all(|sum| sum.weight == 0.0);
                (!repeats).then(|| self.average(level, weights, &sums))
            })
        })
    }

    /// A node with no weight in the window stands in it with its last pair.
    fn average(&self, level: usize, weights: Weighting, sums: &[Moments]) -> Average {
        let (mut moments, mut from, mut to) = (Moments::default(), usize::MAX, 0);
        for (sum, history) in sums.iter().zip(&self.nodes) {
            to = to.max(history.latest.instant);
            if sum.weight > 0.0 {
                moments.merge(sum, 1.0);
                let firsts = history.levels[level..].iter().map(|level| level.0).filter(|&first| first > 0);
                from = firsts.fold(from, usize::min);
            } else {
                moments.add(&history.latest, 1.0);
                from = from.min(history.latest.instant);
            }
        }
        let scatter_of = |(sum, history): (&Moments, &History)| {
            let away = |point: &[f64]| distance(point, &moments.point);
            if sum.weight == 0.0 {
                return away(&history.latest.point);
            } else if !self.keeps_points {
                return (sum.variance + away(&sum.point).powi(2)).sqrt();
            }
            let inside = history.points.iter().rev().take_while(|point| point.0 >= level);
            let weight = |step: f64| if weights == Weighting::Equal { 1.0 } else { step.max(0.0) };
            inside.map(|(_, step, point)| weight(*step) * away(point)).sum::<f64>() / sum.weight
        };
        let fraction = if level == self.levels { 0.0 } else { 0.5f64.powi((level * self.halvings) as i32) };
        let window = Window { fraction, gradients: moments.pairs, from, to, weights };
        Average { window, scatter: sums.iter().zip(&self.nodes).map(scatter_of).sum(), moments }
    }
}
