//! Compares each logged value with what the update rule gives.

use asyspa_log::{LogError, Logged};
use asyspa_model::vector::norm;
use asyspa_problems::Problem;

use super::{Estimate, Mismatch, Moment, Precision, Replayer, StepRule, Tally, gap, peak};
use crate::measure::{Extreme, keep_largest};

/// Checking gradients may take about this many multiply-adds; costlier ones are sampled.
const GRADIENT_BUDGET: usize = 2_000_000_000;
/// About what one update loses in a 16-bit format.
const HALF_PRECISION: f64 = 5e-3;

/// What the replay of a whole log showed.
#[derive(Debug, Default)]
pub(crate) struct Replay {
    pub y: Tally,
    pub z: Tally,
    pub x: Tally,
    pub l: Tally,
    /// Against `rule`.
    pub step: Tally,
    pub grad: Tally,
    /// The rule that the log declares, or else the one that fits it better.
    pub rule: Option<StepRule>,
    /// Whether the steps follow ρ at each node's own count, where Algorithm 2's would differ.
    pub ignores_counter: bool,
    /// α at each update, or NaN. Empty when the log has no values.
    pub steps: Vec<f64>,
    /// The error of each node's sum of steps.
    pub step_errors: Vec<f64>,
    /// The largest entry of x at each update, or of w without x. Empty when the log has no values.
    pub sizes: Vec<f64>,
    /// The largest logged entry of z.
    pub farthest: Option<Extreme<f64>>,
    pub first_not_finite: Option<usize>,
}

impl Replay {
    pub fn of(
        replayer: &Replayer<'_>,
        problem: Option<&Problem>,
        notes: &mut Vec<String>,
    ) -> Result<Self, LogError> {
        if replayer.log.logged() == Logged::default() {
            return Ok(Self::default());
        }
        let schedule = replayer.routes.schedule();
        let cost = problem.map_or(0, |problem| problem.cost().saturating_mul(schedule.updates().len()));
        let mut comparer = Comparer {
            replay: Self {
                steps: Vec::with_capacity(schedule.updates().len()),
                sizes: Vec::with_capacity(schedule.updates().len()),
                step_errors: vec![0.0; schedule.nodes()],
                ..Self::default()
            },
            by_own_count: Tally::default(),
            rules_differ: false,
            precision: replayer.precision,
            declared: replayer.rule,
            problem,
            stride: cost.div_ceil(GRADIENT_BUDGET).max(1) as u64,
            first_gradients: vec![0.0; schedule.nodes()],
        };
        replayer.walk(|moment| comparer.compare(moment))?;
        notes.extend(replayer.precision.describe());
        notes.extend(comparer.replay.doubt_precision());
        if comparer.stride > 1 {
            notes.push(format!(
                "The gradient is costly, so one in {} of each node's was checked.",
                comparer.stride
            ));
        }
        let (rule, mut replay) = (comparer.rule(), comparer.replay);
        if rule == StepRule::OwnCount {
            replay.step = comparer.by_own_count;
            replay.ignores_counter = comparer.rules_differ;
        }
        replay.rule = Some(rule);
        Ok(replay)
    }

