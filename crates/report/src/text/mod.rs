//! Reports for a terminal. They hold colour codes, which `anstream` strips where they are not wanted.

mod claims;
mod layout;
pub(crate) mod measures;
pub(crate) mod method;
mod search;
mod stability;
mod statements;
mod stream;

use anstyle::AnsiColor;
use asyspa_claims::{Audit, Claim, Finding, Severity, Summary};

use crate::message::{self, Line};
use claims::{tally, write_claims};
use layout::{Text, place};
pub use method::{method, method_sweep};
#[allow(deprecated, reason = "the released name stays")]
pub use search::census;
pub use search::{enumeration, refutation, search};
pub use stability::stable_steps;
pub use statements::{statement, statement_list};
pub use stream::{finding, stream_audit};

/// An audit on about one screen. A run with an error gets its findings and one line on the theory,
/// and any other run the [`verbose_audit`].
pub fn audit(audit: &Audit) -> String {
    if audit.summary.errors == 0 {
        return verbose_audit(audit);
    }
    with_findings(audit, |text| {
        text.line(&format!("Claims: {}. `audit --verbose` shows them.", tally(&audit.claims)));
    })
}

/// A whole audit: the outcome, the findings, the measures and the verdicts.
pub fn verbose_audit(audit: &Audit) -> String {
    with_findings(audit, |text| {
        measures::write(text, audit);
        text.blank();
        write_claims(text, &audit.claims);
    })
}

/// The outcome and the findings, then the `theory`, then the notes.
fn with_findings(audit: &Audit, theory: impl FnOnce(&mut Text)) -> String {
    let mut text = Text::default();
    let summary = &audit.summary;
    write_headline(&mut text, summary);
    audit.certificate.iter().for_each(|certificate| text.paragraph("", &certificate.sentence()));
    text.paragraph("", &summary.coverage);
    if !audit.findings.is_empty() {
        text.blank();
    }
    for finding in &audit.findings {
        write_finding(&mut text, finding, audit.assumptions.components.iter().flatten());
    }
    text.blank();
    theory(&mut text);
    audit.notes.iter().for_each(|note| text.paragraph("note: ", note));
    text.finish()
}

fn write_headline(text: &mut Text, summary: &Summary) {
    let colour = match (summary.passed, summary.warnings) {
        (false, _) => AnsiColor::Red,
        (true, 0) => AnsiColor::Green,
        (true, _) => AnsiColor::Yellow,
    };
    text.styled_paragraph(colour.on_default().bold(), &summary.headline);
}

/// A table of verdicts, with the reason for each that is not a plain yes.
pub fn claims(claims: &[Claim]) -> String {
    let mut text = Text::default();
    write_claims(&mut text, claims);
    text.finish()
}

fn write_finding<'a>(text: &mut Text, finding: &Finding, names: impl IntoIterator<Item = &'a String>) {
    let (severity, colour) = match finding.severity {
        Severity::Error => ("error", AnsiColor::Red),
        _ => ("warning", AnsiColor::Yellow),
    };
    text.cell(colour.on_default().bold(), &format!("{severity}: {}", finding.kind), 0);
    let place = place(&finding.place).map(|place| format!(" at {place}")).unwrap_or_default();
    let repeats = if finding.count > 1 { format!(" ({} times)", finding.count) } else { String::new() };
    text.line(&format!("{place}{repeats}"));
    for line in message::lines(&finding.message, names) {
        match line {
            Line::Prose(prose) => text.paragraph("  ", &prose),
            Line::Displayed(displayed) => text.line(&format!("  {displayed}")),
        }
    }
}
