//! A convex, piecewise quadratic function of one variable, measured from its minimum.

/// The derivative of one term: `low` before `from`, `high` after `to`, and linear between.
/// `from == to` is a kink. Always `low ≤ 0 ≤ high`.
#[derive(Clone, Copy)]
pub(crate) struct Ramp {
    pub from: f64,
    pub to: f64,
    pub low: f64,
    pub high: f64,
}

impl Ramp {
    pub fn kink(at: f64, low: f64, high: f64) -> Self {
        Self { from: at, to: at, low, high }
    }

    pub fn weighted(self, weight: f64) -> Self {
        Self { low: weight * self.low, high: weight * self.high, ..self }
    }

    fn mirrored(self) -> Self {
        Self { from: -self.to, to: -self.from, low: -self.high, high: -self.low }
    }

    /// The least and the greatest subgradient on the interval [`left`, `right`].
    pub fn range_on(self, left: f64, right: f64) -> (f64, f64) {
        let inside = |t: f64| self.low + (self.high - self.low) * (t - self.from) / (self.to - self.from);
        let least = if left <= self.from {
            self.low
        } else if left >= self.to {
            self.high
        } else {
            inside(left)
        };
        let greatest = if right >= self.to {
            self.high
        } else if right <= self.from {
            self.low
        } else {
            inside(right)
        };
        (least, greatest)
    }
}

/// A sum of terms whose derivatives are [`Ramp`]s.
pub(crate) struct Profile {
    right: Side,
    /// The right side of the mirror image.
    left: Side,
}

impl Profile {
    pub fn new(ramps: impl Iterator<Item = Ramp> + Clone) -> Self {
        let right = Side::new(&knots(ramps.clone()));
        let mut left = Side::new(&knots(ramps.map(Ramp::mirrored)));
        // Rounding may cross the two ends of an interval that is one point.
        left.edge = left.edge.max(-right.edge);
        Self { right, left }
    }

    /// The minimizer nearest to t.
    #[inline]
    pub fn nearest(&self, t: f64) -> f64 {
        t.clamp(-self.left.edge, self.right.edge)
    }

    /// The middle of the minimizers, or their one end where they form a half-line.
    pub fn middle(&self) -> f64 {
        let ends = [-self.left.edge, self.right.edge];
        let middle = ends[0].midpoint(ends[1]);
        [middle, ends[0], ends[1]].into_iter().find(|t| t.is_finite()).unwrap_or(0.0)
    }

    /// The value at t above the minimum, as a sum of positive terms.
    #[inline]
    pub fn gap(&self, t: f64) -> f64 {
        let offset = t - self.nearest(t);
        match offset {
            0.0 => 0.0,
            _ if offset > 0.0 => self.right.rise(offset),
            _ => self.left.rise(-offset),
        }
    }

    /// The greatest c with gap ≥ c · distance.
    pub fn sharpness(&self) -> f64 {
        let first_slope = |side: &Side| side.pieces.first().map_or(f64::INFINITY, |piece| piece.slope);
        first_slope(&self.left).min(first_slope(&self.right))
    }

    /// The greatest c with gap ≥ c · distance² up to the distance `reach`.
    pub fn quadratic_growth(&self, reach: f64) -> f64 {
        self.left.quadratic_growth(reach).min(self.right.quadratic_growth(reach))
    }
}

/// A place where the derivative jumps or bends.
struct Knot {
    at: f64,
    slope_before: f64,
    slope_after: f64,
}

