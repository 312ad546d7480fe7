//! Whether the point in `1.020` is a decimal point or separates thousands.

use asyspa_files::escape::quoted;
use asyspa_files::{Dialect, FileError};

use super::columns::Headings;

/// What the non-zero features of a table show about its points.
pub(super) struct Points {
    /// Whether some cell, such as `0.5` or `1.25`, can only have a decimal point.
    are_decimal: bool,
    columns: Vec<Seen>,
}

#[derive(Clone, Default)]
struct Seen {
    /// The first cell like `1.020`, with its line.
    ambiguous: Option<(u64, String)>,
    /// Whether there is a cell like `980` or `1.020.300`, as a column with separators would have.
    has_whole: bool,
}

impl Points {
    pub fn new(columns: usize) -> Self {
        Self { are_decimal: false, columns: vec![Seen::default(); columns] }
    }

    /// Takes a cell that was read as a number.
    #[inline]
    pub fn see(&mut self, column: usize, cell: &str, line: u64) {
        if self.are_decimal {
            return;
        }
        let seen = &mut self.columns[column];
        let Some(point) = cell.bytes().position(|c| c == b'.') else { return seen.has_whole = true };
        let (head, tail) = (cell[..point].trim_start_matches(['+', '-', '−']), &cell[point + 1..]);
        let is_digits = |text: &str| text.bytes().all(|c| c.is_ascii_digit());
        let leads_groups = (1..=3).contains(&head.len()) && !head.starts_with('0');
        if tail.contains(['.', ',']) {
            seen.has_whole = true;
        } else if leads_groups && tail.len() == 3 && is_digits(tail) {
            seen.ambiguous.get_or_insert_with(|| (line, cell.to_owned()));
        } else {
            self.are_decimal = true;
        }
    }

    /// Refuses a column that reads better with thousands. Where nothing speaks either way, gives a
    /// note, unless the file has commas between cells and so comes from a land of decimal points.
    pub fn judge(
        &self,
        file: &str,
        dialect: Dialect,
        headings: &Headings,
    ) -> Result<Option<String>, FileError> {
        let open = self.columns.iter().enumerate().filter(|_| !self.are_decimal);
        let open = open.filter_map(|(column, seen)| Some((column, seen.ambiguous.as_ref()?, seen.has_whole)));
        let Some((column, (line, cell), has_whole)) = open.min_by_key(|&(.., has_whole)| !has_whole) else {
            return Ok(None);
        };
        let place = format!("{} in {}", quoted(cell), headings.cite(column));
        if has_whole {
            let cause = format!(
                "{place} stands among whole numbers, so its point may be a thousands separator: save the \
                 file without thousands separators, or with the same number of decimals in the whole column"
            );
            return Err(FileError::invalid(file, *line, cause));
        }
        Ok((dialect.delimiter() != ',').then(|| {
            format!("read the point of {place} as a decimal point; if it separates thousands, save the file without it")
        }))
    }
}
