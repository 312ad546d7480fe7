//! Where values fall on an axis, and how far the axes reach.

use asyspa_model::{Figure, Role, Scale, Series};

const LEAST_DECADES: f64 = 0.2;

/// Why a value has no place on an axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unplaced {
    NotFinite,
    Zero,
    Negative,
}

/// A value as a distance along an axis: itself, or its logarithm.
pub(super) fn coordinate(value: f64, is_log10: bool, scale: Scale) -> Result<f64, Unplaced> {
    let coordinate = match (scale == Scale::Log, is_log10) {
        (true, true) if value == f64::NEG_INFINITY => return Err(Unplaced::Zero),
        (true, false) if value == 0.0 => return Err(Unplaced::Zero),
        (true, false) if value < 0.0 && value.is_finite() => return Err(Unplaced::Negative),
        (true, false) => value.log10(),
        (false, true) => 10f64.powf(value),
        _ => value,
    };
    if coordinate.is_finite() { Ok(coordinate) } else { Err(Unplaced::NotFinite) }
}

/// The coordinates of those points of a series whose x has a place.
pub(super) fn coordinates<'a>(
    figure: &'a Figure,
    series: &'a Series,
) -> impl Iterator<Item = (f64, Result<f64, Unplaced>)> + 'a {
    series.points.iter().filter_map(|&(x, y)| {
        Some((coordinate(x, false, figure.x.scale).ok()?, coordinate(y, series.y_is_log10, figure.y.scale)))
    })
}

pub(super) fn is_measured(series: &Series) -> bool {
    !matches!(series.role, Role::Bound | Role::Guide)
}

/// An interval of coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Extent {
    pub(crate) low: f64,
    pub(crate) high: f64,
    /// Whether it was taken over whole numbers only, which then need no ticks between them.
    pub(crate) whole: bool,
}

impl Extent {
    pub(crate) fn of(values: impl IntoIterator<Item = f64>) -> Option<Self> {
        let point = |value: f64| Self { low: value, high: value, whole: value.fract() == 0.0 };
        values.into_iter().map(point).reduce(Self::with)
    }

    fn with(self, other: Self) -> Self {
        Self {
            low: self.low.min(other.low),
            high: self.high.max(other.high),
            whole: self.whole && other.whole,
        }
    }

    fn distance(self, value: f64) -> f64 {
        (self.low - value).max(value - self.high).max(0.0)
    }
}

/// The extent of the measured series along x, or of the others when nothing was measured.
pub(super) fn horizontal(figure: &Figure) -> Option<Extent> {
    let of = |measured| {
        let series = figure.series.iter().filter(|series| is_measured(series) == measured);
        Extent::of(series.flat_map(|series| coordinates(figure, series)).map(|(x, _)| x))
    };
    of(true).or_else(|| of(false))
}

/// The extent along y: all that was measured, and as much of each bound as leaves that readable.
pub(super) fn vertical(figure: &Figure) -> Option<Extent> {
    let heights = |series| coordinates(figure, series).filter_map(|(_, y)| y.ok());
    let Some(data) = Extent::of(figure.series.iter().filter(|series| is_measured(series)).flat_map(heights))
    else {
        return figure.series.iter().find_map(|series| Extent::of(heights(series)));
    };
    let reach = match figure.y.scale {
        Scale::Log => (1.5 * (data.high - data.low)).max(10.0),
        _ if data.low == 0.0 && data.high == 0.0 => f64::MAX,
        _ => 4.0 * data.low.abs().max(data.high.abs()),
    };
    let near_part = |bound| {
        let nearest = heights(bound).min_by(|a, b| data.distance(*a).total_cmp(&data.distance(*b)));
        let is_near = |y: &f64| data.distance(*y) <= reach;
        if heights(bound).all(|y| is_near(&y)) {
            Extent::of(heights(bound))
        } else {
            Extent::of(nearest.into_iter().chain(heights(bound).last()).filter(is_near))
        }
    };
    let bounds = figure.series.iter().filter(|series| series.role == Role::Bound);
    let all = bounds.filter_map(near_part).fold(data, Extent::with);
    // Stretched over the whole height, a change in the seventh digit would look like convergence.
    let lacking =
        if figure.y.scale == Scale::Log { (LEAST_DECADES - (all.high - all.low)).max(0.0) } else { 0.0 };
    Some(Extent { low: all.low - lacking / 2.0, high: all.high + lacking / 2.0, ..all })
}
