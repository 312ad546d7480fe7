//! An axis with its range and ticks.
//!
//! A logarithmic axis is a linear one over logarithms: that of `plotters` hangs on ranges of
//! hundreds of decades, and draws zero and NaN on its floor.

use std::ops::Range;

use asyspa_model::{Axis, Scale};
use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint, Ranged};

use super::extent::Extent;
use crate::svg::{fitted, raised};

pub(crate) const TICK_FONT: f64 = 12.0;

/// An axis. To `plotters` it runs from 0 to 1.
#[derive(Clone, Debug)]
pub(crate) struct Ruler {
    low: f64,
    high: f64,
    /// Each tick's fraction of the way, and its label.
    pub(crate) ticks: Vec<(f64, String)>,
    minor_ticks: Vec<f64>,
}

impl Ruler {
    /// An axis over `extent` with `margins` as fractions of it, and at most about `most` ticks.
    pub(crate) fn new(axis: &Axis, extent: Option<Extent>, margins: [f64; 2], most: usize) -> Self {
        let Some(extent) = extent else {
            return Self { low: 0.0, high: 1.0, ticks: Vec::new(), minor_ticks: Vec::new() };
        };
        let (low, high) = padded(axis, extent, margins);
        let mut ruler = Self { low, high, ticks: Vec::new(), minor_ticks: Vec::new() };
        let ticks = match axis.scale {
            Scale::Log => log_ticks(low, high, most),
            _ if axis.names.is_empty() => even_ticks(low, high, most, extent.whole, 0),
            _ => name_ticks(&axis.names, 2 * most),
        };
        let inside = |fraction: &f64| (-1e-9..=1.0 + 1e-9).contains(fraction);
        ruler.ticks = ticks.into_iter().map(|(tick, label)| (ruler.fraction(tick), label)).collect();
        ruler.ticks.retain(|(fraction, _)| inside(fraction));
        if axis.scale == Scale::Log && (1.0..7.0).contains(&(high - low)) {
            let minor = in_decades(low, high, &[2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0]);
            ruler.minor_ticks = minor.map(|(tick, _)| ruler.fraction(tick)).filter(inside).collect();
        }
        ruler
    }

    /// How far along the axis a coordinate lies. Halving keeps the differences finite.
    pub(crate) fn fraction(&self, coordinate: f64) -> f64 {
        ((coordinate / 2.0 - self.low / 2.0) / (self.high / 2.0 - self.low / 2.0)).clamp(-1e12, 1e12)
    }

    pub(super) fn label(&self, fraction: f64) -> String {
        self.ticks.iter().find(|tick| tick.0 == fraction).map(|tick| tick.1.clone()).unwrap_or_default()
    }
}

impl Ranged for Ruler {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, fraction: &f64, (start, end): (i32, i32)) -> i32 {
        start + (fraction * f64::from(end - start)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() {
            self.minor_ticks.clone()
        } else {
            self.ticks.iter().map(|tick| tick.0).collect()
        }
    }

    fn range(&self) -> Range<f64> {
        0.0..1.0
    }
}

fn padded(axis: &Axis, Extent { low, high, whole }: Extent, margins: [f64; 2]) -> (f64, f64) {
    let size = low.abs().max(high.abs());
    let half_span = high / 2.0 - low / 2.0;
    let is_log = axis.scale == Scale::Log;
    let [below, above] = if !axis.names.is_empty() {
        margins.map(|margin| (2.0 * margin * half_span).max(0.5))
    } else if half_span > (1e-12 * size).max(if is_log { 1e-12 } else { 1e-300 }) {
        margins.map(|margin| 2.0 * margin * half_span)
    } else if is_log {
        [(1e-9 * size).max(1.0); 2]
    } else {
        [(0.1 * size).max(if whole || size < 1e-290 { 1.0 } else { 0.0 }); 2]
    };
    ((low - below).max(f64::MIN), (high + above).min(f64::MAX))
}

/// The multiples between `low` and `high` of a step of 1, 2 or 5 times 10^exponent, as counts of
/// 10^exponent, and that exponent.
fn multiples(low: f64, high: f64, most: usize, whole: bool) -> (Vec<i64>, i32) {
    let least = (high / most as f64 - low / most as f64).max(if whole { 1.0 } else { 0.0 });
    let mut exponent = least.log10().floor() as i32;
    let mut step = [1, 2, 5].into_iter().find(|&step| step as f64 * 10f64.powi(exponent) >= least);
    exponent += i32::from(step.is_none());
    let step = *step.get_or_insert(1);
    let count = |end: f64| end / 10f64.powi(exponent) / step as f64;
    let counts = (count(low) - 1e-9).ceil() as i64..=(count(high) + 1e-9).floor() as i64;
    (counts.take(2 * most).map(|count| count * step).collect(), exponent)
}

