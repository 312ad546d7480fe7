//! How the squared distance to the optimal set falls with k.

use asyspa_model::words::number;
use asyspa_model::{Axis, Figure, Role, Series, Trace};

/// The fit covers at most this many half-octaves before the run's end: about two decades.
const STRETCHES: usize = 13;
/// The fewest that make a trend.
const FEWEST_STRETCHES: usize = 5;

/// So many iterates set the scale of a run, since the first alone may be optimal.
const EARLY_ITERATES: usize = 8;

/// What the end of a run shows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fit {
    /// The run is too short to show a trend.
    TooShort,
    /// It ends in the optimal set, up to rounding.
    Arrived,
    /// The peaks of d² fall as k to the minus this.
    Exponent(f64),
}

/// d² over a run, and the smallest c₀ with d² ≤ c₀ k^(−`exponent`).
#[derive(Clone, Debug)]
pub(crate) struct Trend {
    trace: Trace,
    /// The squared length of each step.
    strides: Trace,
    /// A d² that rounding alone can give.
    floor: f64,
    /// The exponent that the theorem promises, if it promises one.
    exponent: Option<f64>,
    pub c0: f64,
    /// The k that needs that c₀.
    pub c0_at: u64,
    /// How far from the optimal set the first few iterates, each with its step, could reach.
    early_reach: f64,
    pushed: usize,
    pub first: Option<f64>,
    pub last: f64,
}

impl Trend {
    /// `size` is the magnitude of the iterates, which sets their rounding.
    pub fn new(size: f64, exponent: Option<f64>) -> Self {
        let floor = (1e-12 * size).powi(2);
        let (trace, strides) = (Trace::geometric(), Trace::geometric());
        Self {
            trace,
            strides,
            floor,
            exponent,
            c0: 0.0,
            c0_at: 1,
            early_reach: 0.0,
            pushed: 0,
            first: None,
            last: 0.0,
        }
    }

    /// Adds an iterate, from which a step of length `stride` is taken.
    pub fn push(&mut self, k: u64, distance: f64, stride: f64) {
        self.strides.push(k as f64, stride * stride);
        let squared = distance * distance;
        self.trace.push(k as f64, squared);
        self.first.get_or_insert(distance);
        self.last = distance;
        self.pushed += 1;
        if self.pushed <= EARLY_ITERATES {
            self.early_reach = self.early_reach.max(distance + stride);
        }
        if let Some(exponent) = self.exponent.filter(|_| squared > self.floor) {
            let needed = squared * (k as f64).powf(exponent);
            if needed > self.c0 {
                (self.c0, self.c0_at) = (needed, k);
            }
        }
    }

    /// Fits the peaks, since the iterate of a subgradient method swings through the optimum.
    pub fn fit(&self) -> Fit {
        let peaks = self.peaks();
        if peaks.len() < FEWEST_STRETCHES {
            return Fit::TooShort;
        }
        if peaks[0].1 <= self.floor {
            return Fit::Arrived;
        }
        let logs: Vec<_> = peaks.iter().map(|&(k, peak)| (k.ln(), peak.max(self.floor).ln())).collect();
        Fit::Exponent(-slope(&logs))
    }

    /// The largest distance in the run's last tenth, if that is further than it began. A fall from an
    /// excursion fits an exponent as well as convergence does.
    pub fn far_end(&self) -> Option<f64> {
        let points = self.trace.points();
        let recent = points.iter().filter(|point| point.0 >= 0.9 * points[points.len() - 1].0);
        let furthest =
            recent.map(|point| if point.1.is_nan() { f64::INFINITY } else { point.1 }).fold(0.0, f64::max);
        (furthest > self.floor.max(self.early_reach.powi(2))).then(|| furthest.sqrt().max(self.last))
    }

    /// Whether the run ends within one step of the optimal set, which is as near as its steps can hold
    /// it. It may rest there, with no fall to fit, until they have shrunk to that distance.
    pub fn is_within_a_step(&self) -> bool {
        let strides = self.strides.points();
        let recent = strides.last().map_or(0.0, |last| 0.9 * last.0);
        let longest =
            strides.iter().filter(|stride| stride.0 >= recent).fold(0.0, |most, stride| stride.1.max(most));
        self.peaks().first().is_some_and(|peak| peak.1 <= longest)
    }

