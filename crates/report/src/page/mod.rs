//! The report as one HTML file.

mod audit;
mod claims;
mod findings;
mod html;
mod mathml;
mod method;
mod sections;

use std::fmt::Write as _;

use asyspa_claims::{Claim, Finding, Form, Severity, Verdict};
use asyspa_log::{EventLog, LogError, Schedule};
use asyspa_model::Figure;

use crate::diagram::{self, EventsByTime};
use html::{Stops, text};
use sections::Table;

/// The most bytes of a page. Each section has its own limit, and the diagram takes what is left.
const BYTES: usize = 1_950_000;

const STYLE: &str = include_str!("style.css");
const DIAGRAM: &str = include_str!("diagram.html");
const SCRIPT: &str = concat!("\"use strict\";\n", include_str!("draw.js"), include_str!("diagram.js"));
/// Forbids the page every request, whatever text a log puts into it.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

/// What `report.html` shows: one file under 2 MB that needs no network. Sections that are given
/// nothing are left out.
///
/// ```
/// let page = asyspa_report::Page::new("1000 steps on 4 nodes", "The gap fell to 0.002.")
///     .facts("The run", [("order", "cyclic"), ("α", "0.75")]);
/// assert!(page.html().unwrap().contains("<h1>The gap fell to 0.002.</h1>"));
/// ```
#[derive(Debug, Default)]
#[must_use]
pub struct Page<'a> {
    subject: String,
    headline: String,
    remarks: Vec<String>,
    findings: &'a [Finding],
    claims: Vec<(String, &'a [Claim])>,
    tables: Vec<Table>,
    pub(crate) figures: Vec<&'a Figure>,
    notes: &'a [String],
    run: Option<(&'a EventLog, &'a Schedule)>,
}

impl<'a> Page<'a> {
    /// A page about `subject`, which opens with the outcome in one sentence.
    pub fn new(subject: impl Into<String>, headline: impl Into<String>) -> Self {
        Self { subject: subject.into(), headline: headline.into(), ..Self::default() }
    }

    /// Adds a sentence below the headline.
    pub fn remark(mut self, sentence: impl Into<String>) -> Self {
        self.remarks.push(sentence.into());
        self
    }

    /// Adds claims, each with its formula. `heading` tells the runs of a sweep apart, and may be empty.
    pub fn claims(mut self, heading: impl Into<String>, claims: &'a [Claim]) -> Self {
        self.claims.push((heading.into(), claims));
        self
    }

    /// Adds a table of names and values.
    pub fn facts(
        mut self,
        heading: &str,
        rows: impl IntoIterator<Item = (impl ToString, impl ToString)>,
    ) -> Self {
        let rows = rows.into_iter().map(|(name, value)| vec![name.to_string(), value.to_string()]).collect();
        self.tables.push(Table { heading: heading.to_owned(), columns: Vec::new(), rows });
        self
    }

    /// Adds plots.
    pub fn figures(mut self, figures: impl IntoIterator<Item = &'a Figure>) -> Self {
        self.figures.extend(figures);
        self
    }

    /// The page. It fails only if the vectors of a log cannot be read back.
    pub fn html(&self) -> Result<String, LogError> {
        let mut stops = Stops::new(self.run.map_or(0, |(log, _)| log.events().len()));
        let by_time = self.run.map(|(log, schedule)| EventsByTime::new(log, schedule));
        let findings = by_time.as_ref().map(|by_time| findings::section(self.findings, by_time, &mut stops));
        let mut sections = [
            ("findings", "Findings", findings.transpose()?.unwrap_or_default()),
            ("diagram", "Space-time diagram", String::new()),
            ("plots", "Plots", sections::figures(&self.figures)),
            ("claims", "The paper's claims", claims::section(&self.claims, &mut stops)),
            ("measured", "What was measured", sections::tables(&self.tables)),
            ("notes", "Notes", sections::notes(self.notes)),
        ];
        let mut script = String::new();
        if let Some(by_time) = &by_time {
            let used = self.document(&sections, SCRIPT).len() + DIAGRAM.len();
            if let Some(data) = diagram::json(by_time, &stops.list, BYTES.saturating_sub(used))? {
                sections[1].2 = DIAGRAM.to_owned();
                script = format!(
                    "<script id=\"diagram-data\" type=\"application/json\">{data}</script>\n<script>\n{SCRIPT}</script>\n"
                );
            }
        }
        Ok(self.document(&sections, &script))
    }

    fn document(&self, sections: &[(&str, &str, String)], script: &str) -> String {
        let (subject, headline, tone) = (text(&self.subject), text(&self.headline), self.tone());
        let remarks: String =
            self.remarks.iter().take(8).map(|remark| format!("<p>{}</p>\n", text(remark))).collect();
        let (mut links, mut body) = (String::new(), String::new());
        for (id, heading, content) in sections.iter().filter(|section| !section.2.is_empty()) {
            let _ = writeln!(links, "<a href=\"#{id}\">{heading}</a>");
            let _ = writeln!(body, "<section id=\"{id}\">\n<h2>{heading}</h2>\n{content}</section>");
        }
        format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>asyspa: {subject}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n\
             <header class=\"{tone}\">\n<p class=\"aside\">{subject}</p>\n<h1>{headline}</h1>\n{remarks}</header>\n\
             <nav>\n{links}</nav>\n<main>\n{body}</main>\n\
             <footer><p class=\"aside\">Written by asyspa {}. The claims are those of arXiv 1808.04118.</p></footer>\n\
             {script}</body>\n</html>\n",
            env!("CARGO_PKG_VERSION")
        )
    }

    /// The colour of the outcome. A page on which no claim was confirmed gets none.
    fn tone(&self) -> &'static str {
        let claims = || self.claims.iter().flat_map(|(_, claims)| *claims);
        let any = |verdict| claims().any(|claim| claim.form == Form::Repaired && claim.verdict == verdict);
        if any(Verdict::Violated) || self.findings.iter().any(|finding| finding.severity == Severity::Error) {
            "error"
        } else if !self.findings.is_empty() {
            "warning"
        } else if any(Verdict::Holds) {
            "good"
        } else {
            "unknown"
        }
    }
}
