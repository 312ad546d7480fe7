//! The paper's statements, as a list and in full.

use asyspa_claims::Statement;
use asyspa_model::words::list;

use super::layout::{BOLD, Text};

/// One line for each statement: its id, its number in the paper, and whether it is true as printed.
pub fn statement_list(statements: &[&Statement]) -> String {
    let width =
        statements.iter().map(|statement| statement.paper.chars().count()).max().unwrap_or(0).clamp(12, 40);
    let mut text = Text::default();
    text.styled_paragraph(BOLD, &format!("{:20}{:width$}  as printed", "Claim", "in the paper"));
    for statement in statements {
        text.paragraph(&format!("{:20}{:width$}  ", statement.id, statement.paper), statement.status);
    }
    text.finish()
}

/// A statement with its hypotheses, and its printed and repaired forms.
pub fn statement(statement: &Statement) -> String {
    let mut text = Text::default();
    text.styled_paragraph(BOLD, &format!("{}: {} of arXiv 1808.04118", statement.id, statement.paper));
    let aliases = list(statement.aliases);
    let parts = [
        ("Also called", &*aliases),
        ("Status", statement.status),
        ("Hypotheses", statement.hypotheses),
        ("As printed", statement.printed),
        ("As repaired", statement.repaired),
    ];
    for (label, part) in parts.into_iter().filter(|(_, part)| !part.is_empty()) {
        text.paragraph(&format!("  {label:13}"), part);
    }
    text.finish()
}
