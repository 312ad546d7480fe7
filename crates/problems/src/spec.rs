//! A problem as data: what a log's `meta.problem` and a problem file hold.

use std::path::Path;

use asyspa_files::FileError;
use asyspa_model::{Rational, Scalar};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::error::require;
use crate::registry::{self, Size};
use crate::{Objective, ProblemError};

const FORMAT: u32 = 1;
/// The most numbers, nodes × dimension, that a default instance may hold.
const MOST_GENERATED: usize = 20_000_000;

/// The description of a problem, such as `{"kind": "quadratic", "centers": [[0, 1], [2, 3]]}`.
///
/// Summand i belongs to the i-th node in natural order. [`crate::Problem::new`] checks the values.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(expecting = "a table such as {\"kind\": \"quadratic\", \"centers\": [[0, 1], [2, 3]]}")]
pub struct ProblemSpec {
    #[serde(default = "first_format")]
    format: u32,
    kind: String,
    #[serde(default = "unscaled")]
    scale: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    start: Option<Vec<f64>>,
    #[serde(flatten)]
    parameters: Map<String, Value>,
}

fn first_format() -> u32 {
    1
}

fn unscaled() -> f64 {
    1.0
}

impl ProblemSpec {
    /// A description with no parameters yet; add them with [`Self::with`].
    pub fn new(kind: &str) -> Self {
        Self { format: FORMAT, kind: kind.to_owned(), scale: 1.0, start: None, parameters: Map::new() }
    }

    /// The default instance of a kind: the nodes' optima differ, and the origin is far from optimal.
    pub fn generate(kind: &str, nodes: usize, dimension: usize, seed: u64) -> Result<Self, ProblemError> {
        let kind = registry::find(kind)?;
        require(nodes > 0 && dimension > 0, || "a problem needs at least one node and one dimension".into())?;
        require(nodes.saturating_mul(dimension) <= MOST_GENERATED, || {
            format!("nodes × dimension may be at most {MOST_GENERATED}, and is {nodes} × {dimension}")
        })?;
        let parameters = (kind.generate)(Size { nodes, dimension, seed })?;
        Ok(Self { parameters: serde_json::from_value(parameters).map_err(invalid)?, ..Self::new(kind.name) })
    }

    /// Reads a description in JSON or TOML.
    pub fn parse(text: &str) -> Result<Self, ProblemError> {
        if text.trim_start().starts_with('{') {
            serde_json::from_str(text).map_err(invalid)
        } else {
            toml::from_str(text).map_err(invalid)
        }
    }

    /// Reads a problem file in JSON or TOML. A relative `data` path starts from the file's folder.
    pub fn read(path: &Path) -> Result<Self, ProblemError> {
        let (text, _) = asyspa_files::read_text(path)?;
        let blame = |error: ProblemError| FileError::unusable(&path.display().to_string(), error.to_string());
        let spec = Self::parse(&text).map_err(blame)?;
        let data = spec.data().zip(path.parent()).map(|(data, folder)| folder.join(data));
        Ok(data.into_iter().fold(spec, |spec, data| spec.with("data", data.to_string_lossy())))
    }

    /// Reads a log's `meta.problem`.
    pub fn from_json(value: &Value) -> Result<Self, ProblemError> {
        Self::deserialize(value).map_err(invalid)
    }

    /// What goes in a log's `meta.problem`.
    pub fn to_json(&self) -> Value {
        serde_json::json!(self)
    }

    /// The name of its kind.
    pub fn kind(&self) -> &str {
        &self.kind
    }

    /// The factor on every f_i.
    pub fn scale(&self) -> f64 {
        self.scale
    }

    /// The data file that it names, if any.
    pub fn data(&self) -> Option<&Path> {
        self.parameters.get("data")?.as_str().map(Path::new)
    }

    /// Multiplies every f_i by `factor`, on top of any scale so far.
    #[must_use]
    pub fn scaled(mut self, factor: f64) -> Self {
        self.scale *= factor;
        self
    }

    /// The same parameters for another kind, such as `svm` on the data set of a `logistic`.
    #[must_use]
    pub fn of_kind(self, kind: &str) -> Self {
        Self { kind: kind.to_owned(), ..self }
    }

    /// Sets the starting point.
    #[must_use]
    pub fn starting_at(mut self, start: Vec<f64>) -> Self {
        self.start = Some(start);
        self
    }

    /// Sets a parameter of its kind, such as `theta` of `power` or `data` of `logistic`.
    /// `None` restores its default.
    #[must_use]
    pub fn with(mut self, name: &str, value: impl Into<Value>) -> Self {
        match value.into() {
            Value::Null => self.parameters.shift_remove(name),
            value => self.parameters.insert(name.to_owned(), value),
        };
        self
    }

    /// The objective over exact rationals; each number is the decimal that it prints as.
    pub fn exact(&self) -> Result<Box<dyn Objective<Rational>>, ProblemError> {
        self.check()?;
        let build = registry::find(&self.kind)?.build_exactly;
        let build = build.ok_or_else(|| invalid(format!("`{}` has no exact rational form", self.kind)))?;
        Ok(Box::new(Scaled { scale: Rational::of(self.scale), inner: build(self)? }))
    }

    pub(crate) fn start(&self) -> Option<&[f64]> {
        self.start.as_deref()
    }

    /// Checks what all kinds share.
    pub(crate) fn check(&self) -> Result<(), ProblemError> {
        let Self { format, scale, .. } = *self;
        require(format == FORMAT, || {
            format!("the problem has format {format}, and this release reads {FORMAT}")
        })?;
        require(scale > 0.0 && scale.is_finite(), || {
            format!("`scale` must be above 0 and finite, not {scale}")
        })
    }

    /// The parameters, as its kind declares them.
    pub(crate) fn parameters<P: DeserializeOwned>(&self) -> Result<P, ProblemError> {
        P::deserialize(&self.parameters).map_err(|error| invalid(format!("problem `{}`: {error}", self.kind)))
    }
}

fn invalid(cause: impl ToString) -> ProblemError {
    ProblemError::Invalid(cause.to_string().trim_end().to_owned())
}

struct Scaled {
    scale: Rational,
    inner: Box<dyn Objective<Rational>>,
}

impl Objective<Rational> for Scaled {
    fn nodes(&self) -> usize {
        self.inner.nodes()
    }

    fn dimension(&self) -> usize {
        self.inner.dimension()
    }

    fn value(&self, node: usize, x: &[Rational]) -> Rational {
        self.inner.value(node, x) * &self.scale
    }

    fn subgradient(&self, node: usize, x: &[Rational], gradient: &mut [Rational]) {
        self.inner.subgradient(node, x, gradient);
        gradient.iter_mut().for_each(|entry| *entry *= &self.scale);
    }
}
