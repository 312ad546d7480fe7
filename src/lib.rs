//! A verification workbench for asynchronous distributed optimization (AsySPA, arXiv 1808.04118).
//!
//! This is the one crate to depend on. Each job has a program in `examples/`:
//!
//! | job | start from | `cargo run --example` |
//! |---|---|---|
//! | Audit a run inside a `#[test]` | [`audit_files`], [`audit`], [`ensure_passed`] | `audit_in_a_test` |
//! | Check gradients against your own objective | [`Objective`], [`Problem::custom`] | `own_objective` |
//! | Property-test your own node | [`generators`] | `own_node` |
//! | Build Ã(k) and Φ(k,t) from a file | [`augmented::AugmentedGraph`] | `matrices` |
//! | Run the subgradient method against its bounds | [`claims::judge_method`] | `subgradient_method` |
//!
//! ```
//! let mut options = asyspa::Options::default();
//! options.rule = Some(asyspa::Rule::built_in("gradient-tracking")?);
//! let audit = asyspa::audit_files(&["examples/gradient-tracking"], &options)?;
//! asyspa::ensure_passed(&audit)?;
//! assert!(audit.summary.checked.contains(&"tracker"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::fmt;
use std::path::Path;

pub use asyspa_augmented as augmented;
pub use asyspa_claims as claims;
pub use asyspa_claims::{Audit, AuditError, Finding, Options, audit};
pub use asyspa_gsm as gsm;
pub use asyspa_log as log;
pub use asyspa_model as model;
pub use asyspa_problems as problems;
pub use asyspa_problems::{Objective, Problem};
pub use asyspa_proofs_checks::generators;
pub use asyspa_report as report;
pub use asyspa_rule::{Rule, RuleError};
pub use asyspa_run as run;
pub use asyspa_search as search;

/// Reads a log from files and folders, and audits it.
pub fn audit_files(paths: &[impl AsRef<Path>], options: &Options) -> Result<Audit, AuditError> {
    let mut reading = log::ReadOptions::default();
    reading.variables = options.rule.iter().flat_map(Rule::variables).cloned().collect();
    audit(&log::read(paths, &reading)?, options)
}

/// Fails, with the report, if the audit did not pass or if it checked no value.
pub fn ensure_passed(audit: &Audit) -> Result<(), NotPassed> {
    let lead = match (audit.summary.passed, audit.summary.checked.is_empty()) {
        (true, false) => return Ok(()),
        (true, true) => "No value was checked: log the rule's variables on each update.\n",
        (false, _) => "",
    };
    Err(NotPassed(format!("{lead}{}", anstream::adapter::strip_str(&report::text::audit(audit)))))
}

/// The report of an audit that did not pass. `Debug` shows it as text too, so that `unwrap` and `?` in a
/// test do.
#[derive(Clone)]
pub struct NotPassed(String);

impl fmt::Display for NotPassed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl fmt::Debug for NotPassed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for NotPassed {}
