//! What the replay of a whole log showed.

use asyspa_log::LogError;

use crate::{Bounded, Evaluated, Mismatch, Replay, Setup, Tally, Turn, Turns, peak};

/// What the replay of a whole log showed. The lists have one entry for each update, which is NaN where
/// the log does not determine it, or are empty when the log has no values.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Replayed {
    /// The comparisons of each of the rule's variables.
    pub tallies: Vec<Tally>,
    /// At how many updates each variable is logged.
    pub logged: Vec<u64>,
    /// The step α: logged, or implied by logged values. It is 0 in a phase without one.
    pub steps: Vec<f64>,
    /// The error of each node's sum of steps.
    pub step_errors: Vec<f64>,
    /// Push-sum's weight, logged or computed. Empty under a rule without one.
    pub weights: Vec<f64>,
    /// The largest entry of the estimate.
    pub estimates: Vec<f64>,
    /// The largest entry of the estimate times the weight, which a small weight does not inflate.
    pub sizes: Vec<f64>,
    /// Each node's first and last estimate.
    pub ends: Vec<[Bounded; 2]>,
    /// The first logged value that is NaN or infinite.
    pub not_finite: Option<NotFinite>,
    /// How many updates have a mismatch.
    pub failed_updates: usize,
}

/// A logged value that is NaN or infinite.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct NotFinite {
    /// The update.
    pub update: usize,
    /// The first such variable, in the order of the equations.
    pub variable: usize,
    /// Whether it is NaN.
    pub is_nan: bool,
}

impl Replayed {
    /// Replays all of `turns`, and shows each to `visit`, unless the log has no values.
    pub fn of(
        turns: &Turns<'_>,
        setup: &Setup<'_>,
        mut visit: impl FnMut(&Turn, &Evaluated<'_>),
    ) -> Result<Self, LogError> {
        let rule = setup.rule;
        if !(0..rule.variables().len()).any(|variable| turns.logs(variable)) {
            return Ok(Self::nothing(rule.variables().len()));
        }
        let (nodes, updates) = (turns.schedule().nodes(), turns.schedule().updates().len());
        let list = || Vec::with_capacity(updates);
        let mut watcher = Watcher {
            found: Self {
                steps: list(),
                estimates: list(),
                sizes: list(),
                step_errors: vec![0.0; nodes],
                ends: vec![Default::default(); nodes],
                ..Self::nothing(rule.variables().len())
            },
            setup,
            step: rule.variable("step"),
            weight: rule.weight(),
            x: rule.variable("x"),
        };
        let mut replay = Replay::new(setup.clone());
        turns.for_each(|turn| {
            replay.take(turn, |now| {
                watcher.watch(turn, now);
                visit(turn, now);
            })
        })?;
        for (node, ends) in watcher.found.ends.iter_mut().enumerate() {
            ends[1] = replay.network().value(node, rule.estimate()).clone();
        }
        Ok(Self { tallies: replay.tallies().to_vec(), ..watcher.found })
    }

    /// The replay of a log without values, under a rule with so many variables.
    pub fn nothing(variables: usize) -> Self {
        Self { tallies: vec![Tally::default(); variables], logged: vec![0; variables], ..Self::default() }
    }

    /// How many comparisons failed.
    pub fn mismatches(&self) -> u64 {
        self.tallies.iter().map(|tally| tally.mismatches).sum()
    }

    /// The earliest mismatch.
    pub fn first_mismatch(&self) -> Option<&Mismatch> {
        self.tallies.iter().filter_map(Tally::first).min_by_key(|mismatch| mismatch.turn)
    }
}

struct Watcher<'a> {
    found: Replayed,
    setup: &'a Setup<'a>,
    step: Option<usize>,
    weight: Option<usize>,
    x: Option<usize>,
}

impl Watcher<'_> {
    #[inline]
    fn watch(&mut self, turn: &Turn, now: &Evaluated<'_>) {
        let (found, rule) = (&mut self.found, self.setup.rule);
        let estimate = now.value(rule.estimate());
        if turn.phase.is_none() {
            // Push-sum has no estimate before its first update, but starts with all its weight.
            let start =
                estimate.filter(|start| start.is_known()).or_else(|| now.value(*rule.inputs(None).first()?));
            found.ends[turn.node][0] = start.cloned().unwrap_or_default();
            return;
        }
        found
            .logged
            .iter_mut()
            .zip(&turn.values)
            .for_each(|(count, value)| *count += u64::from(!value.is_empty()));
        found.failed_updates += usize::from(now.checks().iter().any(|check| check.fails()));
        let x = self.x.and_then(|x| now.value(x)).filter(|x| x.origin().logged);
        // A step that is only computed from ρ is evidence only if a wrong one would have shown in the log.
        let is_given = |step: &Bounded| {
            step.origin().logged
                || step.is_zero()
                || self.setup.stepsize.is_none()
                || now.checks().iter().any(|check| Some(check.variable) == self.step)
                || (x.is_some() && now.gradient().is_some_and(|[_, gradient]| gradient.origin().logged))
        };
        let step = match self.step.and_then(|step| now.value(step)) {
            Some(step) if is_given(step) => (step.number(), step.error()),
            Some(_) => (f64::NAN, f64::INFINITY),
            None => (0.0, 0.0),
        };
        found.steps.push(step.0);
        found.step_errors[turn.node] += step.1;
        let weight = self.weight.and_then(|weight| now.value(weight));
        if self.weight.is_some() {
            found.weights.push(weight.map_or(f64::NAN, Bounded::number));
        }
        let (y, z) = (weight.map_or(1.0, Bounded::number), estimate.map_or(f64::NAN, Bounded::size));
        let x = x.map_or(z * y, Bounded::size);
        found.estimates.push(z);
        // A wrong split can inflate x and y together while z stays sound, so a y above n is divided out.
        found.sizes.push(x / (y / found.step_errors.len() as f64).max(1.0));
        if found.not_finite.is_none()
            && turn.values.iter().any(|value| value.iter().any(|entry| !entry.is_finite()))
        {
            let assigned = rule.phase(turn.phase).program().assignments().iter().map(|set| set.variable);
            let mut sizes = assigned.map(|variable| (variable, peak(turn.values[variable].iter().copied())));
            found.not_finite = sizes.find(|(_, size)| !size.is_finite()).map(|(variable, size)| NotFinite {
                update: found.steps.len() - 1,
                variable,
                is_nan: size.is_nan(),
            });
        }
    }
}
