//! What a search for a counterexample found.

use anstyle::{AnsiColor, Style};
use asyspa_claims::{Form, Statement};
use asyspa_model::words::{count, digits};
use asyspa_search::{Conjecture, Enumeration, Report};

use super::layout::{BOLD, Text, place};

/// The outcome of a search against `statement`, its case, and what it covered.
pub fn search(statement: &Statement, report: &Report) -> String {
    let mut text = Text::default();
    let claim = format!("{} ({})", statement.id, statement.paper);
    let claim = match report.form_name {
        "sharp" => format!("the sharp form of {claim}"),
        form => format!("{claim} as {form}"),
    };
    let tightened = report.tighten.map(|factor| format!(", tightened by a factor of {factor}"));
    headline(&mut text, &(claim + &tightened.unwrap_or_default()), report.found);
    text.labelled(BOLD, "Printed   ", statement.printed);
    if report.found || report.form == Form::Repaired {
        text.labelled(BOLD, "Repaired  ", statement.repaired);
    }
    if report.found && report.tighten.is_some() {
        text.labelled(
            BOLD,
            "Power     ",
            "The search can refute a bound that is this much tighter. That is no fault of the claim.",
        );
    }
    outcome(text, report)
}

/// The same for a search against the user's own conjecture.
pub fn refutation(conjecture: &Conjecture, report: &Report) -> String {
    let mut text = Text::default();
    headline(&mut text, &conjecture.to_string(), report.found);
    outcome(text, report)
}

fn outcome(mut text: Text, report: &Report) -> String {
    report.power.iter().for_each(|power| text.labelled(BOLD, "Power     ", &power.message));
    if let Some(case) = &report.case {
        let size = format!("{} and {}.", count(case.nodes, "node"), count(case.updates as usize, "update"));
        let lead = if report.found { "Case      " } else { "Tightest  " };
        text.labelled(BOLD, lead, &format!("{size} {}", case.explanation));
        let at = case.claim.tightest.as_ref().and_then(place).map(|place| format!(" at {place}"));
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
pub fn enumeration(enumeration: &Enumeration) -> String {
    let mut text = Text::default();
    headline(
        &mut text,
        &format!("{} as {}", enumeration.claim.unwrap_or("Lemma 1"), enumeration.form),
        enumeration.found,
    );
    text.paragraph(
        "",
        &format!("Every schedule on every strongly connected graph, with {}:", enumeration.grid),
    );
    text.blank();
    let widths = [7, 10, 7, 9, 10, 10, 0];
    for (heading, width) in
        ["nodes", "quantity", "worst", "printed", "repaired", "states", "horizon"].iter().zip(widths)
    {
        text.cell(BOLD, heading, width);
    }
    text.blank();
    for worst in &enumeration.worst {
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
    if enumeration.worst.iter().any(|worst| worst.horizon.is_some()) {
        text.paragraph("note: ", "A row that ends at a number of ticks met --horizon, --seconds or the limit on states. Longer schedules may be worse.");
    }
    text.finish()
}

/// The earlier name of [`enumeration`].
#[deprecated(note = "renamed to `enumeration`")]
pub fn census(census: &Enumeration) -> String {
    enumeration(census)
}

fn headline(text: &mut Text, claim: &str, found: bool) {
    let (amount, colour) = if found { ("a", AnsiColor::Red) } else { ("no", AnsiColor::Green) };
    text.styled_paragraph(colour.on_default().bold(), &format!("Found {amount} counterexample to {claim}."));
    text.blank();
}
