//! A series as geometry: clipped to the axes, thinned, and broken where a value has no place.

use asyspa_model::{Figure, Role, Series};

use super::extent::{Unplaced, coordinates, is_measured};
use super::ruler::Ruler;

/// A position as fractions of the two axes.
pub(super) type Point = (f64, f64);

/// What there is to draw of one series.
#[derive(Default)]
pub(super) struct Curve {
    /// Unbroken stretches. One of a single point is drawn as a mark.
    pub(super) pieces: Vec<Vec<Point>>,
    /// Where along x a measured value had no place, and why.
    pub(super) unplaced: Vec<(f64, Unplaced)>,
}

impl Curve {
    /// Keeps a few points for each of `columns` slivers of the width.
    pub(super) fn new(figure: &Figure, series: &Series, [x, y]: [&Ruler; 2], columns: f64) -> Self {
        let placed: Vec<_> = coordinates(figure, series)
            .map(|(along, up)| (x.fraction(along), up.map(|up| y.fraction(up))))
            .collect();
        let mut curve = Self::default();
        if series.role == Role::Band {
            let floor = |why| if why == Unplaced::NotFinite { 1.0 } else { 0.0 };
            let outline: Vec<_> = placed.iter().map(|&(x, y)| (x, y.unwrap_or_else(floor))).collect();
            let far_end = (0..outline.len()).max_by(|&a, &b| outline[a].0.total_cmp(&outline[b].0));
            let (out, back) = outline.split_at(far_end.unwrap_or(0));
            curve.pieces.push([thinned(out, columns), thinned(back, columns)].concat());
            return curve;
        }
        let mut stretch = Vec::new();
        for sliver in placed.chunk_by(|a, b| (a.0 * columns).floor() == (b.0 * columns).floor()) {
            let points: Vec<_> = sliver.iter().filter_map(|&(x, y)| Some((x, y.ok()?))).collect();
            stretch.extend(&points);
            if points.len() < sliver.len() {
                curve.add(series, &std::mem::take(&mut stretch), columns);
            }
        }
        curve.add(series, &stretch, columns);
        if is_measured(series) {
            curve.unplaced = placed.iter().filter_map(|&(x, y)| Some((x, y.err()?))).collect();
        }
        curve
    }

    fn add(&mut self, series: &Series, stretch: &[Point], columns: f64) {
        if series.role == Role::Marks {
            self.pieces.extend(thinned(stretch, columns / 2.0).into_iter().map(|point| vec![point]));
        } else {
            self.pieces.extend(clipped(&thinned(stretch, columns)));
        }
    }
}

/// The ends of `points`, and the lowest and the highest in each column.
fn thinned(points: &[Point], columns: f64) -> Vec<Point> {
    let mut kept: Vec<Point> = points.first().copied().into_iter().collect();
    for column in points.chunk_by(|a, b| (a.0 * columns).floor() == (b.0 * columns).floor()) {
        let by_height = |&a: &usize, &b: &usize| column[a].1.total_cmp(&column[b].1);
        let mut extremes = [(0..column.len()).min_by(by_height), (0..column.len()).max_by(by_height)];
        extremes.sort_unstable();
        kept.extend(extremes.into_iter().flatten().map(|index| column[index]));
    }
    kept.extend(points.last());
    kept.dedup();
    kept
}

/// The parts of a polyline inside the unit square.
fn clipped(points: &[Point]) -> Vec<Vec<Point>> {
    if let [only] = points {
        return clip(*only, *only).map(|_| vec![*only]).into_iter().collect();
    }
    let mut pieces: Vec<Vec<Point>> = Vec::new();
    for [from, to] in points.windows(2).filter_map(|pair| clip(pair[0], pair[1])) {
        match pieces.last_mut() {
            Some(piece) if piece.last() == Some(&from) => piece.push(to),
            _ => pieces.push(vec![from, to]),
        }
    }
    pieces
}

/// The part of a segment inside the unit square, by Liang and Barsky's method.
fn clip(from: Point, to: Point) -> Option<[Point; 2]> {
    let (mut enter, mut leave) = (0f64, 1f64);
    for (start, change) in [(from.0, to.0 - from.0), (from.1, to.1 - from.1)] {
        if change != 0.0 {
            let (a, b) = (-start / change, (1.0 - start) / change);
            (enter, leave) = (enter.max(a.min(b)), leave.min(a.max(b)));
        } else if !(0.0..=1.0).contains(&start) {
            return None;
        }
    }
    let along =
        |t: f64| if t == 1.0 { to } else { (from.0 + t * (to.0 - from.0), from.1 + t * (to.1 - from.1)) };
    (enter <= leave).then(|| [along(enter), along(leave)])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_a_spike_and_a_dip() {
        let mut points: Vec<Point> = (0..100_000).map(|k| (f64::from(k) / 1e5, 0.5)).collect();
        (points[31_415].1, points[31_416].1) = (0.9, 0.1);
        let kept = thinned(&points, 100.0);
        assert!(kept.len() <= 202);
        assert!(kept.contains(&points[31_415]) && kept.contains(&points[31_416]));
    }

    #[test]
    fn a_line_that_leaves_the_plot_is_cut_at_the_edge() {
        let pieces = clipped(&[(0.0, 0.5), (0.5, 1.5), (1.0, 0.5)]);
        assert_eq!(pieces, [[(0.0, 0.5), (0.25, 1.0)], [(0.75, 1.0), (1.0, 0.5)]]);
    }
}
