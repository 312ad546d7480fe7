//! Splits text into rows and cells.
//!
//! The `csv` crate cannot split at runs of spaces, keep `[1, 2]` in one cell, or see a quote after
//! a space, and people's files do all three.

use std::borrow::Cow;

use crate::decode::count_lines;
use crate::{Dialect, FileError, Word, escape, is_comment, limits, trim};

/// One row of a table.
#[derive(Clone, Copy, Debug)]
pub struct Row<'a> {
    cells: &'a [Cow<'a, str>],
    file: &'a str,
    line: u64,
    dialect: Dialect,
    terminated: bool,
}

#[allow(clippy::len_without_is_empty, reason = "empty rows are skipped")]
impl<'a> Row<'a> {
    /// The line on which the row starts, from 1.
    #[inline]
    pub fn line(&self) -> u64 {
        self.line
    }

    /// The number of cells, empty ones included.
    #[inline]
    pub fn len(&self) -> usize {
        self.cells.len()
    }

    /// The text in `column`, from 0; empty past the row's end.
    #[inline]
    pub fn cell(&self, column: usize) -> &'a str {
        self.cells.get(column).map_or("", |cell| cell)
    }

    /// The text of each cell.
    #[inline]
    pub fn cells(&self) -> impl ExactSizeIterator<Item = &'a str> + DoubleEndedIterator + use<'a> {
        self.cells.iter().map(|cell| &**cell)
    }

    /// The number in `column`, which may be NaN or infinite.
    #[inline]
    pub fn number(&self, column: usize) -> Result<f64, FileError> {
        let cell = self.cell(column);
        let describe = |cause| format!("{} in column {} {cause}", escape::quoted(cell), column + 1);
        self.dialect.number(cell).map_err(|cause| self.error(describe(cause)))
    }

    /// Whether a line end follows. Only a file's last row can lack one.
    #[inline]
    pub fn is_terminated(&self) -> bool {
        self.terminated
    }

    /// An error at this row.
    pub fn error(&self, cause: impl Into<String>) -> FileError {
        FileError::invalid(self.file, self.line, cause)
    }
}

/// The rows of a block, one at a time.
#[derive(Debug)]
pub struct Rows<'a> {
    dialect: Dialect,
    file: &'a str,
    rest: &'a str,
    line: u64,
    cells: Vec<Cow<'a, str>>,
    commented_rows: Vec<u64>,
}

impl<'a> Rows<'a> {
    pub(super) fn new(dialect: Dialect, file: &'a str, text: &'a str, line: u64) -> Self {
        Self { dialect, file, rest: text, line, cells: Vec::new(), commented_rows: Vec::new() }
    }

