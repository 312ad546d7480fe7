//! A value with a bound on its error.

/// Where a variable's value comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Origin {
    /// The [`crate::Turn::line`] that assigned it.
    pub line: Option<u64>,
    /// Whether that row logs it. If not, the replay computed it.
    pub logged: bool,
}

/// A number or a vector, and how far each of the program's own entries may lie from it. The default
/// is unknown.
#[derive(Debug)]
pub struct Bounded {
    /// Meaningless unless the error is finite.
    pub(crate) entries: Vec<f64>,
    pub(crate) size: f64,
    pub(crate) error: f64,
    /// A wider bound that also allows for the earlier mismatches that went into this value; 0 if none did.
    pub(crate) doubt: f64,
    pub(crate) origin: Origin,
}

impl Default for Bounded {
    fn default() -> Self {
        Self {
            entries: Vec::new(),
            size: f64::NAN,
            error: f64::INFINITY,
            doubt: 0.0,
            origin: Origin::default(),
        }
    }
}

impl Clone for Bounded {
    #[inline]
    fn clone(&self) -> Self {
        Self { entries: self.entries.clone(), ..*self }
    }

    #[inline]
    fn clone_from(&mut self, other: &Self) {
        self.fill(other.entries.iter().copied());
        (self.size, self.error, self.doubt, self.origin) =
            (other.size, other.error, other.doubt, other.origin);
    }
}

impl Bounded {
    /// Whether the log determines it.
    #[inline]
    pub fn is_known(&self) -> bool {
        self.error < f64::INFINITY
    }

    /// One entry for a number, and none if it is unknown.
    #[inline]
    pub fn entries(&self) -> &[f64] {
        if self.is_known() { &self.entries } else { &[] }
    }

    /// Its first entry, or NaN.
    #[inline]
    pub fn number(&self) -> f64 {
        self.entries().first().copied().unwrap_or(f64::NAN)
    }

    /// The largest absolute entry, or NaN.
    #[inline]
    pub fn size(&self) -> f64 {
        self.size
    }

    /// The bound, the same for each entry.
    #[inline]
    pub fn error(&self) -> f64 {
        self.error
    }

    /// Where a variable's value comes from.
    #[inline]
    pub fn origin(&self) -> Origin {
        self.origin
    }

    /// Multiplies it by `factor`, as a hypothesis about a program may.
    pub fn scale(&mut self, factor: f64) {
        self.entries.iter_mut().for_each(|entry| *entry *= factor);
        self.settle(self.error * factor.abs(), self.doubt * factor.abs());
    }

    /// Whether it is 0, and not merely printed as 0.
    #[inline]
    pub(crate) fn is_zero(&self) -> bool {
        self.size == 0.0 && self.error < 1e-12
    }

    /// The error, or the doubt if there is any.
    #[inline]
    pub(crate) fn widest(&self) -> f64 {
        if self.doubt > self.error { self.doubt } else { self.error }
    }

    /// The least absolute entry.
    #[inline]
    pub(crate) fn least(&self) -> f64 {
        if self.entries.len() == 1 {
            self.size
        } else {
            self.entries.iter().fold(self.size, |least, e| least.min(e.abs()))
        }
    }

    #[inline]
    pub(crate) fn forget(&mut self) {
        (self.size, self.error, self.doubt) = (f64::NAN, f64::INFINITY, 0.0);
    }

    #[inline]
    pub(crate) fn set_number(&mut self, number: f64, error: f64) {
        self.entries.clear();
        self.entries.push(number);
        self.settle_at(number.abs(), error, 0.0);
    }

    #[inline]
    pub(crate) fn fill(&mut self, entries: impl Iterator<Item = f64>) {
        self.entries.clear();
        self.entries.extend(entries);
    }

    /// Sets the entries to `combine(left, right)`, where a number stands for every entry.
    #[inline]
    pub(crate) fn zip(&mut self, left: &[f64], right: &[f64], combine: impl Fn(f64, f64) -> f64) {
        match (left, right) {
            (_, &[b]) => self.fill(left.iter().map(|&a| combine(a, b))),
            (&[a], _) => self.fill(right.iter().map(|&b| combine(a, b))),
            _ => self.fill(left.iter().zip(right).map(|(&a, &b)| combine(a, b))),
        }
    }

    /// As [`Self::zip`], with its own entries on the left.
    #[inline]
    pub(crate) fn merge(&mut self, other: &[f64], combine: impl Fn(f64, f64) -> f64) {
        match (&self.entries[..], other) {
            (_, &[b]) => return self.entries.iter_mut().for_each(|a| *a = combine(*a, b)),
            (&[a], _) => self.entries.resize(other.len(), a),
            _ => {}
        }
        self.entries.iter_mut().zip(other).for_each(|(a, &b)| *a = combine(*a, b));
    }

    /// Completes a value whose entries have just been set.
    #[inline]
    pub(crate) fn settle(&mut self, error: f64, doubt: f64) {
        self.settle_at(peak(self.entries.iter().copied()), error, doubt);
    }

    /// The value becomes unknown if it overflows, or if its bound is NaN.
    #[inline]
    pub(crate) fn settle_at(&mut self, size: f64, error: f64, doubt: f64) {
        if size + error < f64::INFINITY {
            (self.size, self.error) = (size, error);
            self.doubt = if doubt.is_nan() { f64::INFINITY } else { doubt };
        } else {
            self.forget();
        }
    }

    /// The largest difference between two entries in the same place.
    #[inline]
    pub(crate) fn distance(&self, other: &Self) -> f64 {
        match (&self.entries[..], &other.entries[..]) {
            (entries, &[number]) | (&[number], entries) => peak(entries.iter().map(|entry| entry - number)),
            (own, other) => peak(own.iter().zip(other).map(|(a, b)| a - b)),
        }
    }
}

/// The largest absolute entry, or NaN if any is NaN. All errors of vectors are in this norm.
#[inline]
pub fn peak(entries: impl IntoIterator<Item = f64>) -> f64 {
    // Without their signs, floats are ordered as their bits are, with NaN on top.
    f64::from_bits(entries.into_iter().fold(0, |most, entry| entry.abs().to_bits().max(most)))
}

#[test]
fn any_number_of_nans_poisons_the_peak() {
    assert_eq!(peak([1.0, -3.0]), 3.0);
    assert!(peak([f64::NAN, f64::INFINITY]).is_nan() && peak([-f64::NAN, 1.0]).is_nan());
}
