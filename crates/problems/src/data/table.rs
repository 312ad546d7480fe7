//! Data in a table: CSV with a header, or UCI's layout, which has none.

use std::collections::HashSet;

use asyspa_files::escape::quoted;
use asyspa_files::{Dialect, FileError, Row, Table};

use super::columns::{Heading, Headings, Role};
use super::points::Points;
use super::{DataFile, Scanned, Visit};

const MISSING: [&str; 8] = ["", "?", "na", "n/a", "nan", "null", "#n/a", "<na>"];
const TOTALS: [&str; 4] = ["total", "totals", "grand total", "sum"];
/// So many rows that count up by one are an index, and no coincidence.
const COUNTED_ROWS: usize = 20;

fn is_missing(cell: &str) -> bool {
    MISSING.iter().any(|marker| cell.eq_ignore_ascii_case(marker))
}

/// A number, or a truth value as pandas writes an indicator.
#[inline]
fn value(dialect: Dialect, cell: &str) -> Option<f64> {
    let truth = || ["false", "true"].iter().position(|word| cell.eq_ignore_ascii_case(word));
    match cell {
        "0" => Some(0.0),
        _ => dialect.number(cell).ok().or_else(|| truth().map(|truth| truth as f64)),
    }
}

/// One of the first rows, looked at before the reading starts.
struct Glimpse {
    line: u64,
    cells: Vec<String>,
    values: Vec<Option<f64>>,
}

impl Glimpse {
    /// A test for [`Table`] that accepts no row and collects them all.
    fn collector(dialect: Dialect, rows: &mut Vec<Self>) -> impl FnMut(&Row<'_>) -> bool {
        move |row| {
            let values = row.cells().map(|cell| value(dialect, cell)).collect();
            rows.push(Self { line: row.line(), cells: row.cells().map(str::to_owned).collect(), values });
            false
        }
    }

