//! Which column holds which field.

use asyspa_files::escape::quoted;
use asyspa_files::{Dialect, Row, Table};

use crate::LogError;
use crate::read::fields::{Field, Meaning, ambiguity};
use crate::read::{ReadOptions, TimeUnit};

/// The column of a field that the table lacks.
const ABSENT: usize = usize::MAX;

/// The layout of one table.
#[derive(Debug)]
pub(in crate::read) struct Header {
    pub(super) dialect: Dialect,
    pub(super) names: Vec<String>,
    pub(super) columns: [usize; Field::COUNT],
    /// For a vector in numbered columns, those columns in order.
    pub(super) numbered: [Vec<usize>; Field::COUNT],
    pub(super) unit: TimeUnit,
}

/// Those of time, node and event for which none of `names` stands.
fn lacking<'a>(names: impl Iterator<Item = &'a str>, options: &ReadOptions) -> Vec<Field> {
    let fields: Vec<_> = names.filter_map(|name| Some(options.meaning(name)?.field)).collect();
    let has = |field| fields.contains(&field) || (field == Field::Node && fields.contains(&Field::Src));
    [Field::Time, Field::Node, Field::Event].into_iter().filter(|&field| !has(field)).collect()
}

impl Header {
    /// Finds the header of a log. The inner error says why this table is not one.
    pub(in crate::read) fn find(
        table: &mut Table,
        options: &ReadOptions,
    ) -> Result<Result<Self, LogError>, LogError> {
        let mut nearest: Option<(usize, u64, String)> = None;
        let mut header_line = 0;
        let names = table.find_header(|row| {
            let lacking = lacking(row.cells(), options);
            if nearest.as_ref().is_none_or(|(fewest, ..)| lacking.len() < *fewest) {
                nearest = Some((lacking.len(), row.line(), complaint(row, &lacking)));
            }
            header_line = row.line();
            lacking.is_empty()
        })?;
        let error =
            |line, cause| LogError::from(asyspa_files::FileError::invalid(table.input().name(), line, cause));
        match (names, nearest) {
            (Some(names), _) => {
                Self::new(names, table.dialect(), options).map(Ok).map_err(|cause| error(header_line, cause))
            }
            (None, Some((_, line, cause))) => Ok(Err(error(line, cause))),
            (None, None) => Ok(Err(error(
                1,
                "found no header: a table needs the columns time, node, event and peer".to_owned(),
            ))),
        }
    }

    fn new(names: Vec<String>, dialect: Dialect, options: &ReadOptions) -> Result<Self, String> {
        let mut header = Self {
            dialect,
            names,
            columns: [ABSENT; Field::COUNT],
            numbered: Default::default(),
            unit: TimeUnit::default(),
        };
        let mut meanings: Vec<(Meaning, usize)> = header
            .names
            .iter()
            .zip(0..)
            .filter_map(|(name, column)| Some((options.meaning(name)?, column)))
            .collect();
        meanings.sort_by_key(|(meaning, _)| (meaning.field as usize, std::cmp::Reverse(meaning.sureness)));
        for rivals in meanings.chunk_by(|a, b| a.0.field == b.0.field) {
            let (Meaning { field, sureness, unit }, column) = rivals[0];
            if let Some((_, rival)) = rivals.get(1).filter(|(rival, _)| rival.sureness == sureness) {
                return Err(ambiguity(field, &header.names[column], &header.names[*rival]));
            }
            header.columns[field as usize] = column;
            if field == Field::Time {
                header.unit = unit;
            }
        }
        header.find_numbered(options)?;
        Ok(header)
    }

    /// Finds vectors in columns such as `z_0`, `z_1`, or `z[1]`, `z[2]`, in any order.
    fn find_numbered(&mut self, options: &ReadOptions) -> Result<(), String> {
        let numbered = self.names.iter().zip(0..).filter(|(_, column)| !self.columns.contains(column));
        let mut parts: Vec<(Field, usize, usize)> = numbered
            .filter_map(|(name, column)| {
                let name = name.strip_suffix(']').unwrap_or(name);
                let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
                let index = name[stem.len()..].parse().ok()?;
                let field = options.meaning(stem.trim_end_matches(['_', '[', '.', ' ']))?.field;
                matches!(field, Field::X | Field::Z | Field::Grad).then_some((field, index, column))
            })
            .collect();
        parts.sort_by_key(|&(field, index, _)| (field as usize, index));
        for vector in parts.chunk_by(|a, b| a.0 == b.0) {
            let (field, first, column) = vector[0];
            if let Some(whole) = self.names.get(self.columns[field as usize]) {
                let (whole, part) = (quoted(whole), quoted(&self.names[column]));
                return Err(format!(
                    "both {whole} and {part} hold {}: rename or remove one of them",
                    field.name()
                ));
            }
            if let Some((&(_, _, column), _)) =
                vector.iter().zip(first.min(1)..).find(|(part, index)| part.1 != *index)
            {
                let (name, stray) = (field.name(), quoted(&self.names[column]));
                return Err(format!(
                    "the columns of {name} skip or repeat a number at {stray}: number them 0, 1, 2, …"
                ));
            }
            self.numbered[field as usize] = vector.iter().map(|part| part.2).collect();
        }
        Ok(())
    }

    /// The fields that have a column, as bits.
    pub(super) fn fields(&self) -> u32 {
        let present = |field: &usize| self.columns[*field] != ABSENT || !self.numbered[*field].is_empty();
        (0..Field::COUNT).filter(present).fold(0, |bits, field| bits | 1 << field)
    }
}

fn complaint(row: &Row<'_>, lacking: &[Field]) -> String {
    let found: Vec<_> = row.cells().take(12).map(quoted).collect();
    let found = found.join(", ") + if row.len() > 12 { ", …" } else { "" };
    match lacking {
        [] | [_, _, _] => format!(
            "expected a JSON object, or a header with the columns time, node, event and peer, but found {found}: add a header, or name its columns with --column time=NAME and so on"
        ),
        [field, ..] => {
            let name = field.name();
            format!(
                "the header has no column for the {name}, only {found}: add one, or name it with --column {name}=NAME"
            )
        }
    }
}
