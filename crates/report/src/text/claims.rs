//! The verdicts, as a table or in one line.

use anstyle::{AnsiColor, Style};
use asyspa_claims::{Claim, Form, Verdict};
use asyspa_model::words::list;

use super::layout::{BOLD, DIM, Text, place};
use crate::claim_rows::{Row, rows, sharp, sides, statement};

pub(super) fn write_claims(text: &mut Text, claims: &[Claim]) {
    let widths = [22, 15, 16, 16, 0];
    let columns = if sharp(claims).is_some() { 5 } else { 4 };
    let headings = ["Claim", "in the paper", "as printed", "as repaired", "sharp"];
    text.row(headings[..columns].iter().map(|&heading| (BOLD, heading.to_owned())), &widths);
    let mut judged = Vec::new();
    let rows = rows(claims);
    for row in &rows {
        let Row::Statement(forms) = *row else { continue };
        let id = forms[0].id;
        let paper = statement(id).map_or("", |statement| statement.paper);
        let names = [(Style::new(), format!("  {id}")), (DIM, paper.to_owned())];
        let verdicts = forms.iter().map(|claim| (style_of(claim), claim.verdict.to_string()));
        let sharp = sharp(forms).map(|sharp| {
            let sides = sides(sharp).map(|sides| format!(": {sides}")).unwrap_or_default();
            (style(sharp.verdict, Form::Repaired), format!("{}{sides}", sharp.verdict))
        });
        text.row(names.into_iter().chain(verdicts).chain(sharp), &widths);
        judged.extend(forms);
    }
    write_reasons(text, &judged);
    for row in rows {
        if let Row::NotApplicable { ids, reason } = row {
            text.paragraph("- ", &format!("{} are not-applicable: {reason}", list(ids)));
        }
    }
}

/// How many statements have each verdict as repaired, with the violated ones by name.
pub(super) fn tally(claims: &[Claim]) -> String {
    let with =
        |verdict| claims.iter().filter(move |claim| claim.form == Form::Repaired && claim.verdict == verdict);
    let violated = Some(list(with(Verdict::Violated).map(|claim| claim.id))).filter(|ids| !ids.is_empty());
    let others =
        [Verdict::Holds, Verdict::Consistent, Verdict::Vacuous, Verdict::NotApplicable, Verdict::Unknown];
    let counts =
        others.map(|verdict| (with(verdict).count(), verdict)).into_iter().filter(|&(count, _)| count > 0);
    let counts = counts.map(|(count, verdict)| match verdict {
        Verdict::Holds if count > 1 => format!("{count} hold"),
        _ => format!("{count} {verdict}"),
    });
    violated.map(|ids| format!("{ids} violated")).into_iter().chain(counts).collect::<Vec<_>>().join(", ")
}

/// One line for each reason, naming all the claims that share it.
fn write_reasons(text: &mut Text, claims: &[&Claim]) {
    let mut reasons: Vec<(&Claim, Vec<&str>)> = Vec::new();
    for &claim in claims.iter().filter(|claim| is_explained(claim)) {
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

pub(super) fn is_explained(claim: &Claim) -> bool {
    matches!(claim.verdict, Verdict::Violated | Verdict::NotApplicable | Verdict::Unknown)
}

pub(super) fn style_of(claim: &Claim) -> Style {
    style(claim.verdict, claim.form)
}

/// A printed claim that fails is the paper's fault, so it is not shown as the run's.
fn style(verdict: Verdict, form: Form) -> Style {
    match (verdict, form) {
        (Verdict::Holds | Verdict::Consistent, _) => AnsiColor::Green.on_default(),
        (Verdict::Violated, Form::Printed) => AnsiColor::Yellow.on_default(),
        (Verdict::Violated, Form::Repaired) => AnsiColor::Red.on_default().bold(),
        _ => DIM,
    }
}