    /// The number of cells, without the empty ones at the end.
    fn used(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    /// Whether it is text that does not line up with rows of `width`, whose `used` cells come first.
    fn is_title(&self, used: usize, width: usize) -> bool {
        let filled = self.cells.iter().filter(|cell| !cell.is_empty()).count();
        let wordy = 2 * self.values.iter().flatten().count() < filled;
        let lines_up = self.used() <= width && self.cells.len() >= used;
        wordy && (!lines_up || filled == 1 || 2 * filled < used)
    }

    /// Whether it holds names: no numbers, text above a number, or pandas' names 0, 1, 2, ….
    fn is_header(&self, below: Option<&Self>) -> bool {
        let numbers: Vec<f64> = self.values.iter().flatten().copied().collect();
        let text_above_number = |column: usize| {
            let number_below =
                below.is_some_and(|below| below.values.get(column).is_some_and(Option::is_some));
            self.values[column].is_none() && !is_missing(&self.cells[column]) && number_below
        };
        let counts = (0..).zip(&numbers).all(|(k, &number)| number == f64::from(k));
        let pandas = counts && (numbers.len() >= 4 || self.cells[0].is_empty());
        numbers.is_empty() || pandas || (0..self.cells.len()).any(text_above_number)
    }
}

/// Uses up the title and the header, and describes the columns.
fn read_headings(
    table: &mut Table,
    declared: Option<bool>,
    notes: &mut Vec<String>,
) -> Result<Headings, FileError> {
    let (dialect, mut rows, mut with_comments) = (table.dialect(), Vec::new(), Vec::new());
    table.skip_to(Glimpse::collector(dialect, &mut rows))?;
    table.find_header(Glimpse::collector(dialect, &mut with_comments))?;
    let width = dialect.width();
    let regular = rows.iter().filter(|row| row.cells.len() == width);
    let used = regular.map(Glimpse::used).max().unwrap_or(width);
    name_the_row_names(&mut rows, width);
    let start = rows.iter().position(|row| !row.is_title(used, width)).filter(|_| width > 1);
    let Some((first, below)) = start.and_then(|start| rows[start..].split_first()) else {
        // A row that cannot be split says why.
        table.for_each_row(|_| Ok::<(), FileError>(()))?;
        let cause = "found no rows of features and a label, either as a table or in LIBSVM's format";
        return Err(FileError::unusable(table.input().name(), cause));
    };
    let (header, data) = if declared.unwrap_or_else(|| first.is_header(below.first())) {
        (Some(first), below)
    } else {
        // numpy.savetxt comments the header out.
        let above = with_comments.iter().find(|row| row.line + 1 == first.line && row.cells.len() == width);
        let names = above.filter(|row| !row.is_title(used, width) && row.values.iter().all(Option::is_none));
        (names.filter(|_| declared.is_none()), &rows[rows.len() - below.len() - 1..])
    };
    match header {
        Some(header) => drop(table.find_header(|row| row.line() == header.line)?),
        None => drop(table.skip_to(|row| row.line() == first.line)?),
    }
    if let Some(header) =
        header.filter(|header| declared.is_none() && header.values.iter().any(Option::is_some))
    {
        notes.push(format!("took line {} for the header; if it is data, set `header = false`", header.line));
    }
    Ok(Headings((0..width).map(|column| heading(column, header, data)).collect()))
}

/// R's `write.table` gives the column of row numbers no cell in the header. This adds that cell.
fn name_the_row_names(rows: &mut [Glimpse], width: usize) {
    let Some((header, data)) = rows.split_first_mut() else { return };
    let is_one_short = header.used() + 1 == width && header.values.iter().all(Option::is_none);
    let is_numbered =
        |(number, row): (u32, &Glimpse)| row.used() == width && row.values[0] == Some(number.into());
    if is_one_short && width > 2 && data.len() > 1 && (1..).zip(&*data).all(is_numbered) {
        header.cells.insert(0, String::new());
        header.values.insert(0, None);
    }
}

fn heading(column: usize, header: Option<&Glimpse>, data: &[Glimpse]) -> Heading {
    let name = header.map(|header| header.cells.get(column).cloned().unwrap_or_default());
    let values: Vec<Option<f64>> = data.iter().map(|row| row.values.get(column).copied().flatten()).collect();
    let counts_from = |start: u32| (start..).zip(&values).all(|(k, &value)| value == Some(k.into()));
    let distinct = data.iter().filter_map(|row| row.cells.get(column)).collect::<HashSet<_>>().len();
    Heading {
        categories: (2..=data.len() / 2).contains(&distinct).then_some(distinct),
        blank: header.into_iter().chain(data).all(|row| row.cells.get(column).is_none_or(String::is_empty)),
        text: values.iter().all(Option::is_none),
        fractions: values.iter().flatten().any(|value| value.fract() != 0.0),
        counts_rows: values.len() >= COUNTED_ROWS && (counts_from(0) || counts_from(1)),
        name,
    }
}

pub(super) fn scan(mut table: Table, file: &DataFile, visit: Visit<'_>) -> Result<Scanned, FileError> {
    let mut notes = Vec::new();
    let headings = read_headings(&mut table, file.header, &mut notes)?;
    let roles = headings.roles(file.label.as_ref(), &file.ignore, &mut notes);
    let roles = roles.map_err(|cause| FileError::unusable(table.input().name(), cause))?;
    let guessed = roles.iter().position(|&role| role == Role::Label).filter(|_| file.label.is_none());
    let label_advice = guessed.map(|column| headings.label_advice(column));
    let (dialect, points) = (table.dialect(), Points::new(roles.len()));
    let mut reader = Reader { dialect, headings, roles, points, features: Vec::new() };
    table.for_each_row(|row| reader.read(row, visit).map_err(|cause| row.error(cause)))?;
    notes.extend(reader.points.judge(table.input().name(), dialect, &reader.headings)?);
    let columns = reader.headings.0.into_iter().zip(reader.roles).enumerate();
    let features = columns.filter(|(_, (_, role))| *role == Role::Feature);
    let names =
        features.map(|(column, (heading, _))| heading.name.or_else(|| Some((column + 1).to_string())));
    Ok(Scanned { names: names.collect(), notes: [table.notes(), notes].concat(), label_advice })
}

struct Reader {
    dialect: Dialect,
    headings: Headings,
    roles: Vec<Role>,
    points: Points,
    features: Vec<(u32, f64)>,
}

impl Reader {
    fn read(&mut self, row: &Row<'_>, visit: Visit<'_>) -> Result<(), String> {
        let width = self.roles.len();
        let needed = self.roles.iter().rposition(|&role| role != Role::Blank).map_or(0, |last| last + 1);
        if row.len() < needed || row.cells().skip(width).any(|cell| !cell.is_empty()) {
            let hint = if row.is_terminated() { "" } else { ": was the file cut off?" };
            return Err(format!("this row has {} cells, and the others have {width}{hint}", row.len()));
        }
        self.features.clear();
        let (mut label, mut feature) = ("", 0);
        for (column, (cell, role)) in row.cells().zip(&self.roles).enumerate() {
            match role {
                Role::Feature => {
                    let value = value(self.dialect, cell).filter(|value| value.is_finite());
                    let value = value.ok_or_else(|| self.complain(column, cell))?;
                    if value != 0.0 {
                        self.features.push((feature, value));
                        self.points.see(column, cell, row.line());
                    }
                    feature += 1;
                }
                Role::Label if is_missing(cell) => return Err(self.complain(column, cell)),
                Role::Label => label = cell,
                Role::Blank if !cell.is_empty() => {
                    return Err(format!(
                        "{} is empty in the first rows, but not here",
                        self.headings.cite(column)
                    ));
                }
                Role::Skipped if column == 0 && TOTALS.iter().any(|word| cell.eq_ignore_ascii_case(word)) => {
                    return Err("this row holds totals, and is no sample: remove it".into());
                }
                Role::Blank | Role::Skipped => {}
            }
        }
        visit(&self.features, self.dialect.plain_number(label).as_deref().unwrap_or(label))
    }

    fn complain(&self, column: usize, cell: &str) -> String {
        let (place, text) = (self.headings.cite(column), quoted(cell));
        match self.dialect.number(cell) {
            _ if is_missing(cell) => {
                format!("{place} has a missing value, {text}: fill it in or remove the row")
            }
            Ok(_) => format!("{text} in {place} is not finite"),
            Err(cause) if self.headings.0[column].text => format!(
                "{text} in {place} {cause}: make this column the label, list it under `ignore`, or turn it into columns of 0 and 1"
            ),
            Err(cause) => format!("{text} in {place} {cause}"),
        }
    }
}
