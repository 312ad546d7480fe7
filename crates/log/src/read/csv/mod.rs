//! Logs as tables.

mod cut;
mod header;
mod shortcut;

use asyspa_files::escape::quoted;
use asyspa_files::{Block, Dialect, FileError, Row, whole_lines};
pub(super) use header::{Header, lacking};
use shortcut::Shortcut;

use super::cells;
use super::chunk::{Chunk, Fault};
use super::fields::Field;
use super::options::{ReadOptions, TimeUnit};
use super::record::{End, Record};

struct Cells<'a> {
    header: &'a Header,
    row: &'a Row<'a>,
}

impl Record for Cells<'_> {
    #[inline]
    fn line(&self) -> u64 {
        self.row.line()
    }

    #[inline]
    fn text(&self, field: Field) -> &str {
        self.row.cell(self.header.columns[field as usize])
    }

    #[inline]
    fn unit(&self) -> TimeUnit {
        self.header.unit
    }

    #[inline]
    fn dialect(&self) -> &Dialect {
        &self.header.dialect
    }

    #[inline]
    fn vector(&self, field: Field, numbers: &mut Vec<f64>) -> Result<bool, String> {
        match &self.header.numbered[field as usize][..] {
            [] => cells::vector(self.text(field), self.dialect(), numbers),
            columns => self.numbered(columns, numbers),
        }
    }

    #[inline]
    fn ambiguity(&self, field: Field) -> Option<String> {
        self.header.ambiguities.iter().find(|(other, _)| *other == field).map(|(_, cause)| cause.clone())
    }

    #[inline]
    fn variables(&self) -> impl Iterator<Item = &str> {
        self.header.variables.iter().map(|variable| variable.name.as_str())
    }

    #[inline]
    fn variable(&self, index: usize, numbers: &mut Vec<f64>) -> Result<bool, String> {
        let variable = &self.header.variables[index];
        match (&variable.fault, &variable.columns[..]) {
            (Some(fault), _) => Err(format!("an unclear value, since {fault}")),
            (None, &[column]) => cells::vector(self.row.cell(column), self.dialect(), numbers),
            (None, columns) => self.numbered(columns, numbers),
        }
    }
}

impl Cells<'_> {
    /// Reads a vector that has a column for each number.
    #[inline]
    fn numbered(&self, columns: &[usize], numbers: &mut Vec<f64>) -> Result<bool, String> {
        for &column in columns {
            let named = |cause| format!("{cause}, in the column {}", quoted(&self.header.names[column]));
            numbers.extend(cells::number(self.row.cell(column), self.dialect()).map_err(named)?);
        }
        if !numbers.is_empty() && numbers.len() < columns.len() {
            let (given, all) = (numbers.len(), columns.len());
            return Err(format!(
                "a vector with only {given} of its {all} cells filled: write NaN as NaN, not as an empty cell"
            ));
        }
        Ok(false)
    }
}

impl Header {
    pub(super) fn parse(&self, block: &Block, end: End, options: &ReadOptions) -> Chunk {
        let mut chunk = Chunk::new(options);
        chunk.fields = self.fields();
        chunk.columns.events.reserve(block.text.len() / 24);
        let mut rows = self.dialect.rows("", block);
        let shortcut = Shortcut::new(self);
        while chunk.error.is_none() {
            if let Some(shortcut) = &shortcut {
                rows.take_lines(|line, text| shortcut.push(line, text, &mut chunk));
            }
            let Some(row) = rows.next_row() else { break };
            match row {
                Ok(row) if row.is_terminated() => {
                    chunk.error = self.push(&row, &mut chunk).err().map(|(_, cause)| (row.line(), cause));
                }
                Ok(row) => self.push_unterminated(&row, block, end, &mut chunk),
                Err(FileError::Invalid { line, cause, .. }) => match is_in_open_last_line(block, line) {
                    true => chunk.truncated = Some(line),
                    false => chunk.error = Some((line, cause)),
                },
                Err(error) => chunk.error = Some((block.first_line, error.to_string())),
            }
        }
        chunk.commented_rows = rows.commented_rows().to_vec();
        chunk
    }

    /// Adds a row. An error comes with the last column that could be at fault.
    #[inline]
    fn push(&self, row: &Row<'_>, chunk: &mut Chunk) -> Result<(), (usize, String)> {
        let width = self.names.len();
        if row.len() > width && row.cells().skip(width).any(|cell| !cell.is_empty()) {
            let (cells, delimiter) = (row.len(), quoted(&self.dialect.delimiter().to_string()));
            return Err((
                0,
                format!(
                    "this row has {cells} cells and the header {width}: put a cell that holds {delimiter} in quotes"
                ),
            ));
        }
        match chunk.push(&Cells { header: self, row }) {
            // Joining the files of a run repeats the header.
            Err(fault) if !row.cells().eq(&self.names) => Err((self.last_column(&fault), fault.cause)),
            _ => Ok(()),
        }
    }

    #[cold]
    fn push_unterminated(&self, row: &Row<'_>, block: &Block, end: End, chunk: &mut Chunk) {
        let cut = end == End::Cut
            || self.looks_cut(row, block)
            || self.push(row, chunk).is_err_and(|(column, cause)| {
                let cut = column >= row.len() - 1;
                chunk.error = (!cut).then_some((row.line(), cause));
                cut
            });
        chunk.truncated = cut.then_some(row.line());
    }

    /// The last column that has a part of the field at `fault`; 0 if none has.
    fn last_column(&self, fault: &Fault) -> usize {
        let Some(field) = fault.field else {
            return self.variables.iter().flat_map(|variable| &variable.columns).copied().max().unwrap_or(0);
        };
        let stand_ins: &[Field] =
            if matches!(field, Field::Node | Field::Peer) { &[Field::Src, Field::Dst] } else { &[] };
        let columns = stand_ins.iter().chain([&field]).map(|&field| &self.columns[field as usize]);
        let columns = columns.chain(&self.numbered[field as usize]).copied();
        columns.filter(|&column| column < self.names.len()).max().unwrap_or(0)
    }
}

/// Whether `line` is the last of `block`, and has no line end.
fn is_in_open_last_line(block: &Block, line: u64) -> bool {
    whole_lines(&block.text) < block.text.len() && block.lines().last().is_some_and(|(last, _)| last == line)
}
