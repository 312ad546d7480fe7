//! The claims as one table, whose rows open on the formulas and the reasons.

use asyspa_claims::{Claim, Form, Place, Sharp, Verdict};
use asyspa_model::words::list;

use super::html::{Stops, text, within};
use super::mathml::typeset;
use crate::claim_rows::{Row, rows, sharp, sides, statement};

const BYTES: usize = 200_000;

/// Each group is one run, under a heading that may be empty.
pub(super) fn section(groups: &[(String, &[Claim])], stops: &mut Stops) -> String {
    let has_sharp = groups.iter().any(|(_, claims)| sharp(claims).is_some());
    let verdicts = 2 + usize::from(has_sharp);
    let of_groups =
        groups.iter().flat_map(|(heading, claims)| rows(claims).into_iter().map(move |row| (heading, row)));
    let row = |(heading, row): (&String, Row<'_>)| {
        let run = if heading.is_empty() { String::new() } else { format!(", {}", text(heading)) };
        match row {
            Row::Statement(forms) => statement_rows(&run, forms, verdicts, stops),
            Row::NotApplicable { ids, reason } => format!(
                "<tr><td colspan=\"2\">{}{run}</td><td colspan=\"{verdicts}\">{} {}</td></tr>\n",
                list(ids),
                badge(Verdict::NotApplicable, Form::Repaired),
                text(reason)
            ),
        }
    };
    let (body, rest) =
        within(BYTES, of_groups.collect::<Vec<_>>().into_iter().map(row), "are in report.json");
    if body.is_empty() {
        return rest;
    }
    let (sharp_heading, on_sharp) = match has_sharp {
        true => ("<th>sharp</th>", " A sharp bound comes from this run's own schedule."),
        false => ("", ""),
    };
    format!(
        "<p class=\"aside\">Open a row for its formulas and reasons. A claim that is violated only as printed is a \
         fault of the paper, not of the run. A vacuous bound is no better than the trivial one.{on_sharp}</p>\n\
         <div class=\"scroll\"><table>\n<tr><th>claim</th><th>in the paper</th><th>as printed</th><th>as repaired</th>\
         {sharp_heading}</tr>\n{body}</table></div>\n{rest}"
    )
}

/// The row of verdicts, and below it the row that it opens.
fn statement_rows(run: &str, forms: &[Claim], verdicts: usize, stops: &mut Stops) -> String {
    let id = forms[0].id;
    let statement = statement(id);
    let mut cells: Vec<String> = forms.iter().map(|claim| badge(claim.verdict, claim.form)).collect();
    let mut panels = String::new();
    for claim in forms {
        let formula =
            statement.map_or("", |one| if claim.form == Form::Printed { one.printed } else { one.repaired });
        let reason = reason(
            &format!("{id} ({})", claim.form),
            &claim.message,
            &claim.tightest,
            tone(claim.verdict, claim.form),
            stops,
        );
        panels += &format!(
            "<div>\n<h3>As {}</h3>\n<p class=\"formula\">{}</p>\n{reason}</div>\n",
            claim.form,
            typeset(formula)
        );
    }
    if let Some(sharp @ Sharp { name, verdict, message, tightest, .. }) = sharp(forms) {
        let sides = text(&sides(sharp).unwrap_or_default());
        cells.push(format!("{} <span class=\"aside\">{sides}</span>", badge(*verdict, Form::Repaired)));
        let reason =
            reason(&format!("{id} (sharp)"), message, tightest, tone(*verdict, Form::Repaired), stops);
        panels += &format!("<div>\n<h3>Sharp: {}</h3>\n{reason}</div>\n", text(name));
    }
    cells.resize(verdicts, String::new());
    let about = statement.map(|one| {
        format!(
            "<p class=\"aside\">As printed: {}. Hypotheses: {}</p>\n",
            text(one.status.trim_end_matches('.')),
            typeset(one.hypotheses)
        )
    });
    format!(
        "<tr class=\"statement\"><td><details><summary>{id}{run}</summary></details></td><td class=\"aside\">{}</td>\
         <td>{}</td></tr>\n<tr class=\"opened\"><td colspan=\"{}\">\n{}<div class=\"forms\">\n{panels}</div>\n</td></tr>\n",
        statement.map_or("", |one| one.paper),
        cells.join("</td><td>"),
        2 + verdicts,
        about.unwrap_or_default(),
    )
}

fn reason(
    claim: &str,
    message: &str,
    tightest: &Option<Place>,
    tone: &'static str,
    stops: &mut Stops,
) -> String {
    let tightest = tightest.as_ref().map(|place| {
        let link = stops.link(place, &format!("{claim} is tightest"), message, tone);
        format!("<p class=\"aside\">Tightest at {link}</p>\n")
    });
    format!("<p>{}</p>\n{}", text(message), tightest.unwrap_or_default())
}

fn badge(verdict: Verdict, form: Form) -> String {
    let printed = if (verdict, form) == (Verdict::Violated, Form::Printed) { "-as-printed" } else { "" };
    format!("<span class=\"badge {verdict}{printed}\">{verdict}</span>")
}

/// The colour of a claim's place in the diagram.
fn tone(verdict: Verdict, form: Form) -> &'static str {
    if (verdict, form) == (Verdict::Violated, Form::Repaired) { "error" } else { "claim" }
}
