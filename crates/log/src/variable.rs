//! The named values on a log's inits and updates.

/// Names one variable of one log. [`crate::EventLog::variable`] gives it out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct VariableId(pub(crate) u32);

impl VariableId {
    pub(crate) const X: Self = Self(0);
    pub(crate) const Y: Self = Self(1);
    pub(crate) const Z: Self = Self(2);
    pub(crate) const GRAD: Self = Self(3);
    pub(crate) const STEP: Self = Self(4);
    pub(crate) const L: Self = Self(5);

    /// The names of the variables above, which the log format itself defines.
    pub(crate) const STANDARD: [&str; 6] = ["x", "y", "z", "grad", "step", "l"];

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub(crate) fn is_standard(self) -> bool {
        self.index() < Self::STANDARD.len()
    }
}

/// What a log holds of one variable.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Variable {
    /// Its name, after any `--column`.
    pub name: String,
    /// Whether some init gives it.
    pub on_inits: bool,
    /// Whether some update gives it.
    pub on_updates: bool,
    /// The length of its vectors, or 1 if it is always a number. A vector may be logged as a number
    /// on some rows, such as a buffer that starts at 0.
    pub length: usize,
}
