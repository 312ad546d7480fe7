//! The value of `--stepsize`: a formula, or a file that holds one or lists the values.

use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use asyspa_files::{FileError, Input, Row, Table, escape, is_comment, read_text};
use asyspa_model::{Stepsize, StepsizeError};

use crate::training::Inputs;

/// Headers of the column that holds ρ, the likeliest first. TensorBoard exports `Step` and `Value`.
const VALUE_NAMES: [&str; 7] = ["stepsize", "rho", "lr", "learningrate", "ρ", "value", "step"];
const K_NAMES: [&str; 6] = ["k", "iteration", "iter", "update", "step", "globalstep"];

#[derive(Clone)]
pub struct StepsizeInput {
    pub stepsize: Stepsize,
    pub file: Option<PathBuf>,
    pub notes: Vec<String>,
}

impl StepsizeInput {
    /// The stepsize, after its file and its notes have been added to `inputs`.
    pub fn noted_in(&self, inputs: &mut Inputs) -> Stepsize {
        self.file.iter().for_each(|file| inputs.guard.protect(file));
        inputs.notes.extend_from_slice(&self.notes);
        self.stepsize
    }
}

impl FromStr for StepsizeInput {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> anyhow::Result<Self> {
        match text.parse() {
            Ok(stepsize) => Ok(Self { stepsize, file: None, notes: Vec::new() }),
            Err(_) if Path::new(text).exists() => Ok(read(text)?),
            Err(error @ StepsizeError::Syntax(_)) => anyhow::bail!("{error}, or name a file of its values"),
            Err(error) => Err(error.into()),
        }
    }
}

fn read(name: &str) -> Result<StepsizeInput, FileError> {
    let (text, mut notes) = read_text(name)?;
    let lines: Vec<&str> = text.lines().filter(|line| !is_comment(line) && !line.trim().is_empty()).collect();
    let parsed = match lines[..] {
        [] => return Err(FileError::unusable(name, "it holds no stepsize: write one value on each line")),
        [first, ..] if first.trim_start().starts_with('[') => lines.concat().parse(),
        [first, ..] if lines.len() == 1 || first.to_lowercase().contains("until") => lines.join(",").parse(),
        _ => Stepsize::from_table(rows(name, text, &mut notes)?),
    };
    let stepsize = parsed.map_err(|error| FileError::unusable(name, escape::terminal(&error.to_string())))?;
    Ok(StepsizeInput { stepsize, file: Some(name.into()), notes })
}

/// The columns of k, if there is one, and of ρ.
fn columns(header: &Row<'_>) -> Option<(Option<usize>, usize)> {
    let bare = |cell: &str| cell.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
    let cells: Vec<String> = header.cells().map(bare).collect();
    let find = |name: &&str| cells.iter().position(|cell| cell == name);
    let value = VALUE_NAMES.iter().find_map(find)?;
    Some((K_NAMES.iter().filter_map(find).find(|&column| column != value), value))
}

/// Each value with its first k. Without a header, a row is ρ, or k and ρ.
fn rows(name: &str, text: String, notes: &mut Vec<String>) -> Result<Vec<(u64, f64)>, FileError> {
    let mut table = Table::new(Input::new(name, Cursor::new(text))?)?;
    let mut named = None;
    let header = table.find_header(|row| {
        named = columns(row);
        named.is_some()
    })?;
    let mut width = header.map(|header| header.len());
    let mut rows: Vec<(u64, f64)> = Vec::new();
    table.for_each_row(|row| {
        let width = *width.get_or_insert(row.len());
        let (k, value) = match named {
            _ if (width..row.len()).any(|column| !row.cell(column).is_empty()) => {
                return Err(row.error(format!("this row has {} cells, and the first has {width}", row.len())));
            }
            Some(columns) => columns,
            None if width <= 2 => ((width == 2).then_some(0), width - 1),
            None => return Err(row.error("name the column of the values `stepsize`, and that of k `k`")),
        };
        let (k, value) = (k.map_or(Ok(rows.len() as f64 + 1.0), |k| row.number(k))?, row.number(value)?);
        if k.fract() != 0.0 || !(0.0..1e15).contains(&k) || rows.last().is_some_and(|last| k as u64 <= last.0)
        {
            return Err(row.error(format!("k must be a whole number that rises from row to row, and is {k}")));
        } else if rows.is_empty() && k > 1.0 {
            return Err(row.error(format!("the first k is {k}, so ρ(1) is not given: start at 0 or 1")));
        } else if !(value.is_finite() && value >= 0.0) {
            return Err(row.error(format!("a stepsize must be finite and not negative, and this is {value}")));
        }
        rows.push((k as u64, value));
        Ok(())
    })?;
    notes.extend(table.notes());
    match rows.first() {
        None => return Err(FileError::unusable(name, "it has a header and no values")),
        Some((0, _)) => {
            rows.iter_mut().for_each(|row| row.0 += 1);
            notes.push(format!("{}: its k counts from 0, so its first row is ρ(1)", escape::terminal(name)));
        }
        Some(_) => {}
    }
    Ok(rows)
}