fn knots(ramps: impl Iterator<Item = Ramp>) -> Vec<Knot> {
    let (mut slope, mut size) = (0.0, 0.0);
    // (place, jump of the slope, jump of the curvature)
    let mut changes = Vec::new();
    for Ramp { from, to, low, high } in ramps {
        slope += low;
        size += high - low;
        if from == to {
            changes.push((from, high - low, 0.0));
        } else {
            let curvature = (high - low) / (to - from);
            changes.extend([(from, 0.0, curvature), (to, 0.0, -curvature)]);
        }
    }
    changes.sort_by(|a, b| a.0.total_cmp(&b.0));
    // Slopes that cancel on paper must give a flat stretch despite rounding.
    let snapped = |slope: f64| if slope.abs() <= 1e-13 * size { 0.0 } else { slope };
    let (mut curvature, mut previous) = (0.0, 0.0);
    let knot = |here: &[(f64, f64, f64)]| {
        let at = here[0].0;
        let slope_before = slope + curvature * (at - previous);
        slope = slope_before + here.iter().map(|change| change.1).sum::<f64>();
        curvature += here.iter().map(|change| change.2).sum::<f64>();
        previous = at;
        Knot { at, slope_before: snapped(slope_before), slope_after: snapped(slope) }
    };
    changes.chunk_by(|a, b| a.0 == b.0).map(knot).collect()
}

/// The function to the right of its greatest minimizer, `edge`.
struct Side {
    edge: f64,
    pieces: Vec<Piece>,
}

/// A parabola that holds from the distance `start` to the next piece.
struct Piece {
    start: f64,
    value: f64,
    slope: f64,
    curvature: f64,
}

impl Piece {
    #[inline]
    fn at(&self, distance: f64) -> f64 {
        let step = distance - self.start;
        let bend = if self.curvature == 0.0 { 0.0 } else { 0.5 * self.curvature * step };
        self.value + step * (self.slope + bend)
    }
}

impl Side {
    fn new(knots: &[Knot]) -> Self {
        let Some(first) = knots.iter().position(|knot| knot.slope_after > 0.0) else {
            return Self { edge: f64::INFINITY, pieces: Vec::new() };
        };
        let rising = &knots[first];
        let crossing = knots[..first].last().filter(|_| rising.slope_before > 0.0).map(|falling| {
            let fraction = -falling.slope_after / (rising.slope_before - falling.slope_after);
            Knot { at: falling.at + fraction * (rising.at - falling.at), slope_before: 0.0, slope_after: 0.0 }
        });
        let edge = crossing.as_ref().unwrap_or(rising).at;
        let mut rest = crossing.iter().chain(&knots[first..]).peekable();
        let mut pieces: Vec<Piece> = Vec::new();
        while let Some(knot) = rest.next() {
            let start = knot.at - edge;
            let value = pieces.last().map_or(0.0, |piece| piece.at(start));
            let bend = |next: &&Knot| (next.slope_before - knot.slope_after) / (next.at - knot.at);
            let curvature = rest.peek().map(bend).filter(|bend| bend.is_finite()).unwrap_or(0.0);
            pieces.push(Piece { start, value, slope: knot.slope_after, curvature });
        }
        Self { edge, pieces }
    }

    #[inline]
    fn rise(&self, distance: f64) -> f64 {
        let begun = self.pieces.partition_point(|piece| piece.start <= distance);
        self.pieces[..begun].last().map_or(f64::NAN, |piece| piece.at(distance))
    }

    /// The least rise(t)/t² on (0, reach]. On a piece a + bt + ct² it is at an end or at −2a/b.
    fn quadratic_growth(&self, reach: f64) -> f64 {
        let Some(first) = self.pieces.first() else { return f64::INFINITY };
        let turning_point =
            |piece: &Piece| -2.0 * piece.at(0.0) / (piece.slope - piece.curvature * piece.start);
        let places = self.pieces.iter().flat_map(|piece| [piece.start, turning_point(piece)]).chain([reach]);
        let ratio = |t: f64| if t.is_finite() { self.rise(t) / t / t } else { 0.0 };
        let near_zero = if first.slope == 0.0 { 0.5 * first.curvature } else { f64::INFINITY };
        places.filter(|&t| t > 0.0 && t <= reach).map(ratio).fold(near_zero, f64::min)
    }
}
