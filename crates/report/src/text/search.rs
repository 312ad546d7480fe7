//! What a search for a counterexample found.

use anstyle::{AnsiColor, Style};
use asyspa_claims::{Form, Statement};
use asyspa_model::words::{count, digits};
use asyspa_search::{Census, Report};

use super::layout::{BOLD, Text};

/// The outcome of a search against `statement`, its case, and what it covered.
pub fn search(statement: &Statement, report: &Report) -> String {
    let mut text = Text::default();
    headline(&mut text, &format!("{} ({})", statement.id, statement.paper), report.form, report.found);
    text.labelled(BOLD, "Printed   ", statement.printed);
    if report.found || report.form == Form::Repaired {
        text.labelled(BOLD, "Repaired  ", statement.repaired);
    }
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

/// The worst values over every small schedule, beside Lemma 1's bounds.
pub fn census(census: &Census) -> String {
    let mut text = Text::default();
    headline(&mut text, census.claim.unwrap_or("Lemma 1"), census.form, census.found);
    text.paragraph("", &format!("Every schedule on every strongly connected graph, with {}:", census.grid));
    text.blank();
    let widths = [7, 10, 7, 9, 10, 10, 0];
    for (heading, width) in
        ["nodes", "quantity", "worst", "printed", "repaired", "states", "horizon"].iter().zip(widths)
    {
        text.cell(BOLD, heading, width);
    }
    text.blank();
    for worst in &census.worst {
        let plain = |cell: &dyn ToString| (Style::new(), cell.to_string());
        let bound = |bound: u64| {
            if worst.value > bound {
                (AnsiColor::Red.on_default(), format!("{bound} ✗"))
            } else {
                plain(&bound)
            }
        };
        let horizon = worst.horizon.map_or("any length".to_owned(), |ticks| count(ticks as usize, "tick"));
        let (nodes, quantity, value) = (plain(&worst.nodes), plain(&worst.quantity), plain(&worst.value));
        let cells = [
            nodes,
            quantity,
            value,
            bound(worst.printed),
            bound(worst.repaired),
            plain(&worst.states),
            plain(&horizon),
        ];
        cells.iter().zip(widths).for_each(|((style, cell), width)| text.cell(*style, cell, width));
        text.blank();
    }
    if census.worst.iter().any(|worst| worst.horizon.is_some()) {
        text.paragraph("note: ", "A row that ends at a number of ticks met --horizon, --seconds or the limit on states. Longer schedules may be worse.");
    }
    text.finish()
}

fn headline(text: &mut Text, claim: &str, form: Form, found: bool) {
    let (amount, colour) = if found { ("a", AnsiColor::Red) } else { ("no", AnsiColor::Green) };
    text.styled_paragraph(
        colour.on_default().bold(),
        &format!("Found {amount} counterexample to {claim} as {form}."),
    );
    text.blank();
}
