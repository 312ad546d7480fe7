//! What one reading of a data set learns: its labels, each column's statistics, a fingerprint.

use asyspa_files::FileError;

use super::classes::Classes;
use super::{Scanned, Source};

/// A column's values, tallied over its non-zeros alone.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub nonzeros: usize,
    pub largest: f64,
    /// The first non-zero. Sums are taken around it, so that a large mean costs no digits.
    pivot: f64,
    sum: f64,
    squares: f64,
}

impl Tally {
    #[inline]
    fn add(&mut self, value: f64) {
        if self.nonzeros == 0 {
            self.pivot = value;
        }
        let offset = value - self.pivot;
        self.nonzeros += 1;
        self.largest = self.largest.max(value.abs());
        self.sum += offset;
        self.squares += offset * offset;
    }

    /// Whether every value is 0 or 1.
    pub fn is_indicator(&self) -> bool {
        self.nonzeros == 0 || (self.pivot == 1.0 && self.squares == 0.0)
    }

    /// The mean and the population's standard deviation over so many rows.
    pub fn moments(&self, rows: usize) -> (f64, f64) {
        let (rows, filled) = (rows as f64, self.nonzeros as f64);
        let filled_mean = self.pivot + self.sum / filled;
        let within = self.squares - self.sum * self.sum / filled;
        let between = filled_mean * filled_mean * filled * (rows - filled) / rows;
        (filled_mean * (filled / rows), ((within + between) / rows).sqrt())
    }
}

/// Rows as they were read. A row that was not kept is empty.
#[derive(Default)]
pub(super) struct RawRows {
    entries: Vec<(u32, f64)>,
    ends: Vec<usize>,
}

impl RawRows {
    pub fn row(&self, row: usize) -> &[(u32, f64)] {
        let start = row.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &self.entries[start..self.ends[row]]
    }
}

#[derive(Default)]
pub(super) struct Survey {
    pub rows: usize,
    pub classes: Classes,
    tallies: Vec<Tally>,
    hash: u64,
}

impl Survey {
    /// Reads `source`, and keeps the rows whose numbers `keep` accepts.
    pub fn take(
        source: &impl Source,
        keep: impl Fn(usize) -> bool,
    ) -> Result<(Self, RawRows, Scanned), FileError> {
        let (mut survey, mut raw) = (Self::default(), RawRows::default());
        let scanned = source.scan(&mut |row, label| {
            if keep(survey.rows) {
                raw.entries.extend_from_slice(row);
            }
            raw.ends.push(raw.entries.len());
            survey.add(row, label)
        })?;
        Ok((survey, raw, scanned))
    }

    fn add(&mut self, row: &[(u32, f64)], label: &str) -> Result<(), String> {
        self.rows += 1;
        for &(column, value) in row {
            if column as usize >= self.tallies.len() {
                self.tallies.resize(column as usize + 1, Tally::default());
            }
            self.tallies[column as usize].add(value);
            self.hash = mix(mix(self.hash, column.into()), value.to_bits());
        }
        let class = self.classes.add(label)?;
        self.hash = class.bytes().fold(mix(self.hash, u64::MAX), |hash, byte| mix(hash, byte.into()));
        Ok(())
    }

    pub fn tally(&self, column: usize) -> Tally {
        self.tallies.get(column).copied().unwrap_or_default()
    }

    pub fn fingerprint(&self) -> String {
        format!("{}-{:016x}", self.rows, self.hash)
    }
}

/// Logs store the result, so this must never change; a library's hasher promises no such thing.
#[inline]
fn mix(hash: u64, word: u64) -> u64 {
    (hash ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29)
}
