//! How one table separates its cells and writes its numbers.

use super::number::{Mark, decimal_mark};
use super::rows::closing_quote;
use crate::{Block, Rows, is_comment, trim, whole_lines};

/// How many rows are looked at.
const SAMPLE_ROWS: usize = 200;

/// How one table separates its cells and writes its numbers. The default is plain CSV.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dialect {
    /// A space stands for any run of spaces and tabs.
    pub(super) delimiter: u8,
    pub(super) decimal_comma: bool,
    pub(super) width: usize,
}

impl Default for Dialect {
    fn default() -> Self {
        Self { delimiter: b',', decimal_comma: false, width: 0 }
    }
}

/// The delimiter that Excel's `sep=;` line gives.
pub(super) fn declared_delimiter(line: &str) -> Option<u8> {
    match line.trim_start().trim_start_matches('"').as_bytes() {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', delimiter, rest @ ..]
            if delimiter.is_ascii() && *delimiter != b'"' && !rest.iter().any(u8::is_ascii_alphanumeric) =>
        {
            Some(*delimiter)
        }
        _ => None,
    }
}

impl Dialect {
    /// The dialect in which most of the first rows have the same number of cells.
    pub(super) fn sniff(text: &str, declared: Option<u8>) -> Self {
        let measured = |delimiter| Self { delimiter, ..Self::default() }.measure(text);
        let (mut dialect, _) = declared.map(measured).unwrap_or_else(|| {
            // The last of equals wins: `1,5;2,5` has two cells, and `a, b` is not split at the space.
            let weight = |&(dialect, rows): &(Self, usize)| match dialect.delimiter {
                b' ' => rows,
                _ => (2 * rows).saturating_sub(1),
            };
            let best = b" |,;\t".map(measured).into_iter().max_by_key(weight);
            best.filter(|&(_, rows)| rows > 0).unwrap_or((Self { width: 1, ..Self::default() }, 0))
        });
        let mut marks = Vec::new();
        dialect.sample(text, |row| marks.extend(row.cells().filter_map(decimal_mark)));
        let continental = dialect.delimiter == b';' && !marks.contains(&Mark::Point);
        dialect.decimal_comma =
            marks.contains(&Mark::Comma) || (continental && marks.contains(&Mark::CommaOrThousands));
        dialect
    }

    /// This dialect with a decimal point, if only text outside the columns `numeric` suggested a comma.
    pub(super) fn for_columns(self, text: &str, numeric: &[usize]) -> Self {
        let (mut marks, mut has_comma, mut has_text) = (Vec::new(), Vec::new(), Vec::new());
        self.sample(text, |row| {
            marks.extend(numeric.iter().filter_map(|&column| decimal_mark(row.cell(column))));
            for (column, cell) in row.cells().enumerate().filter(|(_, cell)| !cell.is_empty()) {
                has_comma.extend((decimal_mark(cell) == Some(Mark::Comma)).then_some(column));
                has_text.extend(self.number(cell).is_err().then_some(column));
            }
        });
        has_text.sort_unstable();
        let shows = |mark| marks.contains(&mark);
        let others_have_commas =
            self.delimiter != b',' && has_comma.iter().any(|column| has_text.binary_search(column).is_err());
        let has_points = shows(Mark::Point) || (shows(Mark::PointOrThousands) && !others_have_commas);
        let has_commas = shows(Mark::Comma) || shows(Mark::CommaOrThousands);
        Self { decimal_comma: self.decimal_comma && (has_commas || !has_points), ..self }
    }

    /// This dialect with the commonest width above 1, and how many sampled rows have it.
    fn measure(self, text: &str) -> (Self, usize) {
        let mut widths = Vec::new();
        self.sample(text, |row| widths.extend(Some(row.len()).filter(|&width| width > 1)));
        widths.sort_unstable();
        let commonest = widths.chunk_by(|a, b| a == b).max_by_key(|run| run.len());
        commonest.map_or((self, 0), |run| (Self { width: run[0], ..self }, run.len()))
    }

    fn sample(self, text: &str, mut visit: impl FnMut(&crate::Row<'_>)) {
        let mut rows = Rows::new(self, "", text, 1);
        for _ in 0..SAMPLE_ROWS {
            match rows.next_row() {
                Some(Ok(row)) => visit(&row),
                Some(Err(_)) => {}
                None => break,
            }
        }
    }

    /// What separates cells. A space stands for any run of spaces and tabs.
    pub fn delimiter(&self) -> char {
        self.delimiter.into()
    }

    /// Whether the first rows write one half as `0,5`.
    #[inline]
    pub fn decimal_comma(&self) -> bool {
        self.decimal_comma
    }

    /// The number of cells that most of the first rows have.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The rows of a block from [`crate::Table::next_block`]. Errors name `file`.
    pub fn rows<'a>(&self, file: &'a str, block: &'a Block) -> Rows<'a> {
        Rows::new(*self, file, &block.text, block.first_line)
    }

    /// The length of the whole rows at the start of `text`; a line end in quotes ends no row.
    pub(super) fn whole_rows(&self, text: &str) -> usize {
        let bytes = text.as_bytes();
        let (mut row, mut at) = (0, 0);
        while let Some(quote) = memchr::memchr(b'"', &bytes[at..]).map(|found| at + found) {
            row = memchr::memrchr(b'\n', &bytes[at..quote]).map_or(row, |found| at + found + 1);
            at = quote + 1;
            if self.starts_cell(&text[row..quote]) && !is_comment(&text[row..at]) {
                let Some(close) = closing_quote(bytes, at) else { return row };
                at = close + 1;
            }
        }
        Some(whole_lines(&text[at..])).filter(|&length| length > 0).map_or(row, |length| at + length)
    }

    /// Whether a cell starts after `before`, which is the start of a row.
    fn starts_cell(&self, before: &str) -> bool {
        let mut padding =
            before.bytes().rev().take_while(|&c| c == self.delimiter || c == b' ' || c == b'\t');
        padding.any(|c| c == self.delimiter || self.delimiter == b' ') || trim(before).is_empty()
    }
}
