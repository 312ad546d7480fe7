//! The audit of a run that has just ended.

use std::path::Path;

use asyspa_claims::Options;
use asyspa_files::Guard;
use asyspa_log::EventLog;
use asyspa_model::Figure;
use asyspa_problems::Problem;
use asyspa_report::{Folder, Page};

/// What the audit has to say on a terminal, and whether the run passed.
pub struct Report {
    pub text: String,
    pub passed: bool,
}

impl Report {
    /// Writes the folder that `audit --out` would, with the plot of the gap. Giving the log's
    /// `problem` saves reading and solving it again.
    pub fn write(
        out: &Path,
        log: &EventLog,
        problem: Option<&Problem>,
        gap: Option<Figure>,
        guard: &Guard,
    ) -> anyhow::Result<Self> {
        let mut options = Options::default();
        options.problem = problem.cloned();
        let audit = asyspa_claims::audit(log, &options)?;
        let mut folder = Folder::new(out, guard);
        folder.add_report(&Page::of_audit(&audit, log).figures(&gap), &audit)?;
        folder.commit()?;
        let text = asyspa_report::text::audit(&audit);
        Ok(Self {
            text: format!("{text}The report is in {}\n", out.join("report.html").display()),
            passed: audit.summary.passed,
        })
    }
}
