//! Thins a long series as it is produced, without losing its peaks.

/// The most buckets of a trace; each keeps two points.
const BUCKETS: usize = 400;

type Point = (f64, f64);

/// A series of any length in bounded memory. It keeps the first and the last point, and the
/// lowest and the highest of each stretch. NaN counts as highest, so a blow-up is never lost.
#[derive(Clone, Debug, Default)]
pub struct Trace {
    geometric: bool,
    /// The lowest and the highest point of each stretch.
    buckets: Vec<[Point; 2]>,
    ends: Option<[Point; 2]>,
    pushed: u64,
    /// How many points the last bucket still takes.
    room: u64,
    halvings: u32,
}

impl Trace {
    /// A trace for a linear x axis: its stretches are equally long.
    pub fn even() -> Self {
        Self::default()
    }

    /// A trace for a logarithmic x axis: its stretches grow by 3% each.
    pub fn geometric() -> Self {
        Self { geometric: true, ..Self::default() }
    }

    /// Adds the next point. x must not decrease.
    #[inline]
    pub fn push(&mut self, x: f64, y: f64) {
        self.pushed += 1;
        self.ends.get_or_insert([(x, y); 2])[1] = (x, y);
        match self.buckets.last_mut() {
            Some(bucket) if self.room > 0 => {
                self.room -= 1;
                widen(bucket, [(x, y); 2]);
            }
            _ => self.open_bucket((x, y)),
        }
    }

    fn open_bucket(&mut self, point: Point) {
        if !self.geometric && self.buckets.len() == BUCKETS {
            let merge = |pair: &[[Point; 2]]| {
                let mut merged = pair[0];
                widen(&mut merged, pair[1]);
                merged
            };
            self.buckets = self.buckets.chunks_exact(2).map(merge).collect();
            self.halvings += 1;
        }
        self.room = if self.geometric { self.pushed / 32 } else { (1 << self.halvings) - 1 };
        self.buckets.push([point; 2]);
    }

    /// The points kept, in order of x.
    pub fn points(&self) -> Vec<(f64, f64)> {
        let Some([first, last]) = self.ends else { return Vec::new() };
        let in_order = |&[low, high]: &[Point; 2]| if low.0 <= high.0 { [low, high] } else { [high, low] };
        let mut points = vec![first];
        points.extend(self.buckets.iter().flat_map(in_order));
        points.push(last);
        points.dedup_by_key(|point| (point.0.to_bits(), point.1.to_bits()));
        points
    }
}

#[inline]
fn widen([lowest, highest]: &mut [Point; 2], [low, high]: [Point; 2]) {
    if low.1 < lowest.1 {
        *lowest = low;
    }
    if high.1 > highest.1 || (high.1.is_nan() && !highest.1.is_nan()) {
        *highest = high;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_million_points_keep_their_spike_dip_and_ends() {
        for mut trace in [Trace::even(), Trace::geometric()] {
            for k in 1..=1_000_000 {
                let y = match k {
                    123_457 => 9.0,
                    654_321 => -9.0,
                    900_001 => f64::NAN,
                    _ => 1.0,
                };
                trace.push(f64::from(k), y);
            }
            let points = trace.points();
            assert!(points.len() < 1000);
            assert!(points.is_sorted_by(|a, b| a.0 <= b.0));
            for kept in [(1.0, 1.0), (123_457.0, 9.0), (654_321.0, -9.0), (1e6, 1.0)] {
                assert!(points.contains(&kept), "{kept:?}");
            }
            assert!(points.iter().any(|point| point.1.is_nan()));
        }
    }
}