    /// The highest point of each half-octave from the end back to √K, the last first.
    fn peaks(&self) -> Vec<(f64, f64)> {
        let points = self.trace.points();
        let end = points.last().map_or(1.0, |point| point.0);
        let stretch = |k: f64| (2.0 * (end / k).log2()) as usize;
        let count = stretch(end.sqrt()).min(STRETCHES);
        let highest = |stretch: &[(f64, f64)]| stretch.iter().copied().max_by(|a, b| a.1.total_cmp(&b.1));
        let stretches = points.chunk_by(|a, b| stretch(a.0) == stretch(b.0)).rev();
        stretches.filter_map(highest).take_while(|peak| stretch(peak.0) < count).collect()
    }

    /// d² beside c₀ k^(−2θα) and the fitted rate.
    pub fn figure(&self, name: &str, x_label: &str, label: &str) -> Figure {
        let points = self.trace.points();
        let ends = [points.first(), points.last()].map(|point| point.map_or(1.0, |point| point.0));
        let title = "Squared distance to the optimal set";
        let mut figure = Figure::new(name, title, Axis::log(x_label), Axis::log("squared distance d²"))
            .captioned("The highest and the lowest d² of each stretch are drawn. The fit is to the peaks, and is drawn above them.")
            .with(Series::new(label, Role::Data, points));
        if let Some(exponent) = self.exponent.filter(|_| self.c0 > 0.0) {
            let line = ends.map(|k| (k, self.c0 * k.powf(-exponent))).to_vec();
            figure.series.push(Series::new(
                format!("Hölder rate c₀/k^{}", number(exponent)),
                Role::Bound,
                line,
            ));
        }
        if let (Fit::Exponent(fitted), [last, .., first]) = (self.fit(), &self.peaks()[..])
            && fitted.is_finite()
        {
            let line = [first.0, last.0].map(|k| (k, 2.0 * last.1 * (k / last.0).powf(-fitted))).to_vec();
            figure.series.push(Series::new(format!("fitted exponent {fitted:.3}"), Role::Guide, line));
        }
        figure
    }
}

/// The slope of the least-squares line.
fn slope(points: &[(f64, f64)]) -> f64 {
    let mean_x = points.iter().map(|point| point.0).sum::<f64>() / points.len() as f64;
    let moment = |of: fn(&(f64, f64)) -> f64| points.iter().map(|p| (p.0 - mean_x) * of(p)).sum::<f64>();
    moment(|point| point.1) / moment(|point| point.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn trend(steps: u64, distance: impl Fn(f64) -> f64) -> Trend {
        let mut trend = Trend::new(1.0, Some(1.0));
        (1..=steps).for_each(|k| trend.push(k, distance(k as f64), 1.0 / k as f64));
        trend
    }

    #[test]
    fn the_fit_sees_through_swings() {
        let swinging = trend(50_000, |k| 3.0 * k.powf(-0.6) * (k % 3.0) / 2.0);
        let Fit::Exponent(fitted) = swinging.fit() else { panic!("no fit") };
        approx::assert_relative_eq!(fitted, 1.2, max_relative = 1e-9);
        assert_eq!(swinging.c0_at, 2);
        approx::assert_relative_eq!(swinging.c0, 9.0 * 2f64.powf(-0.2), max_relative = 1e-12);
    }

    #[test]
    fn a_run_at_rest_is_told_from_one_that_settled_at_a_wrong_point() {
        assert!(trend(1000, |_| 1e-4).is_within_a_step());
        assert!(!trend(1000, |_| 1e-2).is_within_a_step());
    }

    #[test]
    fn short_and_finished_runs_have_no_exponent() {
        assert_eq!(trend(20, |k| 1.0 / k).fit(), Fit::TooShort);
        assert_eq!(trend(1000, |k| (100.0 - k).max(1e-13)).fit(), Fit::Arrived);
    }
}
