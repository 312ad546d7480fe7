//! A value with a bound on its error.

use crate::entries::Entries;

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
    pub(crate) entries: Entries,
    pub(crate) size: f64,
    pub(crate) error: f64,
    /// A wider bound that also allows for the earlier mismatches that went into this value; 0 if none did.
    pub(crate) doubt: f64,
    pub(crate) origin: Origin,
}

impl Default for Bounded {
    fn default() -> Self {
        Self {
            entries: Entries::default(),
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
        self.entries.clone_from(&other.entries);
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
        if self.entries.is_number() {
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
        self.entries.set_number(number);
        self.settle_at(number.abs(), error, 0.0);
    }

    /// Becomes `other`, which is left with any value. A vector is not copied.
    #[inline]
    pub(crate) fn take_from(&mut self, other: &mut Self) {
        if other.entries.is_number() { self.clone_from(other) } else { std::mem::swap(self, other) }
    }

    /// Completes a value whose entries have just been set.
    #[inline]
    pub(crate) fn settle(&mut self, error: f64, doubt: f64) {
        self.settle_at(self.entries.peak(), error, doubt);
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
}
