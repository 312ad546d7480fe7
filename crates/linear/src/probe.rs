//! Which objective a run minimizes.
//!
//! From a start of 0, with the i-th unit vector as node i's gradient, the estimates drift along −w,
//! and the run minimizes Σ wᵢfᵢ. Running that takes vectors of n entries. But entry i of an estimate
//! is the sum of its coefficients of node i's gradients, so one backward sweep gives all n of them.

use asyspa_model::Stepsize;
use asyspa_replay::{Turn, Turns};
use asyspa_rule::Rule;

use crate::LinearError;
use crate::tape::{LinearMap, Source};
use crate::trace::Trace;
use crate::tracer::{Rho, Value};

/// The part of the run whose estimates are probed. A late collapse of a weight swamps the end.
const WINDOW: [f64; 2] = [0.7, 0.9];
/// How many estimates are probed, and of how many nodes at most.
const LANES: usize = 48;
const PROBED_NODES: usize = 12;
/// Nodes whose weights differ by more than this have no objective in common.
const MOST_DISAGREEMENT: f64 = 0.25;
/// The stretches of the run whose scatter gives a standard error.
const BATCHES: usize = 10;
/// With fewer gradients for each node, a batch is too short to show any scatter.
const FEWEST_GRADIENTS: f64 = 20.0;
/// A part of the drift that old gradients may keep up. It must have faded by the factor from one half of
/// the window to the next, or it is taken to last.
const LINGERING: f64 = 0.05;
const FADED: f64 = 0.9;
/// The tape is sized from one of so many parts of the run, since growing a long one copies it each time.
const SIZING_PART: usize = 32;

/// The w of the sum Σ wᵢfᵢ that a run minimizes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ObjectiveWeights {
    /// Each node's weight. Their mean is 1.
    pub weights: Vec<f64>,
    /// How far from 1 each weight could be in a fair run of this length, through its start or by chance.
    pub margins: Vec<f64>,
    /// Each node's sum of steps up to the middle of the probed part, over their mean. Empty if the
    /// rule has no `step`.
    pub step_sums: Vec<f64>,
    /// Whether gradients from long ago still move the estimates, as when a tracker's sum is not kept.
    /// The limit then depends on the start, and is the minimum of no weighted sum.
    pub depends_on_start: bool,
}

/// The estimates that are probed: `nodes` of them at each of several times.
struct Samples {
    map: LinearMap,
    nodes: usize,
    /// The turn before which each time falls.
    times: Vec<usize>,
    step_sums: Vec<f64>,
}

/// The probed estimates, each in a lane.
struct Probes {
    /// Node by node, its entry in each lane, scaled to a mean of 1.
    entries: Vec<f64>,
    /// The part of each entry, unscaled, that is due to gradients from before half way to the window.
    early: Vec<f64>,
    /// The mean of each lane's entries.
    drifts: Vec<f64>,
}

impl ObjectiveWeights {
    /// Probes the first `updates` updates of a run. `steps` has the step of each update. Where it has
    /// none, or NaN, the rule computes one from `stepsize`.
    pub fn of(
        turns: &Turns<'_>,
        rule: &Rule,
        steps: &[f64],
        stepsize: Option<Stepsize>,
        updates: usize,
    ) -> Result<Self, LinearError> {
        if !rule.takes_gradients() && rule.variable("grad").is_none() {
            return Err(LinearError::NoSteps);
        }
        let nodes = turns.schedule().nodes();
        let samples = Samples::take(turns, rule, steps, stepsize, updates)?;
        let Probes { entries: probes, early, drifts } = samples.probes(nodes)?;
        let by_node = || probes.chunks(drifts.len());

        let disagreement = |row: &[f64]| {
            let own = (0..samples.nodes).map(|node| median(row[node..].iter().step_by(samples.nodes)));
            own.clone().fold(f64::MIN, f64::max) - own.fold(f64::MAX, f64::min)
        };
        let disagreements: Vec<f64> = by_node().map(disagreement).collect();
        let worst = disagreements.iter().copied().fold(0.0, f64::max);
        if worst > MOST_DISAGREEMENT {
            return Err(LinearError::Disagreement(worst));
        }
        let weights = over_mean(by_node().map(|row| median(row.iter())).collect());

        let distance =
            |lane: usize| by_node().zip(&weights).map(|(row, w)| (row[lane] - w).abs()).sum::<f64>();
        let typical = (0..drifts.len()).min_by(|&a, &b| distance(a).total_cmp(&distance(b))).unwrap_or(0);
        let chance = samples.chance(nodes, typical, drifts[typical]);
        // A bias that the drift within the window has lost half of is left over from the start.
        let fading = by_node().zip(&weights).map(|(row, weight)| {
            2.0 * (weight - samples.late_weight(row, &drifts)) * (weight - 1.0).signum()
        });
        let bounds = chance.iter().zip(disagreements).zip(fading);
        let margins = bounds.map(|((chance, start), fading)| chance.max(start).max(fading)).collect();
        // Only a difference of gradients can fail to cancel.
        let depends_on_start = rule.reads_earlier_gradient()
            && chance.iter().all(|margin| margin.is_finite())
            && early.chunks(drifts.len()).any(|row| samples.lingers(row, &drifts));
        Ok(Self { weights, margins, step_sums: samples.step_sums, depends_on_start })
    }
}

