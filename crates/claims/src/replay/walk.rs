//! One pass over a log's updates, with each node's state as the logged values imply it.

use asyspa_augmented::{Flow, Routes};
use asyspa_log::{EventLog, LogError, Schedule, Values};
use asyspa_model::{Digraph, Stepsize, vector};

use super::steps::{StepTable, recover};
use super::{Estimate, Precision, StepRule, gap, peak};

/// The columns of the replayed state. Errors mix like the values that they belong to.
const Y: usize = 0;
const Y_ERROR: usize = 1;
const X_ERROR: usize = 2;
const X: usize = 3;

/// What one operation loses, as a part of [`Precision::arithmetic`].
const ONE_OPERATION: f64 = 1.0 / 32.0;

/// A vector, and how far each of the program's own entries may lie from it.
#[derive(Clone, Debug)]
pub(crate) struct Point {
    pub entries: Vec<f64>,
    pub error: f64,
}

impl Point {
    fn unknown(dimension: usize) -> Self {
        Self { entries: vec![f64::NAN; dimension], error: f64::INFINITY }
    }

    #[inline]
    fn set(&mut self, entries: impl Iterator<Item = f64>, error: f64) {
        self.entries.iter_mut().zip(entries).for_each(|(entry, value)| *entry = value);
        self.error = error;
    }

    #[inline]
    pub fn size(&self) -> f64 {
        peak(self.entries.iter().copied())
    }

    #[inline]
    pub fn is_known(&self) -> bool {
        self.error.is_finite() && !self.entries.is_empty()
    }
}

/// One update. `expected_*` follow from what went into it; the rest prefer what it logged.
#[derive(Clone, Debug)]
pub(crate) struct Moment {
    pub update: usize,
    pub node: usize,
    pub instant: usize,
    /// How many updates its node has made, this one included.
    pub own_count: u64,
    pub logged: Values,
    pub expected_y: Estimate,
    pub y: Estimate,
    pub expected_z: Point,
    pub z: Point,
    pub w: Point,
    /// α·g, which is w − x.
    pub push: Point,
    /// x̄ = 1ᵀx̃/n just before this update; NaN when the log does not give it.
    pub mean: Vec<f64>,
    pub counter_before: u64,
    /// `None` when the update used a message that nobody logged.
    pub expected_counter: Option<u64>,
    pub counter: u64,
    /// α as logged, or else as recovered from the push and the logged gradient.
    pub step: Estimate,
    /// α by [`StepRule::Counter`], when ρ is known.
    pub counted_step: Estimate,
    /// α by [`StepRule::OwnCount`], when ρ is known.
    pub own_step: Estimate,
}

impl Moment {
    /// The step that a rule prescribes.
    pub fn prescribed(&self, rule: StepRule) -> Estimate {
        if rule == StepRule::Counter { self.counted_step } else { self.own_step }
    }

    /// The step that the log gives, or else the one that `rule` prescribes.
    pub fn step_taken(&self, rule: Option<StepRule>) -> Estimate {
        rule.filter(|_| !self.step.is_known()).map_or(self.step, |rule| self.prescribed(rule))
    }
}

pub(crate) struct Replayer<'a> {
    pub log: &'a EventLog,
    pub routes: &'a Routes<'a>,
    pub graph: &'a Digraph,
    pub precision: Precision,
    pub stepsize: Option<Stepsize>,
    pub rule: Option<StepRule>,
}