/// Evenly spaced ticks, labelled as if they were 10^`shift` times as large.
fn even_ticks(low: f64, high: f64, most: usize, whole: bool, shift: i64) -> Vec<(f64, String)> {
    let (counts, exponent) = multiples(low, high, most, whole);
    let digits = counts.iter().filter_map(|count| count.unsigned_abs().checked_ilog10()).max().unwrap_or(0);
    let unit = i64::from(exponent).saturating_add(shift);
    let magnitude = unit.saturating_add(digits.into());
    let label = |count: i64| match count {
        0 => "0".to_owned(),
        _ if (-3..6).contains(&magnitude) => {
            format!("{:.*}", (-unit).max(0) as usize, count as f64 * 10f64.powi(unit as i32))
        }
        _ => format!(
            "{:.*}×10{}",
            digits as usize,
            count as f64 / 10f64.powi(digits as i32),
            raised(magnitude)
        ),
    };
    counts
        .iter()
        .map(|&count| (count as f64 * 10f64.powi(exponent), label(count).replace('-', "−")))
        .collect()
}

fn log_ticks(low: f64, high: f64, most: usize) -> Vec<(f64, String)> {
    if high - low < 1.0 {
        let decade = low.floor();
        let ticks =
            even_ticks(10f64.powf(low - decade), 10f64.powf(high - decade), most, false, decade as i64);
        ticks.into_iter().map(|(tick, label)| (decade + tick.log10(), label)).collect()
    } else if high - low < 2.2 {
        in_decades(low, high, &[1.0, 2.0, 5.0]).collect()
    } else {
        let (counts, exponent) = multiples(low, high, most + 2, true);
        let decades = counts.into_iter().map(|count| count as f64 * 10f64.powi(exponent));
        decades.map(|decade| (decade, scientific(1.0, decade))).collect()
    }
}

/// Ticks at `mantissas` times each power of ten.
fn in_decades(low: f64, high: f64, mantissas: &[f64]) -> impl Iterator<Item = (f64, String)> {
    let decades = (0..=(high - low) as u32 + 1).map(move |decade| low.floor() + f64::from(decade));
    let plain = low > -3.5 && high < 5.0;
    decades.flat_map(move |decade| {
        mantissas.iter().map(move |&mantissa| {
            let decimal = || format!("{:.*}", (-decade).max(0.0) as usize, mantissa * 10f64.powf(decade));
            (decade + mantissa.log10(), if plain { decimal() } else { scientific(mantissa, decade) })
        })
    })
}

fn name_ticks(names: &[String], most: usize) -> Vec<(f64, String)> {
    let shown = names.iter().enumerate().step_by(names.len().div_ceil(most));
    let width = (560.0 / shown.len() as f64 - 10.0).clamp(48.0, 140.0);
    shown.map(|(index, name)| (index as f64, fitted(name, TICK_FONT, width))).collect()
}

fn scientific(mantissa: f64, decade: f64) -> String {
    let power = if decade.abs() < 1e15 { raised(decade as i64) } else { format!("^({decade:.1e})") };
    if mantissa == 1.0 { format!("10{power}") } else { format!("{mantissa}×10{power}") }
}

/// A coordinate as the value that it stands for, to about three digits.
pub(super) fn size(coordinate: f64, scale: Scale) -> String {
    if scale != Scale::Log && coordinate <= 0.0 {
        return if coordinate == 0.0 { "0".into() } else { format!("−{}", size(-coordinate, scale)) };
    }
    let log10 = if scale == Scale::Log { coordinate } else { coordinate.log10() };
    if (-3.0..6.0).contains(&log10) {
        let text = format!("{:.*}", (2.0 - log10.floor()).max(1.0) as usize, 10f64.powf(log10));
        return text.trim_end_matches('0').trim_end_matches('.').to_owned();
    }
    if log10.abs() >= 400.0 {
        return scientific(1.0, log10.round());
    }
    let decade = (log10 + 0.0022).floor();
    scientific((10f64.powf(log10 - decade + 1.0).round() / 10.0).max(1.0), decade)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: Axis, low: f64, high: f64) -> String {
        let ruler = Ruler::new(&axis, Extent::of([low, high]), [0.0; 2], 6);
        ruler.ticks.iter().map(|tick| tick.1.as_str()).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_and_distinct() {
        assert_eq!(labels(Axis::linear(""), -0.25, 0.3), "−0.2 −0.1 0 0.1 0.2 0.3");
        assert_eq!(labels(Axis::linear(""), 0.0, 2.0), "0 1 2");
        assert_eq!(labels(Axis::linear(""), 0.0, 2e6), "0 0.5×10⁶ 1.0×10⁶ 1.5×10⁶ 2.0×10⁶");
        assert_eq!(labels(Axis::log(""), -3.0, 0.0), "10⁻³ 10⁻² 10⁻¹ 10⁰");
        assert_eq!(labels(Axis::log(""), -1.1, 0.4), "0.1 0.2 0.5 1 2");
        assert_eq!(labels(Axis::log(""), -0.05, 0.05), "0.90 0.95 1.00 1.05 1.10");
        assert_eq!(labels(Axis::log(""), -300.0, 0.0), "10⁻³⁰⁰ 10⁻²⁵⁰ 10⁻²⁰⁰ 10⁻¹⁵⁰ 10⁻¹⁰⁰ 10⁻⁵⁰ 10⁰");
    }
}
