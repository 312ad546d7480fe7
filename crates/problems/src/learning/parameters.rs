//! From a description to a data set.

use std::path::{Path, PathBuf};

use asyspa_files::FileError;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::data::{Column, DataFile, Dataset, Generated, Selection, Source, Split};
use crate::error::require;
use crate::registry::Size;
use crate::{BuildOptions, ProblemError, ProblemSpec};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Parameters {
    nodes: usize,
    gamma: Option<f64>,
    #[serde(default)]
    split: Split,
    standardize: Option<bool>,
    rows: Option<usize>,
    data: Option<PathBuf>,
    label: Option<Column>,
    #[serde(default)]
    ignore: Vec<Column>,
    header: Option<bool>,
    fingerprint: Option<String>,
    #[serde(default)]
    seed: u64,
    features: Option<usize>,
    classes: Option<usize>,
}

/// The generated data set has a feature for each dimension asked for.
pub(crate) fn generate(Size { nodes, dimension, seed }: Size) -> Result<Value, ProblemError> {
    Ok(json!({ "nodes": nodes, "seed": seed, "features": dimension }))
}

/// The data, γ, and the parameters to put in the description that is logged; null removes one.
type Loaded = (Dataset, f64, Vec<(&'static str, Value)>);

pub(super) fn load(spec: &ProblemSpec, options: &BuildOptions) -> Result<Loaded, ProblemError> {
    let parameters: Parameters = spec.parameters()?;
    let Parameters { nodes, split, rows, .. } = parameters;
    let gamma = parameters.gamma.unwrap_or(1.0);
    require(gamma > 0.0 && gamma.is_finite(), || format!("`gamma` must be above 0 and finite, not {gamma}"))?;
    require(nodes > 0 && rows != Some(0), || "`nodes` and `rows` must be at least 1".into())?;
    require(options.only_node.is_none_or(|node| node < nodes), || {
        format!("the problem has only {nodes} nodes")
    })?;
    let standardize = parameters.standardize.unwrap_or(true);
    let selection = Selection { nodes, split, standardize, most_rows: rows, only_node: options.only_node };
    let (data, identity) = match parameters.data.clone() {
        Some(path) => from_file(&path, parameters, &selection)?,
        None => from_seed(&parameters, &selection)?,
    };
    Ok((data, gamma, identity))
}

type Identified = Result<(Dataset, Vec<(&'static str, Value)>), ProblemError>;

fn from_file(path: &Path, parameters: Parameters, selection: &Selection) -> Identified {
    let Parameters { label, ignore, header, fingerprint, .. } = parameters;
    let file = DataFile { path: path.to_owned(), label, ignore, header };
    let is_stream = path == Path::new("-") || (path.exists() && !path.is_file() && !path.is_dir());
    if is_stream && (fingerprint.is_some() || selection.only_node.is_some()) {
        let cause = "the data has to be read a second time, which a pipe does not allow: save it as a file";
        return Err(FileError::unusable(&file.name(), cause).into());
    }
    let data = Dataset::load(&file, selection)?;
    if fingerprint.is_some_and(|expected| expected != data.fingerprint) {
        return Err(ProblemError::DataChanged(file.name()));
    }
    // An audit may run in another folder.
    let absolute = std::path::absolute(path).ok().filter(|_| path != Path::new("-"));
    let found_at = absolute.as_deref().unwrap_or(path).to_string_lossy();
    let mut identity = vec![("data", json!(found_at)), ("fingerprint", json!(data.fingerprint))];
    identity.extend(["seed", "features", "classes"].map(|unused| (unused, Value::Null)));
    Ok((data, identity))
}

fn from_seed(parameters: &Parameters, selection: &Selection) -> Identified {
    require(parameters.label.is_none() && parameters.ignore.is_empty(), || {
        "a column can be chosen only in a data file: name one as well".into()
    })?;
    let rows = parameters.rows.unwrap_or(parameters.nodes.saturating_mul(20).max(2400));
    let (features, classes) = (parameters.features.unwrap_or(10), parameters.classes.unwrap_or(3));
    let data = Dataset::load(&Generated::new(rows, features, classes, parameters.seed)?, selection)?;
    Ok((data, vec![("rows", json!(rows)), ("features", json!(features)), ("classes", json!(classes))]))
}