    /// The next row that is neither blank nor a comment.
    #[inline]
    pub fn next_row(&mut self) -> Option<Result<Row<'_>, FileError>> {
        while !self.rest.is_empty() {
            let (line, text) = (self.line, self.rest);
            self.cells.clear();
            if !self.split_plain()
                && let Err(cause) = self.split_any()
            {
                return Some(Err(FileError::invalid(self.file, line, cause)));
            }
            if self.cells.iter().any(|cell| !cell.is_empty()) {
                let terminated = !self.rest.is_empty() || text.ends_with('\n');
                return Some(Ok(Row {
                    cells: &self.cells,
                    file: self.file,
                    line,
                    dialect: self.dialect,
                    terminated,
                }));
            }
        }
        None
    }

    /// Offers each next line to `take`, for a caller with a faster way to read the rows that it
    /// expects. `take` gets the line's number and the text from there on, and returns the line's
    /// length with its `\n`, or `None` to leave it to [`Self::next_row`].
    #[inline]
    pub fn take_lines(&mut self, mut take: impl FnMut(u64, &[u8]) -> Option<usize>) {
        while let Some(rest) =
            take(self.line, self.rest.as_bytes()).and_then(|length| self.rest.get(length..))
        {
            (self.rest, self.line) = (rest, self.line + 1);
        }
    }

    /// The lines of the comments so far that are as wide as a row, and so may be data.
    pub fn commented_rows(&self) -> &[u64] {
        &self.commented_rows
    }

    /// Splits a row as programs write them, with no quote, list or space; declines any other.
    #[inline]
    fn split_plain(&mut self) -> bool {
        let (text, delimiter) = (self.rest, self.dialect.delimiter);
        let bytes = text.as_bytes();
        if delimiter == b' ' || matches!(bytes[0], b'/' | b'`') {
            return false;
        }
        let (mut start, mut first) = (0, 0);
        'row: while let Some(word) = Word::at(bytes, first).filter(|_| first < limits::COLUMNS - 8) {
            let mut stops = word.below(b'-') | word.equal(delimiter) | word.at_least(128);
            while stops != 0 {
                let at = first + stops.trailing_zeros() as usize / 8;
                stops &= stops - 1;
                let ends_cell = bytes[at] == delimiter || bytes[at] == b'\n';
                if !ends_cell && bytes[at] == b'+' {
                    continue;
                }
                if !ends_cell || bytes[start] == b'[' {
                    break 'row;
                }
                self.cells.push(Cow::Borrowed(&text[start..at]));
                start = at + 1;
                if bytes[at] == b'\n' {
                    (self.rest, self.line) = (&text[start..], self.line + 1);
                    return true;
                }
            }
            first += 8;
        }
        self.cells.clear();
        false
    }

    #[inline(never)]
    fn split_any(&mut self) -> Result<(), String> {
        let (line, below) = self.rest.split_once('\n').unwrap_or((self.rest, ""));
        let first_line = self.line;
        self.line += 1;
        if is_comment(line) {
            let delimiters = line.bytes().filter(|&c| c == self.dialect.delimiter).count();
            if self.dialect.delimiter != b' ' && delimiters > 0 && delimiters + 1 == self.dialect.width {
                self.commented_rows.push(first_line);
            }
            self.rest = below;
            return Ok(());
        }
        let (row, width) = (self.rest, self.dialect.width);
        let split = self.split_cells(true);
        // Brackets in two cells of text only look like a list, and leave the row short.
        if split.is_ok() && self.cells.len() < width && line.contains('[') {
            let with_lists = (std::mem::take(&mut self.cells), self.rest, self.line);
            (self.rest, self.line) = (row, first_line + 1);
            let is_text =
                |cell: &Cow<'_, str>| cell.starts_with('[') && !is_list_of_numbers(cell, self.dialect);
            if !(with_lists.0.iter().any(is_text)
                && self.split_cells(false).is_ok()
                && self.cells.len() == width)
            {
                (self.cells, self.rest, self.line) = with_lists;
            }
        }
        if split.is_err() {
            (self.rest, self.line) = (below, first_line + 1);
        }
        split
    }

    fn split_cells(&mut self, keeps_lists: bool) -> Result<(), String> {
        let delimiter = self.dialect.delimiter();
        let spaced = delimiter == ' ';
        let ends_cell = |c: char| c == delimiter || c == '\n' || (spaced && c == '\t');
        let pads = |c: char| matches!(c, ' ' | '\t') && (spaced || c != delimiter);
        self.rest =
            self.rest.trim_start_matches(|c: char| (c.is_whitespace() || c == '\u{feff}') && !ends_cell(c));
        while self.cells.len() < limits::COLUMNS {
            let text = self.rest.trim_start_matches(pads);
            let (cell, after) = if text.starts_with('"') {
                let close = closing_quote(text.as_bytes(), 1).ok_or("a quote is opened and never closed")?;
                self.line += count_lines(&text[..close]) as u64;
                (unquote(&text[1..close]), &text[close + 1..])
            } else {
                let list = if keeps_lists { list_length(text) } else { 0 };
                let end = text[list..].find(ends_cell).map_or(text.len(), |end| list + end);
                (Cow::Borrowed(trim(&text[..end])), &text[end..])
            };
            self.cells.push(cell);
            let next = after.trim_start_matches(pads);
            self.rest = match next.chars().next() {
                None | Some('\n') => {
                    self.rest = next.get(1..).unwrap_or("");
                    return Ok(());
                }
                Some(c) if c == delimiter => &next[1..],
                Some(_) if spaced && next.len() < after.len() => next,
                Some(_) => {
                    return Err("text follows a closing quote: write a quote inside quotes as \"\"".into());
                }
            };
        }
        Err(format!("this row has more than the limit of {} cells", limits::COLUMNS))
    }
}

/// The length of the list in square brackets that starts `text`; 0 if there is none.
fn list_length(text: &str) -> usize {
    let Some(inside) = text.strip_prefix('[') else { return 0 };
    inside.find(['[', ']', '"', '\n']).filter(|&at| inside.as_bytes()[at] == b']').map_or(0, |at| at + 2)
}

fn is_list_of_numbers(list: &str, dialect: Dialect) -> bool {
    let mut items = list.split(|c: char| c.is_whitespace() || c == dialect.delimiter() || "[],".contains(c));
    items.all(|item| item.is_empty() || dialect.number(item).is_ok())
}

fn unquote(inside: &str) -> Cow<'_, str> {
    let inside = trim(inside);
    if inside.contains('"') { Cow::Owned(inside.replace("\"\"", "\"")) } else { Cow::Borrowed(inside) }
}

/// The first quote from `at` on that is not doubled.
pub(super) fn closing_quote(bytes: &[u8], mut at: usize) -> Option<usize> {
    loop {
        at += memchr::memchr(b'"', &bytes[at..])?;
        if bytes.get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        at += 2;
    }
}
