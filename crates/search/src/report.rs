//! What a search found.

use std::time::Duration;

use asyspa_claims::{Form, Verdict};
use serde::Serialize;

use crate::Witness;
use crate::space::Aim;

/// What a search found. It serializes as the JSON report.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The version of the report's format.
    pub format: u32,
    /// The claim's id.
    pub claim: &'static str,
    /// The form searched against.
    pub form: Form,
    /// Whether `case` violates it.
    pub found: bool,
    /// The seed of the search.
    pub seed: u64,
    /// How long it took.
    pub seconds: f64,
    /// What it looked at.
    pub covered: Coverage,
    /// The counterexample, or else the tightest case. `None` when there was no time for any case.
    pub case: Option<Witness>,
}

/// What a search looked at.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Coverage {
    /// The kind of cases, in words.
    pub space: String,
    /// How many cases that meet the hypotheses were scored, repeats included.
    pub cases: u64,
    /// On how many of them the verdict was neither `vacuous` nor `unknown`.
    pub informative: u64,
    /// How many climbs were begun.
    pub starts: u64,
    /// How many cases a fast score took for violations, and the checker did not.
    pub unconfirmed: u64,
}

impl Report {
    pub(crate) fn new(aim: Aim, seed: u64, took: Duration, covered: Coverage, case: Option<Witness>) -> Self {
        let found = case.as_ref().is_some_and(|case| case.claim.verdict == Verdict::Violated);
        Self {
            format: 1,
            claim: aim.id,
            form: aim.form,
            found,
            seed,
            seconds: took.as_secs_f64(),
            covered,
            case,
        }
    }
}
