//! The default data set: overlapping Gaussian clouds, one for each class.

use asyspa_files::FileError;

use super::classes::MOST_CLASSES;
use super::{Scanned, Source, Visit};
use crate::ProblemError;
use crate::error::require;
use crate::random::Random;

const MOST_NUMBERS: usize = 100_000_000;

pub(crate) struct Generated {
    rows: usize,
    features: usize,
    classes: usize,
    seed: u64,
}

impl Generated {
    pub fn new(rows: usize, features: usize, classes: usize, seed: u64) -> Result<Self, ProblemError> {
        require((2..=MOST_CLASSES.min(rows)).contains(&classes), || {
            format!("`classes` must be between 2 and {MOST_CLASSES}, and no more than `rows`")
        })?;
        require((1..=MOST_NUMBERS).contains(&rows.saturating_mul(features)), || {
            format!(
                "a generated data set holds from 1 to {MOST_NUMBERS} numbers, not {rows} rows × {features} features"
            )
        })?;
        Ok(Self { rows, features, classes, seed })
    }
}

impl Source for Generated {
    fn name(&self) -> String {
        "the generated data set".into()
    }

    fn scan(&self, visit: Visit<'_>) -> Result<Scanned, FileError> {
        let mut random = Random::new(self.seed);
        let mut normal = || random.normal();
        // Each mean is 2 from the origin in any dimension, so the clouds always overlap.
        let mean = |class: usize| {
            let direction: Vec<f64> = (0..self.features).map(|_| normal()).collect();
            let length = asyspa_model::vector::norm(&direction);
            (class.to_string(), direction.iter().map(|entry| 2.0 * entry / length).collect::<Vec<_>>())
        };
        let means: Vec<_> = (0..self.classes).map(mean).collect();
        let mut row = Vec::new();
        for (label, mean) in means.iter().cycle().take(self.rows) {
            row.clear();
            row.extend((0..).zip(mean).map(|(column, mean)| (column, mean + normal())));
            visit(&row, label).map_err(|cause| FileError::unusable(&self.name(), cause))?;
        }
        Ok(Scanned {
            names: (1..=self.features).map(|k| Some(k.to_string())).collect(),
            notes: Vec::new(),
            label_advice: None,
        })
    }
}
