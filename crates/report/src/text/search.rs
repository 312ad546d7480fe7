//! What a search for a counterexample found.

use anstyle::AnsiColor;
use asyspa_claims::{Form, Statement};
use asyspa_model::words::{count, digits};
use asyspa_search::Report;

use super::layout::{BOLD, Text};

/// The outcome of a search against `statement`, its case, and what it covered.
pub fn search(statement: &Statement, report: &Report) -> String {
    let mut text = Text::default();
    headline(&mut text, statement, report.form, report.found);
    if let Some(case) = &report.case {
        let size = format!("{} and {}.", count(case.nodes, "node"), count(case.updates as usize, "update"));
        let lead = if report.found { "Case      " } else { "Tightest  " };
        text.labelled(BOLD, lead, &format!("{size} {}", case.explanation));
        let at = case.claim.tightest.as_ref().and_then(super::place).map(|place| format!(" at {place}"));
        let verdict = format!("{}{}: {}", case.claim.verdict, at.unwrap_or_default(), case.claim.message);
        text.labelled(BOLD, "Verdict   ", &verdict);
    }
    let covered = &report.covered;
    let silent = match covered.cases - covered.informative {
        0 => String::new(),
        silent => format!(" On {silent} of them the verdict was vacuous or unknown."),
    };
    let coverage = format!(
        "{} from {} in {} s, among {}.{silent}",
        count(covered.cases as usize, "case"),
        count(covered.starts as usize, "start"),
        digits(report.seconds, 3),
        covered.space
    );
    text.labelled(BOLD, "Covered   ", &coverage);
    text.finish()
}

fn headline(text: &mut Text, statement: &Statement, form: Form, found: bool) {
    let (opening, colour) = if found {
        ("Found a counterexample", AnsiColor::Red)
    } else {
        ("Found no counterexample", AnsiColor::Green)
    };
    let headline = format!("{opening} to {} ({}) as {form}.", statement.id, statement.paper);
    text.styled_paragraph(colour.on_default().bold(), &headline);
    text.blank();
    text.labelled(BOLD, "Printed   ", statement.printed);
    if found || form == Form::Repaired {
        text.labelled(BOLD, "Repaired  ", statement.repaired);
    }
}
