//! Labelled data sets: read or generated, preprocessed, and split among the nodes.

mod classes;
mod columns;
mod file;
mod generated;
mod libsvm;
mod points;
mod preprocess;
mod shard;
mod survey;
mod table;

use asyspa_files::FileError;

use serde::Deserialize;
use serde_json::{Value, json};

pub(crate) use self::columns::Column;
pub(crate) use self::file::DataFile;
pub(crate) use self::generated::Generated;
use self::preprocess::Preprocessing;
pub(crate) use self::shard::Shard;
use self::survey::{RawRows, Survey};
use crate::ProblemError;
use crate::error::require;
use crate::kernel::Shape;

/// About how many rows the estimate of the curvature looks at.
const SAMPLE_ROWS: usize = 2000;

/// Takes a row's non-zeros as (column, value) in order, and its label. It may refuse the row.
pub(crate) type Visit<'a> = &'a mut dyn FnMut(&[(u32, f64)], &str) -> Result<(), String>;

/// Where rows come from.
pub(crate) trait Source {
    /// What messages call it.
    fn name(&self) -> String;

    /// Visits every row in order.
    fn scan(&self, visit: Visit<'_>) -> Result<Scanned, FileError>;
}

/// What a source knows once it has been read.
pub(crate) struct Scanned {
    /// The name of each column; `None` for one that is no feature.
    names: Vec<Option<String>>,
    notes: Vec<String>,
    /// Where the label's column was guessed: which one it is, and how to choose another.
    label_advice: Option<String>,
}

/// How the rows, sorted by label, are given to the nodes.
#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Split {
    /// Dealt out in turn, so that every node sees the same mix of classes.
    #[default]
    Even,
    /// Cut into consecutive runs, so that a node sees few classes.
    Sorted,
}

/// Which rows to keep, and for whom.
pub(crate) struct Selection {
    pub nodes: usize,
    pub split: Split,
    pub standardize: bool,
    pub most_rows: Option<usize>,
    pub only_node: Option<usize>,
}

impl Selection {
    /// Each node's rows, in the order of the file.
    fn deal(&self, labels: &[u16]) -> Result<Vec<Vec<usize>>, ProblemError> {
        let (nodes, rows) = (self.nodes, labels.len().min(self.most_rows.unwrap_or(usize::MAX)));
        require(rows >= nodes, || format!("{rows} rows cannot be split among {nodes} nodes"))?;
        let mut sorted: Vec<usize> = (0..labels.len()).collect();
        sorted.sort_by_key(|&row| labels[row]);
        let mut hands = vec![Vec::new(); nodes];
        for rank in 0..rows {
            let node = match self.split {
                Split::Even => rank % nodes,
                Split::Sorted => rank * nodes / rows,
            };
            hands[node].push(sorted[rank * labels.len() / rows]);
        }
        hands.iter_mut().for_each(|hand| hand.sort_unstable());
        Ok(hands)
    }
}

/// A data set, ready for the kernels.
pub(crate) struct Dataset {
    pub shape: Shape,
    /// `None` for a node whose rows were not kept.
    pub shards: Vec<Option<Shard>>,
    /// The rows of all nodes together.
    pub rows: usize,
    /// A hash of the values read, which does not depend on how the file was saved.
    pub fingerprint: String,
    /// The largest eigenvalue of the mean of ssᵀ, from a sample that is the same for every node.
    pub leading_variance: f64,
    pub notes: Vec<String>,
    /// Each feature's name and preprocessing.
    features: Vec<Value>,
    classes: Vec<String>,
}

impl Dataset {
    /// A single node's rows are kept on a second reading, so the rest are never in memory.
    pub fn load(source: &impl Source, selection: &Selection) -> Result<Self, ProblemError> {
        let (survey, mut raw, Scanned { names, mut notes, label_advice }) =
            Survey::take(source, |_| selection.only_node.is_none())?;
        let unusable = |cause| FileError::unusable(&source.name(), cause);
        if let Some((doubt, advice)) = survey.classes.look_measured().zip(label_advice) {
            return Err(
                unusable(format!("the labels do not look like classes, since {doubt}. {advice}")).into()
            );
        }
        let (classes, labels) = survey.classes.sorted(&mut notes).map_err(unusable)?;
        let recipe = Preprocessing::new(&survey, names, classes.len(), selection.standardize, &mut notes);
        let recipe = recipe.map_err(unusable)?;
        let hands = selection.deal(&labels)?;
        let stride = labels.len().div_ceil(SAMPLE_ROWS);
        if let Some(node) = selection.only_node {
            raw =
                reread(source, &survey, |row| row % stride == 0 || hands[node].binary_search(&row).is_ok())?;
        }
        let shard = |rows: &[usize]| {
            Shard::new(rows.iter().map(|&row| (raw.row(row), labels[row])).collect(), &recipe)
        };
        let kept = |node| selection.only_node.is_none_or(|only| only == node);
        let sample = shard(&(0..labels.len()).step_by(stride).collect::<Vec<_>>());
        let rows = hands.iter().map(Vec::len).sum();
        if rows < labels.len() {
            notes.push(format!("using {rows} of the {} rows, in the same mix of classes", labels.len()));
        }
        Ok(Self {
            shards: hands.iter().enumerate().map(|(node, hand)| kept(node).then(|| shard(hand))).collect(),
            rows,
            fingerprint: survey.fingerprint(),
            leading_variance: sample.leading_variance(recipe.shape.features),
            notes,
            features: recipe.describe(),
            classes,
            shape: recipe.shape,
        })
    }

    /// The classifier with the weights x, with all that is needed to apply it to new rows.
    pub fn model(&self, x: &[f64]) -> Value {
        let weights: Vec<&[f64]> = x.chunks(self.shape.classes).collect();
        json!({ "classes": self.classes, "features": self.features, "weights": weights })
    }
}

fn reread(
    source: &impl Source,
    first: &Survey,
    keep: impl Fn(usize) -> bool,
) -> Result<RawRows, ProblemError> {
    let (again, raw, _) = Survey::take(source, keep)?;
    if again.fingerprint() == first.fingerprint() {
        Ok(raw)
    } else {
        Err(ProblemError::DataChanged(source.name()))
    }
}
