//! Runs of the generalized subgradient method.

use std::collections::BTreeSet;

use anstyle::{AnsiColor, Style};
use asyspa_claims::{Form, MethodReport, Verdict};
use asyspa_model::words::{count, list, number};

use super::claims::{is_explained, style_of, write_claims};
use super::layout::{BOLD, Text};

/// One run: its constants, its hypotheses and the verdicts, each with its reason.
pub fn method(report: &MethodReport, notes: &[String]) -> String {
    let mut text = Text::default();
    let (colour, outcome) = outcome(std::slice::from_ref(report));
    text.styled_paragraph(colour.on_default().bold(), &outcome);
    text.paragraph("", &format!("{}, ρ(k) = {}.", shape(report), report.stepsize));
    text.blank();

    for (topic, sentence) in sentences(report) {
        text.labelled(BOLD, &format!("{topic:11}"), &sentence);
    }
    text.blank();

    text.styled_paragraph(BOLD, "Hypotheses");
    for hypothesis in report.hypotheses.iter() {
        let (style, word) =
            if hypothesis.holds { (Style::new(), "met") } else { (AnsiColor::Yellow.on_default(), "fails") };
        text.labelled(style, &format!("  {:20}{word:7}", hypothesis.name), &hypothesis.evidence);
    }
    text.blank();

    write_claims(&mut text, &report.claims);
    // The table explains only what is not a yes; here the figures behind a yes are the point.
    for forms in report.claims.chunk_by(|a, b| a.id == b.id) {
        if let Some(claim) = forms.iter().rfind(|claim| !is_explained(claim)) {
            let form = if forms[0].message == forms[forms.len() - 1].message {
                String::new()
            } else {
                format!(" as {}", claim.form)
            };
            text.paragraph("- ", &format!("{}{form}: {}", claim.id, claim.message));
        }
    }
    notes.iter().for_each(|note| text.paragraph("note: ", note));
    text.finish()
}

/// Runs that differ only in α, side by side.
pub fn method_sweep(reports: &[MethodReport], notes: &[String]) -> String {
    let mut text = Text::default();
    let Some(first) = reports.first() else { return text.finish() };
    text.styled_paragraph(BOLD, &format!("{}.", shape(first)));
    let mut row = |label: &str, cell: &dyn Fn(&MethodReport) -> (Style, String)| {
        text.cell(Style::new(), label, 28);
        for (index, (style, cell)) in reports.iter().map(cell).enumerate() {
            text.cell(style, &cell, if index + 1 < reports.len() { 16 } else { 0 });
        }
        text.blank();
    };
    let plain = |value: Option<f64>| (Style::new(), value.map_or("-".to_owned(), number));
    let detail =
        |report: &MethodReport, key| report.claims.iter().find_map(|claim| claim.details.get(key)?.as_f64());
    row("α", &|report| (BOLD, number(report.alpha)));
    row("best gap", &|report| plain(Some(report.gap)));
    row("schedule bound", &|report| plain(report.schedule_bound));
    row("fitted exponent of d²", &|report| plain(detail(report, "fitted_exponent")));
    row("promised exponent 2θα", &|report| plain(detail(report, "exponent")));
    row("smallest c₀", &|report| plain(detail(report, "c0")));
    for (index, claim) in first.claims.iter().enumerate() {
        let verdict = |claim: &asyspa_claims::Claim| (style_of(claim), claim.verdict.to_string());
        row(&format!("{} {}", claim.id, claim.form), &|report| {
            report.claims.get(index).map(verdict).unwrap_or_default()
        });
    }
    for report in reports {
        let mut reasons: Vec<_> = report.claims.iter().filter(|claim| is_explained(claim)).collect();
        reasons.dedup_by_key(|claim| &claim.message);
        for claim in reasons {
            text.paragraph("- ", &format!("α = {}, {}: {}", number(report.alpha), claim.id, claim.message));
        }
    }
    notes.iter().for_each(|note| text.paragraph("note: ", note));
    text.finish()
}

/// What was measured, by topic.
pub(crate) fn sentences(report: &MethodReport) -> [(&'static str, String); 2] {
    let observed = &report.observed;
    let [c, c_epsilon, d] = [observed.c, observed.c_epsilon, observed.d].map(number);
    let sigmas = format!("σ₁ = {}, σ₂ = {}", observed.sigma1, observed.sigma2);
    let [first, best, last] = [report.first_gap, report.gap, report.last_gap].map(number);
    let bound = report.schedule_bound.map_or("none".to_owned(), number);
    [
        ("Constants", format!("{sigmas}, c = {c}, c_ε = {c_epsilon}, d(x(1)) = {d}")),
        ("Gap", format!("first {first}, last {last}, best {best}; schedule bound {bound}")),
    ]
}

pub(crate) fn shape(report: &MethodReport) -> String {
    let [steps, nodes] = [count(report.steps as usize, "step"), count(report.nodes, "node")];
    format!("{steps} on {} with {nodes} in dimension {}", report.problem, report.dimension)
}

pub(crate) fn outcome(reports: &[MethodReport]) -> (AnsiColor, String) {
    let claims = || reports.iter().flat_map(|report| &report.claims);
    let violated = |form| {
        let violated = claims().filter(|claim| claim.form == form && claim.verdict == Verdict::Violated);
        Some(list(violated.map(|claim| claim.id).collect::<BTreeSet<_>>())).filter(|ids| !ids.is_empty())
    };
    let checked = claims().any(|claim| !is_explained(claim));
    match (violated(Form::Repaired), violated(Form::Printed)) {
        (Some(ids), _) => (AnsiColor::Red, format!("This run violates {ids} as repaired.")),
        (None, Some(ids)) => {
            (AnsiColor::Yellow, format!("This run refutes {ids} as printed, and no repaired claim."))
        }
        (None, None) if checked => (AnsiColor::Green, "No claim is violated.".to_owned()),
        (None, None) => (AnsiColor::Yellow, "The theorems say nothing about this run.".to_owned()),
    }
}
