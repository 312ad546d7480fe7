//! What the values of a pass show: a weight that falls, and estimates that blow up.

use asyspa_model::words::number;
use asyspa_replay::{Bounded, Evaluated, peak};
use asyspa_rule::Rule;
use asyspa_stream::{Merged, Row};

use super::{Pass, at_row};
use crate::kinds::diverged::{ENDS_AT, HARMLESS_WEIGHT, exponential_limit};
use crate::kinds::small_weight::{self, SMALL};
use crate::{Diagnosis, Kind};

/// A running maximum is noted each time that it has grown by this factor.
const NOTED_GROWTH: f64 = 1.1;

/// The places where a running maximum rose.
#[derive(Clone, Default)]
struct Records<T>(Vec<(f64, T)>);

impl<T> Records<T> {
    #[inline]
    fn note(&mut self, value: f64, at: T) {
        if value.is_finite() && value > NOTED_GROWTH * self.0.last().map_or(0.0, |(highest, _)| *highest) {
            self.0.push((value, at));
        }
    }
}

#[derive(Clone)]
pub(super) struct Values {
    /// At how many updates each variable is logged.
    pub logged: Vec<u64>,
    weight: Option<usize>,
    start: Option<usize>,
    updates: usize,
    /// The first logged value that is no number: its row, its variable, and whether it is NaN.
    not_finite: Option<(Row, usize, bool)>,
    /// The first small weight, and how many there are.
    small: Option<(Row, u64)>,
    /// The smallest weight, and whether its row logs it.
    lightest: Option<(f64, Row, bool)>,
    /// Of the estimates that no small weight throws far, by the count of updates.
    sound: Records<usize>,
    /// Of all estimates, with whether the row logs it.
    farthest: Records<(Row, bool)>,
    /// The largest weighted estimate of the first updates.
    scale: f64,
    /// Each node's last estimate, and the same times its weight.
    lasts: Vec<[f64; 2]>,
}

impl Values {
    pub fn new(rule: &Rule) -> Self {
        Self {
            logged: vec![0; rule.variables().len()],
            weight: rule.weight(),
            start: rule.inputs(None).first().copied(),
            updates: 0,
            not_finite: None,
            small: None,
            lightest: None,
            sound: Records::default(),
            farthest: Records(Vec::new()),
            scale: 0.0,
            lasts: Vec::new(),
        }
    }

    #[inline]
    pub fn take(&mut self, rule: &Rule, merged: &Merged, now: &Evaluated<'_>) {
        let turn = &merged.turn;
        self.lasts.resize(self.lasts.len().max(turn.node + 1), [f64::NAN; 2]);
        let Some(row) = merged.row().filter(|_| turn.phase.is_some()) else {
            return self
                .sound
                .note(self.start.and_then(|start| now.value(start)).map_or(0.0, Bounded::size), 0);
        };
        self.updates += 1;
        self.logged
            .iter_mut()
            .zip(&turn.values)
            .for_each(|(count, value)| *count += u64::from(!value.is_empty()));
        if self.not_finite.is_none() && !peak(turn.values.iter().flatten().copied()).is_finite() {
            let assigned = rule.phase(turn.phase).program().assignments().iter().map(|set| set.variable);
            let mut sizes = assigned.map(|variable| (variable, peak(turn.values[variable].iter().copied())));
            self.not_finite = sizes
                .find(|(_, size)| !size.is_finite())
                .map(|(variable, size)| (row, variable, size.is_nan()));
        }
        let weight = self.weight.and_then(|weight| now.value(weight));
        let y = weight.map_or(1.0, Bounded::number);
        if y < SMALL {
            self.small.get_or_insert((row, 0)).1 += 1;
        }
        if y < self.lightest.map_or(HARMLESS_WEIGHT, |(least, ..)| least) {
            self.lightest = Some((y, row, weight.is_some_and(|weight| weight.origin().logged)));
        }
        let Some(estimate) = now.value(rule.estimate()).filter(|estimate| estimate.is_known()) else {
            return;
        };
        let (z, nodes) = (estimate.size(), self.lasts.len());
        let weighted = z * y.min(nodes as f64);
        if self.lasts[turn.node][0].is_nan() || self.updates <= 2 * nodes || self.scale == 0.0 {
            self.scale = self.scale.max(weighted);
        }
        self.lasts[turn.node] = [z, weighted];
        self.sound.note(if y >= HARMLESS_WEIGHT { z } else { 0.0 }, self.updates);
        self.farthest.note(z, (row, estimate.origin().logged));
    }

    /// A run that is merely far out has diverged only if it ends there, which `is_last` says.
    pub fn find(&self, pass: &Pass<'_>, is_last: bool) -> Vec<Diagnosis> {
        let rule = pass.recent.rule();
        let lightest = self.lightest.zip(self.weight).map(|((y, row, is_logged), weight)| {
            let (how, name) = (if is_logged { "logs" } else { "has a computed" }, &rule.variables()[weight]);
            format!("At {} node {} {how} {name} = {}.", pass.locate(row.line), pass.name(row.node), number(y))
        });
        let small = self.small.zip(lightest.as_ref()).filter(|_| rule.takes_gradients()).map(
            |((row, count), lightest)| {
                let found =
                    at_row(Kind::SmallWeight, row, small_weight::falls(pass.name(row.node), lightest));
                found.times(count).with("y_min", self.lightest.map(|(y, ..)| y))
            },
        );
        let magnified = lightest.map(|lightest| format!(" A small weight magnifies the steps. {lightest}"));
        let grown = self.onset(pass, is_last).map(|&(size, (row, is_logged))| {
            let (node, name) = (pass.name(row.node), &rule.variables()[rule.estimate()]);
            let how = if is_logged { "" } else { "computed " };
            (
                row,
                format!(
                    "Node {node}'s {how}{name} has grown to a size of {} here.{}",
                    number(size),
                    magnified.unwrap_or_default()
                ),
            )
        });
        let not_finite = self.not_finite.map(|(row, variable, is_nan)| {
            let (name, what) = (&rule.variables()[variable], if is_nan { "NaN" } else { "infinite" });
            (row, format!("Node {} logs a {name} that is {what}.", pass.name(row.node)))
        });
        let diverged = not_finite.into_iter().chain(grown).min_by_key(|(row, _)| row.time);
        small.into_iter().chain(diverged.map(|(row, message)| at_row(Kind::Diverged, row, message))).collect()
    }

    /// The first estimate that is far beyond the usual size, if the run stays out there.
    fn onset(&self, pass: &Pass<'_>, is_last: bool) -> Option<&(f64, (Row, bool))> {
        let first_half = (self.updates / 2).max(2 * self.lasts.len());
        let usual = self
            .sound
            .0
            .iter()
            .rfind(|(_, updates)| *updates <= first_half)
            .map(|(size, _)| NOTED_GROWTH * size);
        let ends_beyond = |lane: usize, limit: &f64| self.lasts.iter().any(|last| last[lane] > *limit);
        let optimum = || pass.setup().problem?.optimum().map(|best| peak(best.point.iter().copied()));
        let far = usual.map(|usual| ENDS_AT * usual).filter(|limit| is_last && ends_beyond(0, limit));
        let exponential =
            Some(exponential_limit(self.scale, self.updates)).filter(|limit| ends_beyond(1, limit));
        // A run may have far to go, if the optimum is far.
        let limit = exponential.or(far.filter(|_| ends_beyond(0, &(ENDS_AT * optimum().unwrap_or(0.0)))))?;
        self.farthest.0.iter().find(|(size, _)| *size > limit).or(self.farthest.0.last())
    }
}
