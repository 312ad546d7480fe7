//! What the two syntaxes have in common.

use asyspa_files::Dialect;

use super::fields::Field;
use super::{cells, options::TimeUnit};

/// Whether a block is its file's last.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum End {
    NotYet,
    Reached,
    /// The file is known to stop short: its gzip stream does, or it ends in zeros.
    Cut,
}

/// One row of a table, or one JSON object.
pub(super) trait Record {
    fn line(&self) -> u64;

    /// The trimmed text of a field; empty if the row lacks it.
    fn text(&self, field: Field) -> &str;

    /// The complaint, if two names could equally be this lenient field.
    fn ambiguity(&self, field: Field) -> Option<String>;

    fn unit(&self) -> TimeUnit;

    fn dialect(&self) -> &Dialect;

    /// Fills the empty `numbers` with a field's number or vector. Says whether a `null` was read as NaN.
    #[inline]
    fn vector(&self, field: Field, numbers: &mut Vec<f64>) -> Result<bool, String> {
        cells::vector(self.text(field), self.dialect(), numbers)
    }

    /// The names of the variables other than x, y, z, grad, step and l that the row may hold.
    fn variables(&self) -> impl Iterator<Item = &str>;

    /// As [`Self::vector`], for the variable at `index` among those.
    fn variable(&self, index: usize, numbers: &mut Vec<f64>) -> Result<bool, String>;
}
