//! Each update of a replay in the paper's symbols, for the claims that follow the values.

use asyspa_model::vector::add_scaled;
use asyspa_replay::{Bounded, Evaluated, peak};
use asyspa_rule::{Mixer, Rule};

/// A number, and how far the program's own may lie from it. An unknown has an infinite error.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Estimate {
    pub value: f64,
    pub error: f64,
}

impl Estimate {
    #[inline]
    fn of(value: Option<&Bounded>) -> Self {
        Self {
            value: value.map_or(f64::NAN, Bounded::number),
            error: value.map_or(f64::INFINITY, Bounded::error),
        }
    }
}

/// A vector, and how far each of the program's own entries may lie from it. An unknown is all NaN.
#[derive(Clone, Debug)]
pub(crate) struct Point {
    pub entries: Vec<f64>,
    pub error: f64,
}

impl Point {
    #[inline]
    fn set(&mut self, value: Option<&Bounded>) {
        match value.map_or(&[][..], Bounded::entries) {
            [] => self.entries.fill(f64::NAN),
            [number] => self.entries.fill(*number),
            entries => self.entries.iter_mut().zip(entries).for_each(|(own, entry)| *own = *entry),
        }
        self.error = value.map_or(f64::INFINITY, Bounded::error);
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

/// One update. What its rule or its phase does not have is unknown.
#[derive(Clone, Debug)]
pub(crate) struct Moment {
    pub update: usize,
    pub node: usize,
    pub instant: usize,
    pub y: Estimate,
    /// The rule's estimate.
    pub z: Point,
    /// w/y, with w as the messages give it.
    pub expected_z: Point,
    /// The pushed x, before the step.
    pub w: Point,
    /// α·g, which is w − x.
    pub push: Point,
    /// x̄ = 1ᵀx̃/n just before this update; NaN when the log does not give it.
    pub mean: Vec<f64>,
    /// l as the replay has it, or NaN.
    pub replayed_counter: f64,
    /// l before and after the update: as replayed, or else as the schedule gives it.
    pub counter_before: u64,
    pub counter: u64,
    /// α: logged, implied by x, or else prescribed.
    pub step: Estimate,
    /// The gradient, if it is logged.
    pub gradient: Point,
    /// Where that gradient is taken.
    pub gradient_point: Point,
}

/// The rule's variables that the paper has symbols for.
pub(crate) struct Symbols {
    x: Option<usize>,
    y: Option<usize>,
    z: usize,
    l: Option<usize>,
    step: Option<usize>,
}

impl Symbols {
    pub fn of(rule: &Rule) -> Self {
        let [x, l, step] = ["x", "l", "step"].map(|name| rule.variable(name));
        Self { x, y: rule.weight(), z: rule.estimate(), l, step }
    }
}

impl Moment {
    pub fn unknown(dimension: usize) -> Self {
        let point = || Point { entries: vec![f64::NAN; dimension], error: f64::INFINITY };
        Self {
            update: 0,
            node: 0,
            instant: 0,
            y: Estimate::of(None),
            z: point(),
            expected_z: point(),
            w: point(),
            push: point(),
            mean: vec![0.0; dimension],
            replayed_counter: f64::NAN,
            counter_before: 1,
            counter: 1,
            step: Estimate::of(None),
            gradient: point(),
            gradient_point: point(),
        }
    }

    /// Adds a node's start to x̄.
    pub fn start(&mut self, symbols: &Symbols, evaluated: &Evaluated<'_>, nodes: usize) {
        self.w.set(symbols.x.and_then(|x| evaluated.value(x)));
        add_scaled(&mut self.mean, &(1.0 / nodes as f64), &self.w.entries);
    }

    /// Shows `visit` each number that [`Self::read`] sets, always in the same order.
    #[inline]
    pub fn for_each_number(&mut self, mut visit: impl FnMut(&mut f64)) {
        let Self { y, step, replayed_counter, z, expected_z, w, push, gradient, gradient_point, .. } = self;
        for number in [&mut y.value, &mut y.error, &mut step.value, &mut step.error, replayed_counter] {
            visit(number);
        }
        for point in [z, expected_z, w, push, gradient, gradient_point] {
            visit(&mut point.error);
            point.entries.iter_mut().for_each(&mut visit);
        }
    }

    /// Takes the values of an update.
    #[inline]
    pub fn read(&mut self, symbols: &Symbols, evaluated: &Evaluated<'_>) {
        let value = |variable: Option<usize>| evaluated.value(variable?);
        self.replayed_counter = Estimate::of(value(symbols.l)).value;
        (self.y, self.step) = (Estimate::of(value(symbols.y)), Estimate::of(value(symbols.step)));
        self.z.set(value(Some(symbols.z)));
        let mixed = symbols.x.and_then(|x| evaluated.mixed(Mixer::Push, x));
        self.w.set(mixed.map(|[held, _]| held));
        self.expected_z.set(mixed.map(|[_, given]| given));
        self.expected_z.entries.iter_mut().for_each(|entry| *entry /= self.y.value);
        let error = self.expected_z.error + self.expected_z.size() * self.y.error;
        self.expected_z.error = error / (self.y.value - self.y.error).max(0.0);
        self.push.set(value(symbols.x));
        self.push.entries.iter_mut().zip(&self.w.entries).for_each(|(x, w)| *x = w - *x);
        self.push.error += self.w.error;
        let gradient = evaluated.gradient().filter(|[_, gradient]| gradient.origin().logged);
        self.gradient_point.set(gradient.map(|[point, _]| point));
        self.gradient.set(gradient.map(|[_, gradient]| gradient));
    }
}