impl Samples {
    fn take(
        turns: &Turns<'_>,
        rule: &Rule,
        steps: &[f64],
        stepsize: Option<Stepsize>,
        updates: usize,
    ) -> Result<Self, LinearError> {
        let (nodes, updates) = (turns.schedule().nodes(), updates.min(turns.schedule().updates().len()));
        let probed = nodes.clamp(1, PROBED_NODES);
        let count = LANES / probed;
        let fraction = |time: usize| WINDOW[0] + (WINDOW[1] - WINDOW[0]) * time as f64 / (count - 1) as f64;
        let times: Vec<usize> =
            (0..count).map(|time| nodes + (fraction(time) * updates as f64).ceil() as usize).collect();
        let middle = times[0].midpoint(times[count - 1]);

        // A start may step by ρ(1), which no update logs. The first logged step stands in for it.
        let first_step =
            steps.iter().find(|&&step| step > 0.0).map_or(Rho::Unknown, |&step| Rho::Constant(step));
        let mut trace = Trace::new(rule, nodes, stepsize.map_or(first_step, Rho::Formula));
        let step = rule.variable("step");
        let sets_step: Vec<bool> = (rule.phases().iter())
            .map(|phase| phase.program().assignments().iter().any(|set| Some(set.variable) == step))
            .collect();
        let (turns, mut turn) = (turns.clone().without_values(), Turn::default());
        let (mut estimates, mut sums) = (Vec::<Value>::new(), vec![0.0; nodes]);
        let mut next = 0;
        for &time in times.iter().filter(|_| nodes > 0) {
            for number in std::mem::replace(&mut next, time)..time {
                if number == nodes {
                    trace.driver.arithmetic.rho = stepsize.map_or(Rho::Unknown, Rho::Formula);
                }
                if number == nodes + updates / SIZING_PART {
                    trace.driver.arithmetic.tape.expect_growth(SIZING_PART);
                }
                turns.read(number, &mut turn)?;
                let logged = number.checked_sub(nodes).and_then(|update| steps.get(update));
                trace.take(&turn, logged.copied().filter(|step| !step.is_nan()), &[]);
                if let Some(step) =
                    step.filter(|_| number < middle && turn.phase.is_some_and(|p| sets_step[p]))
                {
                    sums[turn.node] += trace.driver.network.value(turn.node, step).known().unwrap_or(0.0);
                }
            }
            estimates.extend((0..probed).map(|node| trace.estimate(node * nodes / probed)));
        }
        let step_sums = if sums.iter().sum::<f64>() > 0.0 { over_mean(sums) } else { Vec::new() };
        Ok(Self { map: trace.into_map(&estimates)?, nodes: probed, times, step_sums })
    }

    fn lanes(&self) -> usize {
        self.nodes * self.times.len()
    }

    fn probes(&self, nodes: usize) -> Result<Probes, LinearError> {
        let lanes = self.lanes();
        let identity: Vec<f64> =
            (0..lanes * lanes).map(|index| f64::from(index % (lanes + 1) == 0)).collect();
        let (mut probes, mut early) = (vec![0.0; nodes * lanes], vec![0.0; nodes * lanes]);
        self.map.backward(lanes, &identity, |source, adjoint, _| {
            if let Source::Gradient { node, turn } = source {
                let sums = if turn < self.times[0] / 2 { &mut early } else { &mut probes };
                sums[node * lanes..].iter_mut().zip(adjoint).for_each(|(entry, part)| *entry += part);
            }
        });
        probes.iter_mut().zip(&early).for_each(|(entry, early)| *entry += early);
        let drift = |lane: usize| probes.iter().skip(lane).step_by(lanes).sum::<f64>() / nodes as f64;
        let drifts: Vec<f64> = (0..lanes).map(drift).collect();
        if probes.iter().all(|&entry| entry == 0.0) {
            return Err(LinearError::NoSteps);
        } else if drifts.iter().any(|drift| !drift.is_finite()) {
            return Err(LinearError::NotFinite);
        } else if drifts.contains(&0.0) {
            return Err(LinearError::Disagreement(f64::INFINITY));
        }
        probes.iter_mut().zip(drifts.iter().cycle()).for_each(|(entry, drift)| *entry /= drift);
        Ok(Probes { entries: probes, early, drifts })
    }

