//! The best gap so far against a bound on it.

use asyspa_model::words::number;
use asyspa_model::{Axis, Figure, Role, Series, Trace};
use serde::Serialize;

use crate::{Claim, Form, Place, Statement, Verdict};

/// The relative room that a bound gets for rounding.
const TOLERANCE: f64 = 1e-9;

/// The two sides of a bound at one k.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Sides {
    pub k: u64,
    pub gap: f64,
    pub bound: f64,
}

/// One bound on the best gap, checked wherever it is pushed.
#[derive(Clone, Debug)]
pub(crate) struct GapCheck {
    /// The first gap, which bounds every later best gap trivially.
    trivial: f64,
    /// How much of a gap may be rounding.
    rounding: f64,
    /// The largest gap over its bound.
    ratio: f64,
    pub tightest: Option<Sides>,
    pub last: Option<Sides>,
    informative: bool,
    trace: Trace,
}

impl GapCheck {
    pub fn new(first_gap: f64, optimal_value: f64) -> Self {
        Self {
            trivial: first_gap,
            rounding: 1e-12 * optimal_value.abs(),
            ratio: f64::NEG_INFINITY,
            tightest: None,
            last: None,
            informative: false,
            trace: Trace::geometric(),
        }
    }

    pub fn push(&mut self, k: u64, gap: f64, bound: f64) {
        let sides = Some(Sides { k, gap, bound });
        // `max` turns the NaN of 0/0, or of an overflowed bound, into 0.
        let ratio = ((gap - self.rounding) / bound).max(0.0);
        if ratio >= self.ratio {
            (self.ratio, self.tightest) = (ratio, sides);
        }
        self.last = sides;
        self.informative |= bound < self.trivial;
        self.trace.push(k as f64, bound);
    }

    pub fn verdict(&self) -> Verdict {
        match self.tightest {
            None => Verdict::Unknown,
            Some(_) if self.ratio > 1.0 + TOLERANCE => Verdict::Violated,
            Some(_) if self.informative => Verdict::Holds,
            Some(_) => Verdict::Vacuous,
        }
    }

    /// The claim that the best gap stays under `name`, where k counts `unit`s.
    pub fn claim(&self, statement: &Statement, form: Form, name: &str, unit: &str) -> Option<Claim> {
        let Sides { k, gap, bound } = self.tightest?;
        let [shown_gap, shown_bound, first] = [gap, bound, self.trivial].map(number);
        let message = match self.verdict() {
            Verdict::Violated => {
                format!("After {k} {unit}s the best gap is {shown_gap}, above {name} of {shown_bound}.")
            }
            Verdict::Holds => {
                format!(
                    "The best gap stays under {name}, most closely at {unit} {k}: {shown_gap} ≤ {shown_bound}."
                )
            }
            _ => {
                let last = number(self.last.map_or(bound, |last| last.bound));
                format!("The gap starts at {first}, and {name} never falls below that: it ends at {last}.")
            }
        };
        let place = Place { k: Some(k), ..Place::default() };
        Some(Claim::new(statement, form, self.verdict(), message).below(gap, bound).at(place))
    }

    /// The bound as a curve, if it was ever checked.
    pub fn series(&self, label: &str) -> Option<Series> {
        self.tightest.map(|_| Series::new(label, Role::Bound, self.trace.points()))
    }
}

/// The best gap so far, and its bounds.
pub(crate) fn gap_figure(
    name: &str,
    x_label: &str,
    gaps: Series,
    bounds: impl IntoIterator<Item = Option<Series>>,
) -> Figure {
    let (x, y) = (Axis::log(x_label), Axis::log("gap f − f*"));
    let mut bounds = bounds.into_iter().flatten().peekable();
    let title =
        if bounds.peek().is_some() { "The best gap against its bounds" } else { "The best gap so far" };
    bounds.fold(Figure::new(name, title, x, y).with(gaps), Figure::with)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn verdict(pushes: &[(f64, f64)]) -> Verdict {
        let mut gaps = GapCheck::new(1.0, 100.0);
        pushes.iter().zip(1..).for_each(|(&(gap, bound), k)| gaps.push(k, gap, bound));
        gaps.verdict()
    }

    #[test]
    fn every_verdict_is_reached() {
        assert_eq!(verdict(&[]), Verdict::Unknown);
        assert_eq!(verdict(&[(1.0, 3.0), (0.1, 1.0), (0.0, f64::NAN)]), Verdict::Vacuous);
        assert_eq!(verdict(&[(1.0, 3.0), (0.5, 0.5), (0.1, 2.0)]), Verdict::Holds);
        assert_eq!(verdict(&[(0.500001, 0.5), (0.1, 0.4)]), Verdict::Violated);
    }

    #[test]
    fn rounding_in_the_gap_violates_nothing() {
        assert_eq!(verdict(&[(1e-11, 0.0)]), Verdict::Holds);
        assert_eq!(verdict(&[(1e-9, 0.0)]), Verdict::Violated);
    }
}
