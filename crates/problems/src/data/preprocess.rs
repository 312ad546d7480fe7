//! The paper's preprocessing: standardize what is not categorical, and append a constant.

use asyspa_files::escape::quoted;
use asyspa_files::limits;
use pulp::Arch;
use serde_json::{Value, json};

use super::survey::{Survey, Tally};
use crate::kernel::Shape;

/// A column that is filled in less than this share of the rows is not centred, which would fill it.
const SPARSE_SHARE: f64 = 0.1;

/// A feature is (its column − `shift`) / `scale`.
struct Feature {
    name: String,
    column: Option<usize>,
    shift: f64,
    scale: f64,
    /// Whether it would be centred if it were not mostly zero.
    sparse: bool,
}

impl Feature {
    fn new(name: String, column: usize, tally: Tally, rows: usize, standardize: bool) -> Self {
        let measured = standardize && !tally.is_indicator();
        let sparse = measured && (tally.nonzeros as f64) < SPARSE_SHARE * rows as f64;
        let (shift, scale) = match (measured, sparse) {
            (false, _) => (0.0, 1.0),
            (true, true) => (0.0, tally.largest),
            (true, false) => tally.moments(rows),
        };
        let scale = if scale == 0.0 { 1.0 } else { scale };
        Self { name, column: Some(column), shift, scale, sparse }
    }

    /// The feature that is always 1: an absent column, shifted.
    fn constant() -> Self {
        Self { name: "(constant)".into(), column: None, shift: -1.0, scale: 1.0, sparse: false }
    }

    #[inline]
    fn of(&self, value: f64) -> f64 {
        (value - self.shift) / self.scale
    }
}

/// Turns rows as they were read into rows as the kernels store them.
pub(super) struct Preprocessing {
    pub shape: Shape,
    features: Vec<Feature>,
    /// For each column of the source, the feature that it becomes.
    destinations: Vec<Option<usize>>,
    /// The features that are shifted, and so are filled even where their column is zero.
    shifted: Vec<usize>,
}

impl Preprocessing {
    pub fn new(
        survey: &Survey,
        names: Vec<Option<String>>,
        classes: usize,
        standardize: bool,
        notes: &mut Vec<String>,
    ) -> Result<Self, String> {
        let mut destinations = vec![None; names.len()];
        let feature = |(column, name): (usize, Option<String>)| {
            Some(Feature::new(name?, column, survey.tally(column), survey.rows, standardize))
        };
        let mut features: Vec<Feature> = names.into_iter().enumerate().filter_map(feature).collect();
        check(&features, classes)?;
        let uncentred = features.iter().filter(|feature| feature.sparse).count();
        if uncentred > 0 {
            notes.push(format!(
                "{uncentred} columns are mostly zero, so they are scaled to [-1, 1] and not centred"
            ));
        }
        features.push(Feature::constant());
        for (index, feature) in features.iter().enumerate() {
            feature.column.into_iter().for_each(|column| destinations[column] = Some(index));
        }
        let shifted = (0..features.len()).filter(|&index| features[index].shift != 0.0).collect();
        Ok(Self {
            shape: Shape { arch: Arch::new(), features: features.len(), classes },
            features,
            destinations,
            shifted,
        })
    }

    /// The (feature, value) pairs of a row, whose columns must be in order.
    pub fn apply(&self, row: &[(u32, f64)]) -> Vec<(usize, f64)> {
        let mut entries = Vec::with_capacity(row.len().max(self.shifted.len()) + 1);
        let mut push = |feature: usize, value| entries.push((feature, self.features[feature].of(value)));
        let mut shifted = self.shifted.iter().copied().peekable();
        for (feature, value) in self.given(row) {
            while let Some(absent) = shifted.next_if(|&other| other < feature) {
                push(absent, 0.0);
            }
            shifted.next_if_eq(&feature);
            push(feature, value);
        }
        shifted.for_each(|absent| push(absent, 0.0));
        entries
    }

    /// Which of the features that can be zero are not. Rows with one pattern make a dense block.
    pub fn pattern(&self, row: &[(u32, f64)]) -> Vec<u32> {
        let unshifted = self.given(row).filter(|&(feature, _)| self.features[feature].shift == 0.0);
        unshifted.map(|(feature, _)| feature as u32).collect()
    }

    fn given(&self, row: &[(u32, f64)]) -> impl Iterator<Item = (usize, f64)> {
        row.iter().filter_map(|&(column, value)| Some((self.destinations[column as usize]?, value)))
    }

    pub fn describe(&self) -> Vec<Value> {
        self.features.iter().map(|f| json!({ "name": f.name, "shift": f.shift, "scale": f.scale })).collect()
    }
}

fn check(features: &[Feature], classes: usize) -> Result<(), String> {
    if features.is_empty() {
        return Err("there is no column of features beside the label".into());
    }
    if (features.len() + 1) * classes > limits::VECTOR {
        let (count, limit) = (features.len(), limits::VECTOR);
        return Err(format!(
            "{count} features and {classes} classes need more than the limit of {limit} weights"
        ));
    }
    match features.iter().find(|feature| !(feature.shift + feature.scale).is_finite()) {
        Some(feature) => {
            Err(format!("column {} holds numbers too large to standardize", quoted(&feature.name)))
        }
        None => Ok(()),
    }
}
