//! The page's tables, plots and notes, each within its own limit of bytes.

use asyspa_model::Figure;

use super::html::{text, within};
use crate::folder::file_stems;
use crate::plot;

const TABLE_BYTES: usize = 100_000;
const FIGURE_BYTES: usize = 850_000;
const NOTE_BYTES: usize = 20_000;
/// Longer tables start folded.
const OPEN_ROWS: usize = 16;

/// A table of text. The first cell of a row names it.
#[derive(Debug)]
pub(super) struct Table {
    pub(super) heading: String,
    pub(super) columns: Vec<&'static str>,
    pub(super) rows: Vec<Vec<String>>,
}

pub(super) fn tables(tables: &[Table]) -> String {
    let cells = |tag: &str, cell: &str| format!("<{tag}>{}</{tag}>", text(cell));
    let table = |table: &Table| {
        let header: String = table.columns.iter().map(|column| cells("th", column)).collect();
        let row = |row: &Vec<String>| {
            format!("<tr>{}</tr>\n", row.iter().map(|cell| cells("td", cell)).collect::<String>())
        };
        let (rows, rest) = within(TABLE_BYTES / 2, table.rows.iter().map(row), "rows are in report.json");
        format!(
            "<details{}>\n<summary>{}</summary>\n<div class=\"scroll\"><table>\n<tr>{header}</tr>\n{rows}</table></div>\n\
             {rest}</details>\n",
            if table.rows.len() <= OPEN_ROWS { " open" } else { "" },
            text(&table.heading)
        )
    };
    let (html, rest) = within(TABLE_BYTES, tables.iter().map(table), "tables are in report.json");
    html + &rest
}

pub(super) fn figures(figures: &[&Figure]) -> String {
    let figure = |(figure, stem): (&&Figure, String)| {
        format!(
            "<figure>\n{}<figcaption class=\"aside\">{stem}.svg, {stem}.csv</figcaption>\n</figure>\n",
            plot::svg(figure)
        )
    };
    let all = figures.iter().zip(file_stems(figures)).map(figure);
    let (html, rest) = within(FIGURE_BYTES, all, "are SVG files beside this page");
    if figures.is_empty() { html } else { format!("<div class=\"plots\">\n{html}</div>\n{rest}") }
}

pub(super) fn notes(notes: &[String]) -> String {
    let (html, rest) =
        within(NOTE_BYTES, notes.iter().map(|note| format!("<p>{}</p>\n", text(note))), "are in report.json");
    html + &rest
}
