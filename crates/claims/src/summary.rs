//! An audit's outcome in plain words.

use asyspa_model::words::{count, list};

use crate::run::Run;
use crate::{Claim, Form, Severity, Verdict};

/// An audit's outcome, and what it rests on.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// Whether there is no error and no repaired claim is violated.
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
}

impl Summary {
    pub(crate) fn of(run: &Run<'_>, claims: &[Claim]) -> Self {
        let errors = run.findings.iter().filter(|finding| finding.severity == Severity::Error).count();
        let warnings = run.findings.len() - errors;
        let violated = |form| {
            let failing =
                claims.iter().filter(move |claim| claim.form == form && claim.verdict == Verdict::Violated);
            failing.map(|claim| claim.id).collect::<Vec<_>>()
        };
        let (printed, repaired) = (violated(Form::Printed), violated(Form::Repaired));
        let tally = format!("{} and {}", count(errors, "error"), count(warnings, "warning"));
        let headline = match run.findings.first() {
            Some(first) if errors > 0 => {
                format!("This run went wrong: {tally}, starting with {}.", first.kind)
            }
            _ if !repaired.is_empty() => format!("This run violates the repaired {}.", list(&repaired)),
            Some(first) => {
                format!("No error found, but {}, starting with {}.", count(warnings, "warning"), first.kind)
            }
            None if printed.is_empty() => "No error found in this run.".to_owned(),
            None => format!(
                "No error found in this run, but it refutes the paper's {} as printed.",
                list(&printed)
            ),
        };
        let checked = run.replay.checked();
        Self {
            passed: errors == 0 && repaired.is_empty(),
            errors,
            warnings,
            headline,
            coverage: coverage(run, &checked),
            checked,
        }
    }
}

fn coverage(run: &Run<'_>, checked: &[&str]) -> String {
    let observed = &run.observed;
    let size = format!(
        "{} and {} on {}",
        count(observed.updates, "update"),
        count(observed.messages, "message"),
        count(observed.nodes, "node")
    );
    if checked.is_empty() {
        return format!(
            "Checked the timing of {size}, but none of their arithmetic: log x, y, z, grad and l for that."
        );
    }
    let logged = run.log.logged();
    let missing = [
        ("y", "weights (log y)"),
        ("z", "z (log z, and x on inits and updates)"),
        (
            "step",
            if run.stepsize.is_none() {
                "steps (give --stepsize)"
            } else {
                "steps (log step, or x and grad)"
            },
        ),
        (
            "grad",
            if logged.grad { "gradients (give --problem)" } else { "gradients (log grad, give --problem)" },
        ),
    ];
    let unchecked: Vec<&str> =
        missing.iter().filter(|(field, _)| !checked.contains(field)).map(|(_, how)| *how).collect();
    let rest =
        if unchecked.is_empty() { String::new() } else { format!(" Not checked: {}.", list(unchecked)) };
    format!("Checked the timing of {size}, and replayed {}.{rest}", list(checked))
}