impl Replayer<'_> {
    pub fn walk(&self, mut visit: impl FnMut(&Moment)) -> Result<(), LogError> {
        let schedule = self.routes.schedule();
        let nodes = schedule.nodes();
        let mut flow = Flow::weighted(self.routes, X - 1 + self.log.dimension());
        let mut now = self.start(&mut flow)?;
        let mut blind = blind_updates(schedule, self.graph).into_iter().peekable();
        let mut table = self.stepsize.map(|stepsize| StepTable::new(stepsize, schedule.updates().len()));
        let mut sent_counters = vec![1u64; schedule.broadcasts()];
        let mut own = vec![(0u64, 1u64); nodes];
        for (index, update) in schedule.updates().iter().enumerate() {
            self.log.values(update.event(), &mut now.logged)?;
            (now.update, now.node, now.instant) = (index, update.node(), update.instant());
            let sighted = blind.next_if_eq(&index).is_none();
            let heard =
                schedule.used(index).map(|message| sent_counters[schedule.messages()[message].broadcast()]);
            (now.own_count, now.counter_before) = (own[now.node].0 + 1, own[now.node].1);
            let counter = heard.fold(now.counter_before, u64::max).saturating_add(1);
            now.expected_counter = sighted.then_some(counter);
            now.counter = now.logged.l.unwrap_or(counter);
            own[now.node] = (now.own_count, now.counter);
            sent_counters[nodes + index] = now.counter;
            if let Some(table) = &mut table {
                let certain = sighted || now.logged.l.is_some();
                now.counted_step =
                    if certain { table.sum(now.counter_before, now.counter) } else { Estimate::UNKNOWN };
                now.own_step = table.sum(now.own_count, now.own_count + 1);
            }
            let terms = if sighted { schedule.used(index).len() as f64 } else { f64::INFINITY };
            let row = flow.gather(index);
            self.read_buffer(&mut now, row, terms);
            self.take_step(&mut now, row);
            visit(&now);
            vector::add_scaled(&mut now.mean, &(-1.0 / nodes as f64), &now.push.entries);
            self.broadcast(&mut flow, nodes + index);
        }
        Ok(())
    }

    /// Loads the nodes' starts and makes the initial broadcast.
    fn start(&self, flow: &mut Flow<'_, f64>) -> Result<Moment, LogError> {
        let (schedule, dimension) = (self.routes.schedule(), self.log.dimension());
        let mut mean = vec![0.0; dimension];
        let mut logged = Values::default();
        for node in 0..schedule.nodes() {
            logged.x.clear();
            schedule.init_event(node).map_or(Ok(()), |event| self.log.values(event, &mut logged))?;
            logged.x.resize(dimension, f64::NAN);
            let row = flow.row_mut(node);
            row[X..].copy_from_slice(&logged.x);
            row[X_ERROR] = self.precision.x.error(peak(logged.x.iter().copied()));
            vector::add_scaled(&mut mean, &(1.0 / schedule.nodes() as f64), &logged.x);
            self.broadcast(flow, node);
        }
        let (unknown, point) = (Estimate::UNKNOWN, Point::unknown(dimension));
        Ok(Moment {
            update: 0,
            node: 0,
            instant: 0,
            own_count: 0,
            logged,
            expected_y: unknown,
            y: unknown,
            expected_z: point.clone(),
            z: point.clone(),
            w: point.clone(),
            push: point,
            mean,
            counter_before: 1,
            expected_counter: None,
            counter: 1,
            step: unknown,
            counted_step: unknown,
            own_step: unknown,
        })
    }

    /// Sets y, w and z, each from the log where that is sharper than the replay or contradicts it.
    #[inline]
    fn read_buffer(&self, now: &mut Moment, row: &[f64], terms: f64) {
        let precision = &self.precision;
        let summing = terms * ONE_OPERATION * precision.arithmetic.error(row[Y]);
        now.expected_y = Estimate { value: row[Y], error: row[Y_ERROR] + summing };
        now.y = now.expected_y;
        // The terms of w may cancel, so their errors stand in for their sizes.
        now.w.set(row[X..].iter().copied(), row[X_ERROR] * (1.0 + terms * ONE_OPERATION));
        if let Some(value) = now.logged.y {
            let error = precision.y.error(value);
            let agrees = (value - now.y.value).abs() <= error + now.y.error;
            if !agrees {
                now.w.error = f64::INFINITY;
            }
            if !(agrees && now.y.error <= error) {
                now.y = Estimate { value, error };
            }
        }
        let y = now.y;
        let size = now.w.size() / y.value;
        let error =
            (now.w.error + size * y.error) / (y.value - y.error).max(0.0) + precision.arithmetic.error(size);
        now.expected_z.set(now.w.entries.iter().map(|w| w / y.value), error);
        if now.logged.z.is_empty() {
            return now.z.set(now.expected_z.entries.iter().copied(), error);
        }
        let size = peak(now.logged.z.iter().copied());
        now.z.set(now.logged.z.iter().copied(), precision.z.error(size));
        let w_error = y.value * (now.z.error + precision.arithmetic.error(size)) + size * y.error;
        let agrees = gap(&now.z.entries, 1.0, &now.expected_z.entries) <= error + now.z.error;
        if !(agrees && now.w.error <= w_error) {
            now.w.set(now.logged.z.iter().map(|z| z * y.value), w_error);
        }
    }

    /// Sets the push and the step, and leaves the node's new x and y in `row`.
    #[inline]
    fn take_step(&self, now: &mut Moment, row: &mut [f64]) {
        let (precision, logged) = (&self.precision, &now.logged);
        (row[Y], row[Y_ERROR]) = (now.y.value, now.y.error);
        now.step = logged
            .step
            .map_or(Estimate::UNKNOWN, |value| Estimate { value, error: precision.step.error(value) });
        if logged.x.is_empty() {
            self.predict_push(now);
            row[X..]
                .iter_mut()
                .zip(&now.w.entries)
                .zip(&now.push.entries)
                .for_each(|((x, w), push)| *x = w - push);
            row[X_ERROR] = now.w.error + now.push.error + precision.arithmetic.error(now.w.size());
            return;
        }
        let size = peak(logged.x.iter().copied());
        row[X..].iter_mut().zip(&logged.x).for_each(|(x, logged)| *x = *logged);
        row[X_ERROR] = precision.x.error(size);
        let error = now.w.error + row[X_ERROR] + precision.arithmetic.error(size + now.w.size());
        now.push.set(now.w.entries.iter().zip(&logged.x).map(|(w, x)| w - x), error);
        if logged.step.is_none() && !logged.grad.is_empty() {
            now.step = recover(&now.push.entries, error, &logged.grad, precision);
        }
    }

    /// Without a logged x, the push is the logged gradient times the logged or prescribed step.
    fn predict_push(&self, now: &mut Moment) {
        let averaging = self.stepsize.is_some_and(|stepsize| stepsize.is_zero());
        let step = now.step_taken(self.rule);
        let grad = &now.logged.grad;
        if averaging || step.is_zero() {
            now.push.set(std::iter::repeat(0.0), 0.0);
        } else if grad.is_empty() {
            now.push.set(std::iter::repeat(f64::NAN), f64::INFINITY);
        } else {
            let error = self.precision.product_error(step, peak(grad.iter().copied()));
            now.push.set(grad.iter().map(|entry| step.value * entry), error);
        }
    }

    /// Allows for the rounding of the split and of logged shares, and makes the split.
    #[inline]
    fn broadcast(&self, flow: &mut Flow<'_, f64>, broadcast: usize) {
        let (schedule, precision) = (self.routes.schedule(), &self.precision);
        let row = flow.row_mut(schedule.sender(broadcast));
        let size = peak(row[X..].iter().copied());
        row[Y_ERROR] += 4.0 * ONE_OPERATION * precision.arithmetic.error(row[Y]);
        row[X_ERROR] += precision.arithmetic.error(size);
        if schedule.has_shares() {
            let shares = schedule.sent(broadcast).map(|message| schedule.share::<f64>(message));
            let smallest = shares.fold(schedule.kept::<f64>(broadcast).max(1e-3), f64::min);
            let relative = schedule.sent(broadcast).len() as f64 * precision.share.error(smallest) / smallest;
            row[Y_ERROR] += relative * row[Y];
            row[X_ERROR] += relative * size;
        }
        flow.broadcast(broadcast);
    }
}

/// The updates, in order, that used something whose content the log does not give: a stray recv, or
/// part of a node's last broadcast that was cut short, whose shares are then not what they seem.
fn blind_updates(schedule: &Schedule, graph: &Digraph) -> Vec<usize> {
    let mut blind: Vec<usize> = schedule.strays().iter().filter_map(|stray| stray.used_by()).collect();
    let mut seen = vec![false; schedule.nodes()];
    let mut unseen = seen.len();
    for broadcast in (0..schedule.broadcasts()).rev() {
        let (sender, sent) = (schedule.sender(broadcast), schedule.sent(broadcast));
        if !std::mem::replace(&mut seen[sender], true) {
            if sent.len() < graph.out_neighbours(sender).len() {
                blind.extend(schedule.messages()[sent].iter().filter_map(|message| message.used_by()));
            }
            unseen -= 1;
        }
        if unseen == 0 {
            break;
        }
    }
    blind.sort_unstable();
    blind.dedup();
    blind
}