    /// The fields that the augmented system gives, in the order in which an update computes them.
    pub fn state(&self) -> [(&'static str, &Tally); 3] {
        [("y", &self.y), ("z", &self.z), ("x", &self.x)]
    }

    /// The earliest mismatch among those fields.
    pub fn first_wrong_state(&self) -> Option<(&'static str, &Mismatch)> {
        let firsts =
            self.state().into_iter().filter_map(|(field, tally)| Some((field, tally.first.as_ref()?)));
        firsts.min_by_key(|(_, first)| first.moment.update)
    }

    /// A note when the first wrong value is so near the right one that it may be rounding after all.
    fn doubt_precision(&self) -> Option<String> {
        let (field, first) = self.first_wrong_state()?;
        let size = match field {
            "y" => first.moment.y.value,
            "z" => first.moment.z.size(),
            _ => first.moment.w.size(),
        };
        let relative = first.difference / size;
        (relative < HALF_PRECISION).then(|| {
            format!(
                "The first mismatch is only {relative:.0e} of its value. If the program computes or sends with fewer \
                 digits than it logs, as in half precision, pass --rtol."
            )
        })
    }

    /// The fields with a comparison that could have failed.
    pub fn checked(&self) -> impl Iterator<Item = (&'static str, &Tally)> {
        let fields = [
            ("y", &self.y),
            ("z", &self.z),
            ("x", &self.x),
            ("l", &self.l),
            ("step", &self.step),
            ("grad", &self.grad),
        ];
        fields.into_iter().filter(|(_, tally)| tally.telling() > 0)
    }
}

struct Comparer<'a> {
    /// Its `step` is against [`StepRule::Counter`] until the walk ends.
    replay: Replay,
    by_own_count: Tally,
    rules_differ: bool,
    precision: Precision,
    declared: Option<StepRule>,
    problem: Option<&'a Problem>,
    stride: u64,
    /// The norm of each node's first gradient: the scale of what cancels in its later ones.
    first_gradients: Vec<f64>,
}

