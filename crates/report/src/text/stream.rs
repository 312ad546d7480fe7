//! An audit in one pass, whose findings are printed as they come.

use asyspa_claims::{Finding, StreamAudit};

use super::layout::{BOLD, Text, place};
use super::{measures, write_finding, write_headline};

/// One finding, and an empty line.
pub fn finding(finding: &Finding) -> String {
    let mut text = Text::default();
    write_finding(&mut text, finding, finding.place.node.iter().chain(&finding.peer));
    text.blank();
    text.finish()
}

/// The end of an audit in one pass. Its findings take one line each, with their final counts.
pub fn stream_audit(audit: &StreamAudit) -> String {
    let mut text = Text::default();
    write_headline(&mut text, &audit.summary);
    text.paragraph("", &audit.summary.coverage);
    for finding in &audit.findings {
        let at = place(&finding.place).map(|place| format!(" at {place}")).unwrap_or_default();
        text.paragraph("- ", &format!("{}{at}, {} in all", finding.kind, finding.count));
    }
    text.blank();
    text.labelled(BOLD, "Mixing  ", &measures::observed_rate(audit.contraction.lambda_observed));
    text.blank();
    measures::lemma_one(
        &mut text,
        measures::lemma_one_rows(&audit.observed, &audit.bounds, audit.follows_asyspa),
        &[],
    );
    text.blank();
    text.paragraph("", &format!("One pass leaves out: {}.", audit.left_out.join("; ")));
    audit.notes.iter().for_each(|note| text.paragraph("note: ", note));
    text.finish()
}
