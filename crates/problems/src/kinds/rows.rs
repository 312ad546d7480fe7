//! A checked table of numbers, such as the nodes' centres.

use asyspa_model::Scalar;
use serde::Deserialize;

use crate::ProblemError;
use crate::error::require;

/// At least one row, all of one positive length, all finite.
#[derive(Clone, Debug)]
pub(crate) struct Rows<S> {
    entries: Vec<S>,
    width: usize,
}

impl<S: Scalar> Rows<S> {
    /// `name` is what an error calls the table.
    pub fn new(name: &str, rows: Vec<Vec<S>>) -> Result<Self, ProblemError> {
        let width = rows.first().map_or(0, Vec::len);
        require(width > 0, || format!("`{name}` needs at least one row with at least one number"))?;
        for (index, row) in rows.iter().enumerate() {
            require(row.len() == width, || {
                format!(
                    "row {} of `{name}` has {} numbers, but its first row has {width}",
                    index + 1,
                    row.len()
                )
            })?;
            require(row.iter().all(|v| v.approximate().is_finite()), || {
                format!("row {} of `{name}` holds a number that is not finite", index + 1)
            })?;
        }
        Ok(Self { entries: rows.into_iter().flatten().collect(), width })
    }

    pub fn count(&self) -> usize {
        self.entries.len() / self.width
    }

    pub fn width(&self) -> usize {
        self.width
    }

    #[inline]
    pub fn row(&self, index: usize) -> &[S] {
        &self.entries[index * self.width..][..self.width]
    }

    /// The entries of x minus a row.
    #[inline]
    pub fn offsets(&self, index: usize, x: &[S]) -> impl Iterator<Item = S> {
        x.iter().zip(self.row(index)).map(|(x, center)| x.clone() - center)
    }

    pub fn iter(&self) -> impl Iterator<Item = &[S]> {
        self.entries.chunks_exact(self.width)
    }
}

/// A vector as people write it: a list, or a bare number in one dimension.
#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a finite number or a list of finite numbers")]
pub(crate) enum Written {
    Number(f64),
    List(Vec<f64>),
}

impl Written {
    pub fn vector<S: Scalar>(&self) -> Vec<S> {
        match self {
            Self::Number(number) => vec![S::of(*number)],
            Self::List(list) => list.iter().map(|&number| S::of(number)).collect(),
        }
    }
}

pub(crate) fn vectors<S: Scalar>(written: &[Written]) -> Vec<Vec<S>> {
    written.iter().map(Written::vector).collect()
}

/// The parameters of a problem that has only centres.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Centers {
    #[serde(alias = "centres")]
    pub centers: Vec<Written>,
}
