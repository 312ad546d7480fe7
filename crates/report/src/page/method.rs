//! Runs of the generalized subgradient method as a page.

use asyspa_claims::MethodReport;
use asyspa_model::words::number;

use super::Page;
use super::sections::Table;
use crate::text::method::{outcome, sentences, shape};

impl<'a> Page<'a> {
    /// The page of one run of the method, or of a sweep over α. Add the plots with [`Self::figures`],
    /// under the names that their files should have.
    pub fn of_method(reports: &'a [MethodReport], notes: &'a [String]) -> Self {
        let subject = reports.first().map(shape).unwrap_or_default();
        let (_, headline) = outcome(reports);
        let page =
            Self { notes, ..Self::new(format!("The generalized subgradient method: {subject}"), headline) };
        reports.iter().fold(page, |page, report| {
            let alpha =
                if reports.len() > 1 { format!("α = {}", number(report.alpha)) } else { String::new() };
            let run = format!("ρ(k) = {}", report.stepsize);
            let mut page = page.claims(alpha, &report.claims).facts(&run, sentences(report));
            let rows = report.hypotheses.iter().map(|one| {
                [one.name, if one.holds { "met" } else { "fails" }, &one.evidence].map(str::to_owned).into()
            });
            page.tables.push(Table {
                heading: format!("Hypotheses, {run}"),
                columns: Vec::new(),
                rows: rows.collect(),
            });
            page
        })
    }
}
