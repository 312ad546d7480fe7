//! The HTML of each section, each within its own limit of bytes.

use asyspa_claims::{Claim, Finding, Form, Place, Severity, Statement, Verdict, statements};
use asyspa_model::Figure;

use crate::diagram::Stop;
use crate::folder::file_stems;
use crate::plot;
use crate::svg::{markup, shortened};

const FINDING_BYTES: usize = 120_000;
const CLAIM_BYTES: usize = 200_000;
const TABLE_BYTES: usize = 100_000;
const FIGURE_BYTES: usize = 900_000;
const NOTE_BYTES: usize = 20_000;
/// Longer tables start folded.
const OPEN_ROWS: usize = 16;

/// Any text as HTML, cut to a length that no sentence of ours reaches.
pub(super) fn text(text: &str) -> String {
    markup(&shortened(text, 1500))
}

/// As many of `items` as fit in `bytes`, and a remark if that is not all.
fn within(bytes: usize, mut items: impl ExactSizeIterator<Item = String>, rest: &str) -> (String, String) {
    let mut html = String::new();
    while let Some(item) = items.next() {
        if html.len() + item.len() > bytes {
            return (html, format!("<p class=\"aside\">{} more {rest}.</p>\n", items.len() + 1));
        }
        html += &item;
    }
    (html, String::new())
}

/// The places that the page links to in its diagram.
pub(super) struct Stops {
    events: usize,
    pub(super) list: Vec<Stop>,
}

impl Stops {
    /// No places yet, in a log of so many `events`.
    pub(super) fn new(events: usize) -> Self {
        Self { events, list: Vec::new() }
    }

    /// `place` in words, with a link to the diagram if it is an event.
    fn link(&mut self, place: &Place, label: &str, tone: &'static str) -> String {
        let node = place.node.as_ref().map(|node| format!("node {}", shortened(node, 40)));
        let source = place
            .file
            .as_ref()
            .zip(place.line)
            .map(|(file, line)| format!("{}:{line}", shortened(file, 100)));
        let words: Vec<_> =
            [node.clone(), place.k.map(|k| format!("k = {k}")), source].into_iter().flatten().collect();
        let words = text(&words.join(", "));
        let Some(event) = place.event.filter(|&event| event < self.events) else { return words };
        let label = node.map_or(label.to_owned(), |node| format!("{label}, {node}"));
        self.list.push(Stop { label, tone, event });
        format!("{words} <a class=\"jump\" href=\"#place-{}\">show in the diagram</a>", self.list.len() - 1)
    }
}

pub(super) fn findings(findings: &[Finding], stops: &mut Stops) -> String {
    let card = |finding: &Finding| {
        let Finding { kind, count, .. } = finding;
        let severity = if finding.severity == Severity::Error { "error" } else { "warning" };
        let times =
            if *count > 1 { format!(" <span class=\"aside\">{count} times</span>") } else { String::new() };
        format!(
            "<article class=\"finding {severity}\">\n<h3><span class=\"badge\">{severity}</span> {kind}{times}</h3>\n\
             <p>{}</p>\n<p class=\"aside\">{}</p>\n</article>\n",
            text(&finding.message),
            stops.link(&finding.place, kind, severity)
        )
    };
    let (cards, rest) = within(FINDING_BYTES, findings.iter().map(card), "are in report.json");
    cards + &rest
}

pub(super) fn claims(groups: &[(String, &[Claim])], stops: &mut Stops) -> String {
    let mut by_statement = Vec::new();
    for (heading, claims) in groups {
        by_statement.extend(claims.chunk_by(|a, b| a.id == b.id).map(|forms| (heading, forms)));
    }
    let cards = by_statement.into_iter().map(|(heading, forms)| statement(heading, forms, stops));
    let (cards, rest) = within(CLAIM_BYTES, cards, "are in report.json");
    if cards.is_empty() {
        return rest;
    }
    format!(
        "<p class=\"aside\">Each claim is checked as the paper prints it and as repaired. A claim that is violated \
         only as printed is a fault of the paper, not of the run. A vacuous bound is no better than the trivial \
         one.</p>\n{cards}{rest}"
    )
}

fn statement(heading: &str, forms: &[Claim], stops: &mut Stops) -> String {
    let id = forms[0].id;
    let statement = statements().find(|statement| statement.id == id);
    let about = statement.map(|one| format!("{} · {}", one.paper, one.status)).unwrap_or_default();
    let assumes =
        statement.map(|one| format!("<p class=\"aside\">Hypotheses: {}</p>\n", text(one.hypotheses)));
    let run = if heading.is_empty() { String::new() } else { format!(", {}", text(heading)) };
    let cells: String = forms.iter().map(|claim| form(statement, claim, stops)).collect();
    format!(
        "<article class=\"statement\">\n<h3>{id}{run} <span class=\"aside\">{}</span></h3>\n{}\
         <div class=\"forms\">\n{cells}</div>\n</article>\n",
        text(&about),
        assumes.unwrap_or_default()
    )
}

fn form(statement: Option<&Statement>, claim: &Claim, stops: &mut Stops) -> String {
    let Claim { id, form, verdict, .. } = claim;
    let formula = statement.map(|one| if *form == Form::Printed { one.printed } else { one.repaired });
    let (class, tone) = match (form, verdict) {
        (Form::Printed, Verdict::Violated) => ("violated-as-printed".to_owned(), "claim"),
        (_, Verdict::Violated) => (verdict.to_string(), "error"),
        _ => (verdict.to_string(), "claim"),
    };
    let tightest = claim.tightest.as_ref().map(|place| {
        let link = stops.link(place, &format!("{id} ({form}) is tightest"), tone);
        format!("<p class=\"aside\">Tightest at {link}</p>\n")
    });
    format!(
        "<div>\n<p><span class=\"badge {class}\">{verdict}</span> as {form}</p>\n<p class=\"formula\">{}</p>\n\
         <p>{}</p>\n{}</div>\n",
        text(formula.unwrap_or_default()),
        text(&claim.message),
        tightest.unwrap_or_default()
    )
}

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
