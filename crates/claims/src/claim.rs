//! A statement of the paper, and how a run stands against it.

use std::fmt;

use serde::Serialize;

use crate::Place;

/// A statement of the paper, as printed and as repaired.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Statement {
    /// Its name here, such as `activation-window`.
    pub id: &'static str,
    /// Its number in arXiv 1808.04118, such as `Lemma 1(a)`.
    pub paper: &'static str,
    /// Other names that it is known by: LaTeX labels and other numberings.
    pub aliases: &'static [&'static str],
    /// What it assumes.
    pub hypotheses: &'static str,
    /// What the paper says, in plain Unicode.
    pub printed: &'static str,
    /// What is true.
    pub repaired: &'static str,
    /// Whether it is true as printed, in a few words.
    pub status: &'static str,
}

/// Which form of a [`Statement`] was checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Form {
    /// As the paper has it.
    Printed,
    /// As it is true.
    Repaired,
}

/// How a run stands against a statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Verdict {
    /// Checked, and the bound says something about this run.
    Holds,
    /// True only because the bound is no better than the trivial one.
    Vacuous,
    /// False on this run.
    Violated,
    /// An asymptotic claim that the run's trend agrees with.
    Consistent,
    /// A hypothesis fails.
    NotApplicable,
    /// The run does not show enough to tell.
    Unknown,
}

/// The result of checking one form of one statement on one run.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Claim {
    /// The statement's id.
    pub id: &'static str,
    /// The form checked.
    pub form: Form,
    /// The outcome.
    pub verdict: Verdict,
    /// The measured side, where it was tightest.
    #[serde(serialize_with = "whole_if_possible")]
    pub observed: Option<f64>,
    /// The bound there; `None` also when no `f64` holds it.
    #[serde(serialize_with = "whole_if_possible")]
    pub bound: Option<f64>,
    /// The base-10 logarithm of the bound, for bounds that are computed in logarithms.
    pub log10_bound: Option<f64>,
    /// The room left between the two: negative when the claim is violated.
    #[serde(serialize_with = "whole_if_possible")]
    pub slack: Option<f64>,
    /// Where it was tightest.
    pub tightest: Option<Place>,
    /// The reason in a sentence: the numbers, the failed hypothesis, or what to log.
    pub message: String,
    /// The bound that this run's own schedule gives for the same quantity, where there is one. Both
    /// forms of a statement carry the same.
    pub sharp: Option<Sharp>,
    /// Further figures, which differ from claim to claim.
    #[serde(flatten)]
    pub details: serde_json::Map<String, serde_json::Value>,
}

/// How a run stands against a bound that is sharper than the paper's, and proved in `docs/theory/bounds.md`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Sharp {
    /// The bound's name, such as `D(w − 1)` or `block certificate`.
    pub name: &'static str,
    /// The outcome.
    pub verdict: Verdict,
    /// The measured side, where it was tightest.
    #[serde(serialize_with = "whole_if_possible")]
    pub observed: Option<f64>,
    /// The bound there, which for a floor is a lower one; `None` also when no `f64` holds it.
    #[serde(serialize_with = "whole_if_possible")]
    pub bound: Option<f64>,
    /// Where it was tightest.
    pub tightest: Option<Place>,
    /// The reason in a sentence: the numbers, the failed hypothesis, or what to log.
    pub message: String,
}

impl Claim {
    /// A claim with no figures yet.
    pub(crate) fn new(
        statement: &Statement,
        form: Form,
        verdict: Verdict,
        message: impl Into<String>,
    ) -> Self {
        Self { id: statement.id, form, ..Self::conjecture(verdict, message) }
    }

    /// A verdict on a statement that is not the paper's, with no figures yet. Its id is `conjecture`.
    pub fn conjecture(verdict: Verdict, message: impl Into<String>) -> Self {
        Self {
            id: "conjecture",
            form: Form::Printed,
            verdict,
            observed: None,
            bound: None,
            log10_bound: None,
            slack: None,
            tightest: None,
            message: message.into(),
            sharp: None,
            details: serde_json::Map::new(),
        }
    }

    /// Records the two sides of `observed ≤ bound`.
    pub(crate) fn below(mut self, observed: f64, bound: f64) -> Self {
        self.observed = Some(observed);
        self.bound = Some(bound).filter(|bound| bound.is_finite());
        self.slack = self.bound.map(|bound| bound - observed);
        self
    }

    /// Records the two sides of `observed ≤ 10^log10_bound`.
    pub(crate) fn below_log10(mut self, observed: f64, log10_bound: f64) -> Self {
        self.log10_bound = Some(log10_bound);
        self.below(observed, 10f64.powf(log10_bound))
    }

    /// Records where it was tightest.
    pub(crate) fn at(mut self, place: Place) -> Self {
        self.tightest = Some(place);
        self
    }

    /// Adds a sentence to the message.
    pub(crate) fn adding(mut self, sentence: &str) -> Self {
        self.message = format!("{} {sentence}", self.message);
        self
    }

    /// Adds a figure of this claim's own to the JSON.
    pub(crate) fn with(mut self, key: &str, value: impl Serialize) -> Self {
        self.details.insert(key.to_owned(), serde_json::to_value(value).unwrap_or_default());
        self
    }
}

/// Counts stay integers in JSON.
fn whole_if_possible<S: serde::Serializer>(value: &Option<f64>, serializer: S) -> Result<S::Ok, S::Error> {
    match *value {
        Some(value) if value.fract() == 0.0 && value.abs() < 9e15 => serializer.serialize_i64(value as i64),
        other => other.serialize(serializer),
    }
}

impl fmt::Display for Form {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}