impl Comparer<'_> {
    fn rule(&self) -> StepRule {
        let own_count_fits_better = self.by_own_count.mismatches < self.replay.step.mismatches;
        self.declared.unwrap_or(if own_count_fits_better { StepRule::OwnCount } else { StepRule::Counter })
    }

    /// A value that is wrong makes those computed from it wrong too, so they are not compared.
    #[inline]
    fn compare(&mut self, now: &Moment) {
        let state_fails = self.compare_y(now) || self.compare_z(now) || self.compare_x(now);
        let counter_fails = self.compare_counter(now);
        let step_is_sound = now.logged.step.is_some() || !state_fails;
        if step_is_sound && !counter_fails {
            self.compare_step(now);
        }
        if !state_fails && (now.own_count - 1).is_multiple_of(self.stride) {
            self.compare_gradient(now);
        }
        self.keep_step(now, step_is_sound);
        self.keep_size(now);
    }

    fn compare_y(&mut self, now: &Moment) -> bool {
        let expected = now.expected_y;
        let tolerance = |y| expected.error + self.precision.y.error(y);
        now.logged.y.is_some_and(|y| self.replay.y.record(now, (y - expected.value).abs(), tolerance(y)))
    }

    fn compare_z(&mut self, now: &Moment) -> bool {
        let (z, expected) = (&now.logged.z, &now.expected_z);
        !z.is_empty()
            && self.replay.z.record(now, gap(z, 1.0, &expected.entries), now.z.error + expected.error)
    }

    fn compare_x(&mut self, now: &Moment) -> bool {
        let (grad, push) = (&now.logged.grad, &now.push);
        if now.logged.x.is_empty() {
            return false;
        }
        let size = peak(grad.iter().copied());
        let no_step = now.own_step.is_zero() || (now.logged.step.is_some() && now.step.is_zero());
        if no_step || (size == 0.0 && !grad.is_empty()) {
            let scale = if grad.is_empty() { 0.0 } else { self.precision.grad.error(0.0) };
            return self.replay.x.record(
                now,
                push.size(),
                push.error + scale + self.precision.step.error(0.0) * size,
            );
        }
        // In one dimension a recovered step fits any x.
        if grad.len() <= usize::from(now.logged.step.is_none()) {
            return false;
        }
        let tolerance = push.error + self.precision.product_error(now.step, size);
        let difference = gap(&push.entries, now.step.value, grad);
        let effect = (now.step.value.abs() * size).max(f64::MIN_POSITIVE);
        self.replay.x.record_effect(now, difference, tolerance, effect)
    }

    fn compare_counter(&mut self, now: &Moment) -> bool {
        let pair =
            now.logged.l.zip(now.expected_counter).filter(|_| self.declared == Some(StepRule::Counter));
        pair.is_some_and(|(logged, expected)| {
            self.replay.l.record(now, logged.abs_diff(expected) as f64, 0.0)
        })
    }

    fn compare_step(&mut self, now: &Moment) {
        let step = now.step;
        let terms = now.counter.saturating_sub(now.counter_before) as f64;
        self.rules_differ |= (now.counter_before, now.counter) != (now.own_count, now.own_count + 1);
        for (tally, expected) in
            [(&mut self.replay.step, now.counted_step), (&mut self.by_own_count, now.own_step)]
        {
            if expected.is_known() {
                let rounding = self.precision.arithmetic.error(expected.value) * (1.0 + terms / 32.0);
                tally.record_effect(
                    now,
                    (step.value - expected.value).abs(),
                    step.error + expected.error + rounding,
                    expected.value,
                );
            } else if step.value < -step.error {
                // A step uphill is wrong for every ρ.
                tally.record(now, -step.value, step.error);
            }
        }
    }

    /// Compares the logged gradient, or without one the push over its step.
    fn compare_gradient(&mut self, now: &Moment) {
        let Some(problem) = self.problem.filter(|_| now.z.is_known()) else { return };
        let recovered: Vec<f64>;
        let (grad, error) = if now.logged.grad.is_empty() {
            let step = now.step_taken(self.declared);
            recovered = now.push.entries.iter().map(|push| push / step.value).collect();
            (&recovered, (now.push.error + step.error * peak(recovered.iter().copied())) / step.value.abs())
        } else {
            (&now.logged.grad, self.precision.grad.error(peak(now.logged.grad.iter().copied())))
        };
        let (length, spread) = (norm(grad), (grad.len() as f64).sqrt());
        if now.own_count == 1 && length.is_finite() {
            self.first_gradients[now.node] = length;
        }
        // A gradient is a long sum, which another program adds up in another order.
        let summing =
            (50.0 * self.precision.arithmetic.relative).max(1e-9) * (length + self.first_gradients[now.node]);
        let reach = spread * (now.z.error + self.precision.arithmetic.error(now.z.size()));
        let distance = problem.subgradient_error(now.node, &now.z.entries, reach, grad);
        self.replay.grad.record(now, distance, spread * error + summing);
    }

    /// Keeps α for the step sums. Where the log hides it, as a zero gradient does, the rule stands in.
    fn keep_step(&mut self, now: &Moment, sound: bool) {
        let gives_steps =
            now.logged.step.is_some() || !(now.logged.grad.is_empty() || now.logged.x.is_empty());
        let clear = sound && now.step.is_known() && now.step.error < 0.1 * now.step.value.abs();
        let step = match now.prescribed(self.rule()) {
            _ if !gives_steps => Estimate::UNKNOWN,
            prescribed if prescribed.is_known() && !clear => prescribed,
            _ => now.step,
        };
        self.replay.steps.push(step.value);
        self.replay.step_errors[now.node] += step.error;
    }

    fn keep_size(&mut self, now: &Moment) {
        let logged = &now.logged;
        let [x, z, grad] = [&logged.x, &logged.z, &logged.grad].map(|vector| peak(vector.iter().copied()));
        if [x, z, grad].iter().chain(&logged.y).chain(&logged.step).any(|value| !value.is_finite()) {
            self.replay.first_not_finite.get_or_insert(now.update);
        } else if !logged.z.is_empty() {
            keep_largest(&mut self.replay.farthest, z, now.update);
        }
        // A wrong split can inflate x and y together, and z is then no worse for it.
        let inflation = (now.y.value / self.first_gradients.len() as f64).max(1.0);
        self.replay.sizes.push(if logged.x.is_empty() { z * now.y.value } else { x } / inflation);
    }
}
