//! The paper's preprocessing: standardize what is not categorical, and append a constant.

use asyspa_files::escape::quoted;
use asyspa_files::limits;
use pulp::Arch;
use serde_json::{Value, json};

use super::survey::{Survey, Tally};
use crate::kernel::Shape;

/// A column that is filled in less than this share of the rows is not centred, which would fill it.
const SPARSE_SHARE: f64 = 0.1;
/// A column that is filled in more than this share is stored densely.
const DENSE_SHARE: f64 = 0.6;

/// A feature is (its column − `shift`) / `scale`.
struct Feature {
    name: String,
    column: Option<usize>,
    shift: f64,
    scale: f64,
    dense: bool,
}

impl Feature {
    fn new(name: String, column: usize, tally: Tally, rows: usize, standardize: bool) -> Self {
        let share = tally.nonzeros as f64 / rows as f64;
        let (shift, scale) = match standardize && !tally.is_indicator() {
            false => (0.0, 1.0),
            true if share < SPARSE_SHARE => (0.0, tally.largest),
            true => tally.moments(rows),
        };
        let scale = if scale == 0.0 { 1.0 } else { scale };
        Self { name, column: Some(column), shift, scale, dense: shift != 0.0 || share > DENSE_SHARE }
    }

    /// The feature that is always 1: an absent column, shifted.
    fn constant() -> Self {
        Self { name: "(constant)".into(), column: None, shift: -1.0, scale: 1.0, dense: true }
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
    /// For each column of the source, the stored column that it goes to.
    destinations: Vec<Option<usize>>,
    /// The dense columns of a row of zeros.
    blank: Vec<f64>,
}

impl Preprocessing {
    pub fn new(
        arch: Arch,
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
        let uncentred = features.iter().filter(|feature| !feature.dense && feature.scale != 1.0).count();
        if uncentred > 0 {
            notes.push(format!(
                "{uncentred} columns are mostly zero, so they are scaled to [-1, 1] and not centred"
            ));
        }
        features.push(Feature::constant());
        let shape =
            Shape::new(arch, classes, &features.iter().map(|feature| feature.dense).collect::<Vec<_>>());
        for (stored, &feature) in shape.order.iter().enumerate() {
            features[feature].column.into_iter().for_each(|column| destinations[column] = Some(stored));
        }
        let blank = shape.order[..shape.dense].iter().map(|&feature| features[feature].of(0.0)).collect();
        Ok(Self { shape, features, destinations, blank })
    }

    /// Overwrites `dense` and `sparse` with the two parts of a row.
    pub fn apply(&self, row: &[(u32, f64)], dense: &mut Vec<f64>, sparse: &mut Vec<(usize, f64)>) {
        dense.clone_from(&self.blank);
        sparse.clear();
        for &(column, value) in row {
            let Some(stored) = self.destinations[column as usize] else { continue };
            let value = self.features[self.shape.order[stored]].of(value);
            match dense.get_mut(stored) {
                Some(entry) => *entry = value,
                None => sparse.push((stored, value)),
            }
        }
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
