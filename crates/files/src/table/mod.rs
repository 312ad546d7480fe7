//! Tables as spreadsheets, pandas and people write them.

mod dialect;
mod number;
mod rows;

use std::path::Path;

pub use dialect::Dialect;
pub use number::NumberError;
pub use rows::{Row, Rows};

use crate::{Block, FileError, Input, escape, is_comment, trim};

/// How many lines may stand above a header.
const TITLE_LINES: usize = 100;

/// A table whose cells are separated by commas, semicolons, tabs, bars or spaces. Cells come
/// trimmed and unquoted; blank rows and comments are skipped.
///
/// ```
/// use asyspa_files::{FileError, Input, Table};
///
/// let text = "Weights of May\n\nname;weight\na;0,25\nb;\"1,5\"\n";
/// let mut table = Table::new(Input::new("weights.csv", text.as_bytes())?)?;
/// let header = table.find_header(|row| row.cells().any(|cell| cell == "name"))?;
/// assert_eq!(header.unwrap(), ["name", "weight"]);
/// let mut sum = 0.0;
/// table.for_each_row(|row| row.number(1).map(|weight| sum += weight))?;
/// assert_eq!(sum, 1.75);
/// # Ok::<(), FileError>(())
/// ```
pub struct Table {
    input: Input,
    dialect: Dialect,
    notes: Vec<String>,
    commented_rows: Vec<u64>,
}

impl Table {
    /// Opens `path`, or standard input for `-`.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, FileError> {
        Self::new(Input::open(path)?)
    }

    /// Works out the dialect of `input` from its `sep=` line or its first rows.
    pub fn new(mut input: Input) -> Result<Self, FileError> {
        let block = input.next_lines()?.unwrap_or(Block { text: String::new(), first_line: input.line() });
        let (first, rest) = block.text.split_once('\n').unwrap_or((&block.text, ""));
        let declared = dialect::declared_delimiter(first);
        match declared {
            Some(_) => input.unread(rest, block.first_line + 1),
            None => input.unread(&block.text, block.first_line),
        }
        let dialect = Dialect::sniff(input.peek()?, declared);
        Ok(Self { input, dialect, notes: Vec::new(), commented_rows: Vec::new() })
    }

    /// The input that is being read.
    pub fn input(&self) -> &Input {
        &self.input
    }

    /// The input that is being read, to look ahead in.
    pub fn input_mut(&mut self) -> &mut Input {
        &mut self.input
    }

    /// How the cells and numbers are written.
    pub fn dialect(&self) -> Dialect {
        self.dialect
    }

    /// Lets the columns `numeric` decide the decimal mark, since `0,1` in a note or a list says nothing
    /// about it. Call it once the header is used up.
    pub fn judge_numbers_by(&mut self, numeric: &[usize]) -> Result<(), FileError> {
        if self.dialect.decimal_comma {
            self.dialect = self.dialect.for_columns(self.input.peek()?, numeric);
        }
        Ok(())
    }

    /// Uses up the rows through the first that `is_header` accepts, and returns that one. A header
    /// may be commented out, as `numpy.savetxt` writes it. Rows above it are a title, and get a
    /// note. If none of the first hundred lines is accepted, nothing is used up.
    pub fn find_header(
        &mut self,
        mut is_header: impl FnMut(&Row<'_>) -> bool,
    ) -> Result<Option<Vec<String>>, FileError> {
        let mut found = None;
        self.skip_title(|row, _| {
            found = is_header(row).then(|| row.cells().map(str::to_owned).collect());
            found.as_ref().map(|_| Keep::Below)
        })?;
        Ok(found)
    }

    /// Uses up the rows before the first that `is_first` accepts, with a note, and says whether
    /// there is such a row among the first hundred lines. If not, nothing is used up.
    pub fn skip_to(&mut self, mut is_first: impl FnMut(&Row<'_>) -> bool) -> Result<bool, FileError> {
        self.skip_title(|row, commented| (!commented && is_first(row)).then_some(Keep::Row))
    }

    fn skip_title(
        &mut self,
        mut judge: impl FnMut(&Row<'_>, bool) -> Option<Keep>,
    ) -> Result<bool, FileError> {
        let Some(block) = self.input.next_lines()? else { return Ok(false) };
        let (mut start, mut titles) = (0, 0);
        for (line, text) in (block.first_line..).zip(block.text.split_inclusive('\n')).take(TITLE_LINES) {
            let commented = is_comment(text);
            let bare = if commented { trim(text).trim_start_matches(['#', '%', '/', '`']) } else { text };
            let mut rows = Rows::new(self.dialect, self.input.name(), bare, line);
            let verdict = rows.next_row().map(|row| row.ok().and_then(|row| judge(&row, commented)));
            if let Some(Some(keep)) = verdict {
                match keep {
                    Keep::Row => self.input.unread(&block.text[start..], line),
                    Keep::Below => self.input.unread(&block.text[start + text.len()..], line + 1),
                }
                if titles > 0 {
                    let name = escape::terminal(self.input.name());
                    self.notes
                        .push(format!("{name}: took the text above line {line} for a title, and skipped it"));
                }
                return Ok(true);
            }
            titles += usize::from(verdict.is_some() && !commented);
            start += text.len();
        }
        self.input.unread(&block.text, block.first_line);
        Ok(false)
    }

    /// Calls `visit` on each remaining row, and stops at the first error.
    pub fn for_each_row<E: From<FileError>>(
        &mut self,
        mut visit: impl FnMut(&Row<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let name = self.input.name().to_owned();
        while let Some(block) = self.next_block()? {
            let mut rows = self.dialect.rows(&name, &block);
            while let Some(row) = rows.next_row() {
                visit(&row?)?;
            }
            self.commented_rows.extend(rows.commented_rows());
        }
        Ok(())
    }

    /// The next block of whole rows, for [`Dialect::rows`] to split on any thread.
    pub fn next_block(&mut self) -> Result<Option<Block>, FileError> {
        self.input.next_block(|text| self.dialect.whole_rows(text))
    }

    /// The note for the lines of `file` that [`Rows::commented_rows`] found.
    pub fn note_on_commented_rows(file: &str, lines: &[u64]) -> Option<String> {
        let (name, line) = (escape::terminal(file), lines.first()?);
        Some(match lines.len() - 1 {
            0 => format!("{name}:{line}: skipped a row that is commented out"),
            more => format!("{name}:{line}: skipped this row and {more} more that are commented out"),
        })
    }

    /// What was guessed or skipped so far, in words for the user.
    pub fn notes(&self) -> Vec<String> {
        let commented = Self::note_on_commented_rows(self.input.name(), &self.commented_rows);
        self.input.notes().into_iter().chain(self.notes.iter().cloned()).chain(commented).collect()
    }
}

/// Where a table resumes, relative to the row that ended its title.
enum Keep {
    Row,
    Below,
}
