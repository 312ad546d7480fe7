//! Reports for a terminal. They hold colour codes, which `anstream` strips where they are not wanted.

mod layout;
pub(crate) mod measures;
pub(crate) mod method;
mod search;
mod statements;

use anstyle::AnsiColor;
use asyspa_claims::{Audit, Claim, Finding, Form, Place, Severity, Verdict};
use asyspa_model::words::list;

use layout::{BOLD, DIM, Text};
pub use method::{method, method_sweep};
pub use search::{census, search};
pub use statements::{statement, statement_list};

/// An audit on about one screen: the outcome, the findings, the measures and the verdicts.
pub fn audit(audit: &Audit) -> String {
    let mut text = Text::default();
    let summary = &audit.summary;
    let colour = match (summary.passed, summary.warnings) {
        (false, _) => AnsiColor::Red,
        (true, 0) => AnsiColor::Green,
        (true, _) => AnsiColor::Yellow,
    };
    text.styled_paragraph(colour.on_default().bold(), &summary.headline);
    text.paragraph("", &summary.coverage);
    if !audit.findings.is_empty() {
        text.blank();
    }
    audit.findings.iter().for_each(|finding| write_finding(&mut text, finding));
    text.blank();
    measures::write(&mut text, audit);
    text.blank();
    write_claims(&mut text, &audit.claims);
    audit.notes.iter().for_each(|note| text.paragraph("note: ", note));
    text.finish()
}

/// A table of verdicts, with the reason for each that is not a plain yes.
pub fn claims(claims: &[Claim]) -> String {
    let mut text = Text::default();
    write_claims(&mut text, claims);
    text.finish()
}

fn write_finding(text: &mut Text, finding: &Finding) {
    let (severity, colour) = match finding.severity {
        Severity::Error => ("error", AnsiColor::Red),
        _ => ("warning", AnsiColor::Yellow),
    };
    text.cell(colour.on_default().bold(), &format!("{severity}: {}", finding.kind), 0);
    let place = place(&finding.place).map(|place| format!(" at {place}")).unwrap_or_default();
    let repeats = if finding.count > 1 { format!(" ({} times)", finding.count) } else { String::new() };
    text.line(&format!("{place}{repeats}"));
    text.paragraph("  ", &finding.message);
}

fn write_claims(text: &mut Text, claims: &[Claim]) {
    for (heading, width) in [("Claim", 22), ("in the paper", 15), ("as printed", 16), ("as repaired", 0)] {
        text.cell(BOLD, heading, width);
    }
    text.blank();
    for forms in claims.chunk_by(|a, b| a.id == b.id) {
        let statement = asyspa_claims::statements().find(|statement| statement.id == forms[0].id);
        text.cell(anstyle::Style::new(), &format!("  {}", forms[0].id), 22);
        text.cell(DIM, statement.map_or("", |statement| statement.paper), 15);
        for (claim, width) in forms.iter().zip([16, 0]) {
            text.cell(style_of(claim), &claim.verdict.to_string(), width);
        }
        text.blank();
    }
    write_reasons(text, claims);
}

/// One line for each reason, naming all the claims that share it.
fn write_reasons(text: &mut Text, claims: &[Claim]) {
    let mut reasons: Vec<(&Claim, Vec<&str>)> = Vec::new();
    for claim in claims.iter().filter(|claim| is_explained(claim)) {
        match reasons.iter_mut().find(|(first, _)| first.message == claim.message) {
            Some((_, ids)) if ids.contains(&claim.id) => {}
            Some((_, ids)) => ids.push(claim.id),
            None => reasons.push((claim, vec![claim.id])),
        }
    }
    for (claim, ids) in reasons {
        let shared = claims
            .iter()
            .any(|other| other.id == claim.id && other.form != claim.form && other.message == claim.message);
        let form = if shared { String::new() } else { format!(" as {}", claim.form) };
        let at = claim.tightest.as_ref().filter(|_| claim.verdict == Verdict::Violated).and_then(place);
        let at = at.map(|place| format!(", at {place}")).unwrap_or_default();
        text.paragraph("- ", &format!("{}{form}{at}: {}", list(ids), claim.message));
    }
}

fn is_explained(claim: &Claim) -> bool {
    matches!(claim.verdict, Verdict::Violated | Verdict::NotApplicable | Verdict::Unknown)
}

/// A printed claim that fails is the paper's fault, so it is not shown as the run's.
fn style_of(claim: &Claim) -> anstyle::Style {
    match (claim.verdict, claim.form) {
        (Verdict::Holds | Verdict::Consistent, _) => AnsiColor::Green.on_default(),
        (Verdict::Violated, Form::Printed) => AnsiColor::Yellow.on_default(),
        (Verdict::Violated, Form::Repaired) => AnsiColor::Red.on_default().bold(),
        _ => DIM,
    }
}

fn place(place: &Place) -> Option<String> {
    match (&place.file, place.line) {
        (Some(file), Some(line)) => Some(format!("{file}:{line}")),
        _ => place.k.map(|k| format!("k = {k}")),
    }
}