    /// A node's weight in the drift from the first probed time to the last, given its `row` of probes.
    fn late_weight(&self, row: &[f64], drifts: &[f64]) -> f64 {
        self.part_of_drift(|lane| row[lane] * drifts[lane], drifts, [0, self.times.len() - 1])
    }

    /// Whether a node's `early` gradients keep up a part of the drift through both halves of the window.
    fn lingers(&self, early: &[f64], drifts: &[f64]) -> bool {
        let (middle, last) = (self.times.len() / 2, self.times.len() - 1);
        let [before, after] =
            [[0, middle], [middle, last]].map(|times| self.part_of_drift(|lane| early[lane], drifts, times));
        // A drift that speeds up is that of an unstable rule, in which nothing cancels.
        let [start, half, end] = [0, middle, last].map(|time| drifts[time * self.nodes]);
        let is_steady =
            (end - half).abs() * middle as f64 <= (half - start).abs() * (last - middle) as f64 / FADED;
        is_steady && after.abs() >= LINGERING && (FADED..1.0 / FADED).contains(&(after / before))
    }

    /// The change of `entry` between two probed times over that of the drift, at the median probed node.
    fn part_of_drift(&self, entry: impl Fn(usize) -> f64, drifts: &[f64], times: [usize; 2]) -> f64 {
        let part = |node: usize| {
            let [from, to] = times.map(|time| time * self.nodes + node);
            (entry(to) - entry(from)) / (drifts[to] - drifts[from])
        };
        median((0..self.nodes).map(part).collect::<Vec<_>>().iter())
    }

    /// How far chance could move each entry of one lane's estimate, whose mean is `drift`.
    ///
    /// It is the lesser of two bounds. The scatter between batches is small on a regular schedule, but
    /// never falls on one that changes half way. Clocks that tick at random give 1/√m after m ticks.
    fn chance(&self, nodes: usize, lane: usize, drift: f64) -> Vec<f64> {
        let mut seeds = vec![0.0; self.lanes()];
        seeds[lane] = 1.0 / drift;
        let updates = (self.times[lane / self.nodes] - nodes).max(1);
        let (mut parts, mut totals, mut gradients) = (vec![[0.0; BATCHES]; nodes], [0.0; BATCHES], 0.0);
        self.map.backward(1, &seeds, |source, adjoint, _| match source {
            Source::Gradient { node, turn } if turn < nodes + updates => {
                let batch = turn.saturating_sub(nodes) * BATCHES / updates;
                parts[node][batch] += adjoint[0];
                totals[batch] += adjoint[0] / nodes as f64;
                gradients += 1.0 / nodes as f64;
            }
            _ => {}
        });
        // The largest of n normal deviates is about √(2 ln n).
        let deviates = (2.0 * (nodes as f64).ln()).sqrt() + 2.0;
        let margin = |parts: &[f64; BATCHES]| {
            let weight: f64 = parts.iter().sum();
            let squares: f64 =
                parts.iter().zip(totals).map(|(part, total)| (part - weight * total).powi(2)).sum();
            // Student's t with nine degrees of freedom has a longer tail.
            let scatter = 1.4 * (squares * BATCHES as f64 / (BATCHES - 1) as f64).sqrt();
            if gradients < FEWEST_GRADIENTS {
                f64::INFINITY
            } else {
                deviates * scatter.min(gradients.sqrt().recip())
            }
        };
        parts.iter().map(margin).collect()
    }
}

fn median<'a>(values: impl Iterator<Item = &'a f64>) -> f64 {
    let mut values: Vec<f64> = values.copied().collect();
    values.sort_by(f64::total_cmp);
    values[(values.len() - 1) / 2].midpoint(values[values.len() / 2])
}

fn over_mean(mut values: Vec<f64>) -> Vec<f64> {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    values.iter_mut().for_each(|value| *value /= mean);
    values
}
