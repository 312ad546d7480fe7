//! Which column holds which field.

use asyspa_files::escape::quoted;
use asyspa_files::{Dialect, Row, Table};

use crate::LogError;
use crate::read::fields::Field;
use crate::read::meaning::{Meaning, ambiguity};
use crate::read::options::{ReadOptions, TimeUnit};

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
    pub(super) variables: Vec<VariableColumns>,
    /// The complaints about lenient fields that have two columns.
    pub(super) ambiguities: Vec<(Field, String)>,
    /// The columns that the audit is sure to use.
    pub(super) needed: Vec<usize>,
    pub(super) unit: TimeUnit,
}

/// Where a variable other than x, y, z, grad, step and l stands.
#[derive(Debug)]
pub(super) struct VariableColumns {
    pub(super) name: String,
    /// One column for the whole value, or one for each number.
    pub(super) columns: Vec<usize>,
    pub(super) fault: Option<String>,
}

/// Those of time, node and event for which none of `names` stands.
pub(in crate::read) fn lacking<'a>(
    names: impl Iterator<Item = &'a str>,
    options: &ReadOptions,
) -> Vec<Field> {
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
                let header =
                    Self::new(names, table.dialect(), options).map_err(|cause| error(header_line, cause))?;
                let names = [Field::Node, Field::Peer, Field::Src, Field::Dst, Field::Id]
                    .map(|field| header.columns[field as usize]);
                let numeric: Vec<_> =
                    header.needed.iter().copied().filter(|column| !names.contains(column)).collect();
                table.judge_numbers_by(&numeric)?;
                Ok(Ok(Self { dialect: table.dialect(), ..header }))
            }
            (None, Some((_, line, cause))) => Ok(Err(error(line, cause))),
            (None, None) => Ok(Err(error(
                1,
                "found no header: a table needs the columns time, node, event and peer".to_owned(),
            ))),
        }
    }

    /// The same columns, understood with other options.
    pub(in crate::read) fn with(&self, options: &ReadOptions) -> Result<Self, String> {
        Self::new(self.names.clone(), self.dialect, options)
    }

    fn new(names: Vec<String>, dialect: Dialect, options: &ReadOptions) -> Result<Self, String> {
        let mut header = Self {
            dialect,
            names,
            columns: [ABSENT; Field::COUNT],
            numbered: Default::default(),
            variables: Vec::new(),
            ambiguities: Vec::new(),
            needed: Vec::new(),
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
                let cause = ambiguity(field, &header.names[column], &header.names[*rival]);
                if !field.is_lenient() {
                    return Err(cause);
                }
                header.ambiguities.push((field, cause));
            }
            header.columns[field as usize] = column;
            if field == Field::Time {
                header.unit = unit;
            }
        }
        header.find_vectors(options)?;
        let fields = if options.variables.is_empty() { Field::Phase as usize } else { Field::COUNT };
        let declared = header.variables.iter().filter(|variable| options.declares(&variable.name));
        let vectors = header.numbered.iter().chain(declared.map(|variable| &variable.columns)).flatten();
        header.needed = header.columns[..fields].iter().chain(vectors).copied().collect();
        Ok(header)
    }

    /// Finds the variables, and vectors in columns such as `z_0`, `z_1`, or `z[1]`, `z[2]`, in any order.
    fn find_vectors(&mut self, options: &ReadOptions) -> Result<(), String> {
        let is_vector = |field: &Field| {
            matches!(field, Field::X | Field::Z | Field::Grad)
                || (field.is_value() && options.declares(field.name()))
        };
        // Each column's variable, and its number within the vector if it has one.
        let mut parts: Vec<(&str, Option<usize>, usize)> = Vec::new();
        for (column, name) in self.names.iter().enumerate() {
            let whole = options.variable(name);
            let is_taken = self.columns.contains(&column)
                || whole.is_some_and(|whole| whole != name || options.declares(whole));
            let part = split_number(name).filter(|_| !is_taken).and_then(|(stem, number)| {
                let field = options.meaning(stem).map(|meaning| meaning.field).filter(is_vector);
                Some((field.map(Field::name).or_else(|| options.variable(stem))?, Some(number), column))
            });
            parts.extend(part.or(whole.map(|whole| (whole, None, column))));
        }
        parts.sort_unstable();
        for vector in parts.chunk_by(|a, b| a.0 == b.0) {
            let (name, columns) = (vector[0].0, vector.iter().map(|part| part.2).collect());
            let field = Field::named(name).filter(|field| field.is_value() && field.name() == name);
            let whole = field
                .map(|field| (name, None, self.columns[field as usize]))
                .filter(|whole| whole.2 != ABSENT);
            let fault =
                self.numbering_fault(&whole.into_iter().chain(vector.iter().copied()).collect::<Vec<_>>());
            match (field, fault) {
                (_, Some(fault)) if field.is_some() || options.declares(name) => return Err(fault),
                (Some(field), _) => self.numbered[field as usize] = columns,
                (None, fault) => {
                    self.variables.push(VariableColumns { name: name.to_owned(), columns, fault })
                }
            }
        }
        self.variables.sort_by_key(|variable| variable.columns[0]);
        Ok(())
    }

    /// What is wrong with the columns of one variable, which are in order of their numbers.
    fn numbering_fault(&self, parts: &[(&str, Option<usize>, usize)]) -> Option<String> {
        let shown = |column: usize| quoted(&self.names[column]);
        match *parts {
            [(name, None, whole), (_, _, other), ..] => Some(format!(
                "both {} and {} hold {name}: rename or remove one of them",
                shown(whole),
                shown(other)
            )),
            [(name, Some(first), _), ..] => {
                let (stray, _) =
                    parts.iter().zip(first.min(1)..).find(|(part, number)| part.1 != Some(*number))?;
                Some(format!(
                    "the columns of {name} skip or repeat a number at {}: number them 0, 1, 2, …",
                    shown(stray.2)
                ))
            }
            _ => None,
        }
    }

    /// The fields that have a column, as bits.
    pub(super) fn fields(&self) -> u32 {
        let present = |field: &usize| self.columns[*field] != ABSENT || !self.numbered[*field].is_empty();
        (0..Field::COUNT).filter(present).fold(0, |bits, field| bits | 1 << field)
    }
}

/// `z` and 1 from `z_1`, `z[1]`, `z.1` or `z1`.
fn split_number(name: &str) -> Option<(&str, usize)> {
    let name = name.strip_suffix(']').unwrap_or(name);
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    Some((stem.trim_end_matches(['_', '[', '.', ' ']), name[stem.len()..].parse().ok()?))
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
