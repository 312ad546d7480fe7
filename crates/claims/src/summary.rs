//! An audit's outcome in plain words.

use std::collections::BTreeMap;

use asyspa_model::words::{count, list};

use crate::coverage::Coverage;
use crate::{Claim, Finding, Form, Severity, Verdict};

/// An audit's outcome, and what it rests on.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// Whether there is no error, no repaired claim is violated, and all that was required was checked.
    pub passed: bool,
    /// The number of findings that are errors.
    pub errors: usize,
    /// The number of findings that are warnings.
    pub warnings: usize,
    /// The outcome in one sentence.
    pub headline: String,
    /// What was checked and what was not, so that a pass is never taken for more than it is.
    pub coverage: String,
    /// The logged values that were compared with what the update rule gives.
    pub checked: Vec<&'static str>,
    /// For each of those, the number of updates at which a wrong value would have shown.
    pub checked_updates: BTreeMap<&'static str, u64>,
    /// The variables that were required to be checked, and were not.
    pub unmet_requirements: Vec<String>,
}

impl Summary {
    pub(crate) fn new(
        findings: &[Finding],
        claims: &[Claim],
        coverage: &Coverage<'_>,
        required: &[String],
    ) -> Self {
        let errors = findings.iter().filter(|finding| finding.severity == Severity::Error).count();
        let warnings = findings.len() - errors;
        let violated = |form| {
            let failing =
                claims.iter().filter(move |claim| claim.form == form && claim.verdict == Verdict::Violated);
            failing.map(|claim| claim.id).collect::<Vec<_>>()
        };
        let (printed, repaired) = (violated(Form::Printed), violated(Form::Repaired));
        let tally = format!("{} and {}", count(errors, "error"), count(warnings, "warning"));
        let checked = coverage.checked();
        let unmet_requirements = coverage.unmet(required);
        let headline = match findings.first() {
            _ if findings.iter().any(|finding| finding.is_another_rule) => {
                "This run does not follow AsySPA, which a log without a rule is taken for. It fits another rule.".to_owned()
            }
            Some(first) if errors > 0 => {
                format!("This run went wrong: {tally}, starting with {}.", first.kind)
            }
            _ if !repaired.is_empty() => format!("This run violates the repaired {}.", list(&repaired)),
            _ if !unmet_requirements.is_empty() => {
                format!("The audit fails: it was required to check {}, and could not.", list(&unmet_requirements))
            }
            Some(first) => {
                format!("No error found, but {}, starting with {}.", count(warnings, "warning"), first.kind)
            }
            None if printed.is_empty() => "No error found in this run.".to_owned(),
            None => format!(
                "No error found in this run. It refutes the paper's {} as printed, which is no fault of the run.",
                list(&printed)
            ),
        };
        Self {
            passed: errors == 0 && repaired.is_empty() && unmet_requirements.is_empty(),
            errors,
            warnings,
            headline,
            coverage: coverage.describe(),
            checked: checked.iter().map(|(name, _)| *name).collect(),
            checked_updates: checked.into_iter().collect(),
            unmet_requirements,
        }
    }
}
