//! The findings, each beside the few events that it rests on.

use asyspa_claims::{Finding, Severity};
use asyspa_log::LogError;

use super::html::{Stops, text, within};
use crate::diagram::{EventsByTime, excerpts};
use crate::message::{Line, lines};
use crate::svg::shortened;

const BYTES: usize = 220_000;
/// How many findings get a picture and their lines of the log.
const ILLUSTRATED: usize = 12;
const MOST_QUOTED: usize = 12;
const LINE_CHARACTERS: usize = 240;

pub(super) fn section(
    findings: &[Finding],
    by_time: &EventsByTime,
    stops: &mut Stops,
) -> Result<String, LogError> {
    let evidence: Vec<_> =
        findings.iter().take(ILLUSTRATED).map(|finding| evidence(finding, by_time)).collect();
    let mut pictures = excerpts(by_time, &evidence)?.into_iter();
    let mut quotes = quotes(by_time, &evidence).into_iter();
    let card = |finding: &Finding| {
        let Finding { kind, count, .. } = finding;
        let severity = if finding.severity == Severity::Error { "error" } else { "warning" };
        let times =
            if *count > 1 { format!(" <span class=\"aside\">{count} times</span>") } else { String::new() };
        format!(
            "<article class=\"finding {severity}\">\n<div>\n<h3><span class=\"badge\">{severity}</span> {kind}{times}</h3>\n\
             {}<p class=\"aside\">{}</p>\n{}</div>\n{}</article>\n",
            message(&finding.message, by_time.log.names()),
            stops.link(&finding.place, kind, &finding.message, severity),
            quotes.next().unwrap_or_default(),
            pictures.next().unwrap_or_default(),
        )
    };
    let (cards, rest) = within(BYTES, findings.iter().map(card), "are in report.json");
    Ok(cards + &rest)
}

/// The events that went into a finding, its own first.
fn evidence(finding: &Finding, by_time: &EventsByTime) -> Vec<usize> {
    let events = finding.place.event.into_iter();
    events.filter(|&event| event < by_time.log.events().len()).take(MOST_QUOTED).collect()
}

fn message(message: &str, names: &[String]) -> String {
    let line = |line: Line| match line {
        Line::Prose(prose) => format!("<p>{}</p>\n", text(&prose)),
        Line::Displayed(displayed) => format!("<pre>{}</pre>\n", text(&displayed)),
    };
    lines(message, names).into_iter().map(line).collect::<String>().replace("</pre>\n<pre>", "\n")
}

/// For each finding, its lines as the log has them. The files are read once for all.
fn quotes(by_time: &EventsByTime, evidence: &[Vec<usize>]) -> Vec<String> {
    let log = by_time.log;
    let mut texts = log.line_texts(&evidence.concat(), LINE_CHARACTERS).into_iter();
    let quote = |events: &Vec<usize>| {
        let line = |(&event, line): (&usize, Option<String>)| {
            let location = log.location(event);
            let file = shortened(location.file.rsplit(['/', '\\']).next().unwrap_or_default(), 40);
            Some(format!("<span class=\"aside\">{}:{}</span> {}\n", text(&file), location.line, text(&line?)))
        };
        match events.iter().zip(&mut texts).filter_map(line).collect::<String>() {
            lines if lines.is_empty() => lines,
            lines => format!(
                "<details class=\"quoted\"><summary>In the log</summary><pre>{lines}</pre></details>\n"
            ),
        }
    };
    evidence.iter().map(quote).collect()
}
