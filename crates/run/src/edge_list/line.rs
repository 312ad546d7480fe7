//! One row of a graph file, held until the file's layout is known.

use asyspa_files::Row;

const SEPARATOR: &str = "\0";

/// The cells of a row, in one string, since a matrix can have a hundred million.
pub(super) struct Line {
    pub number: u64,
    cells: String,
    /// Whether the row ended in attributes, other than the empty `{}`.
    pub has_attributes: bool,
}

impl Line {
    /// The cells in `columns`, or all that are not empty, split at arrows and up to the
    /// attributes `{...}` with which NetworkX ends a row.
    pub fn new(row: &Row<'_>, columns: Option<[usize; 2]>) -> Self {
        let mut cells: Vec<&str> = match columns {
            Some(columns) => columns.map(|column| row.cell(column)).into(),
            None => row.cells().flat_map(|cell| cell.split("->")).map(str::trim).collect(),
        };
        cells.retain(|cell| !cell.is_empty());
        // The commas among the attributes may have passed for the file's delimiter.
        if let Some((edge, attributes)) = cells.first().and_then(|cell| Some(cell.split_at(cell.find(" {")?)))
        {
            cells = edge.split_whitespace().chain([attributes.trim_start()]).collect();
        }
        let attributes = cells.get(2).copied().filter(|cell| cell.starts_with('{'));
        if attributes.is_some() {
            cells.truncate(2);
        }
        let has_attributes = attributes.is_some_and(|cell| cell != "{}");
        Self { number: row.line(), cells: cells.join(SEPARATOR), has_attributes }
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        self.cells.split_terminator(SEPARATOR)
    }

    pub fn width(&self) -> usize {
        self.cells().count()
    }
}

/// A finite number, with a decimal point or comma.
pub(super) fn number(cell: &str) -> Option<f64> {
    let parsed = cell.parse().or_else(|_| cell.replace(',', ".").parse());
    parsed.ok().filter(|number: &f64| number.is_finite())
}

/// A spreadsheet or pandas may write node 1 as `1.0`, `1,0` or `1.00E+00`.
pub(super) fn node_name(cell: &str) -> String {
    let whole = number(cell).filter(|number| number.fract() == 0.0 && number.abs() < 1e15);
    whole
        .filter(|_| cell.contains(['.', ',', '+']))
        .map_or_else(|| cell.to_owned(), |whole| whole.to_string())
}
