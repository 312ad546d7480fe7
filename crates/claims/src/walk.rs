//! Goes through the moments of a run again, for each claim that follows its values.

use asyspa_log::LogError;
use asyspa_model::vector::add_scaled;
use asyspa_replay::{Evaluated, Replay, Turn, Turns};
use asyspa_rule::Rule;

use crate::moment::{Moment, Symbols};
use crate::run::Run;

/// Longer vectors are replayed for each walk, so that an audit's memory does not grow with them.
const KEPT_DIMENSION: usize = 2;

/// The moments of a run with short vectors, kept from its first replay.
pub(crate) struct Moments {
    symbols: Symbols,
    nodes: usize,
    /// The latest update, with x̄ as it is at the start.
    now: Moment,
    /// The numbers of one update after another. `None` where the vectors are too long.
    numbers: Option<Vec<f64>>,
}

impl Moments {
    pub fn new(rule: &Rule, turns: &Turns<'_>, dimension: usize) -> Self {
        let (mut now, mut width) = (Moment::unknown(dimension), 0);
        now.for_each_number(|_| width += 1);
        let schedule = turns.schedule();
        let is_kept = (1..=KEPT_DIMENSION).contains(&dimension);
        let numbers = is_kept.then(|| Vec::with_capacity(width * schedule.updates().len()));
        Self { symbols: Symbols::of(rule), nodes: schedule.nodes(), now, numbers }
    }

    #[inline]
    pub fn keep(&mut self, turn: &Turn, evaluated: &Evaluated<'_>) {
        let Some(numbers) = &mut self.numbers else { return };
        if turn.phase.is_none() {
            return self.now.start(&self.symbols, evaluated, self.nodes);
        }
        self.now.read(&self.symbols, evaluated);
        self.now.for_each_number(|number| numbers.push(*number));
    }
}

impl Run<'_> {
    /// Shows `visit` each update in causal order.
    pub fn walk(&self, mut visit: impl FnMut(&Moment)) -> Result<(), LogError> {
        let Moments { symbols, nodes, now, numbers } = &self.moments;
        let mut counters = vec![1; *nodes];
        let mut show = |now: &mut Moment, update: usize| {
            let scheduled = &self.schedule.updates()[update];
            (now.update, now.node, now.instant) = (update, scheduled.node(), scheduled.instant());
            let replayed = now.replayed_counter;
            now.counter = if replayed.is_finite() { replayed as u64 } else { self.counters.after(update) };
            now.counter_before = std::mem::replace(&mut counters[now.node], now.counter);
            visit(now);
            add_scaled(&mut now.mean, &(-1.0 / *nodes as f64), &now.push.entries);
        };
        if let Some(numbers) = numbers.as_ref().filter(|numbers| !numbers.is_empty()) {
            let (mut now, mut numbers) = (now.clone(), numbers.iter());
            for update in 0..self.observed.updates {
                now.for_each_number(|number| *number = numbers.next().copied().unwrap_or(f64::NAN));
                show(&mut now, update);
            }
            return Ok(());
        }
        let mut setup = self.replayer.setup(self.stepsize, self.problem.as_ref());
        setup.gradient_stride = 0;
        let (mut replay, mut now) = (Replay::new(setup), Moment::unknown(self.log.dimension()));
        self.replayer.turns.for_each(|turn| {
            replay.take(turn, |evaluated| match (turn.number as usize).checked_sub(*nodes) {
                None => now.start(symbols, evaluated, *nodes),
                Some(update) => {
                    now.read(symbols, evaluated);
                    show(&mut now, update);
                }
            });
        })
    }
}
