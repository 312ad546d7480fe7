//! An audit as a page.

use std::collections::HashMap;

use asyspa_claims::{Audit, FinalState};
use asyspa_log::EventLog;
use asyspa_model::words::{list, number};

use super::Page;
use super::sections::Table;
use crate::svg::shortened;
use crate::text::measures::{lemma_one_rows, sentences};

impl<'a> Page<'a> {
    /// The page of the `audit` of `log`, with its space-time diagram.
    pub fn of_audit(audit: &'a Audit, log: &'a EventLog) -> Self {
        let files = list(log.files().iter().map(|file| shortened(&file.to_string_lossy(), 100)));
        let subject =
            if files.is_empty() { "Audit of a run".to_owned() } else { format!("Audit of {files}") };
        let page = Self {
            findings: &audit.findings,
            tables: vec![overview(audit), lemma_one(audit), nodes(audit)],
            notes: &audit.notes,
            run: Some((log, &audit.schedule)),
            ..Self::new(subject, &audit.summary.headline)
        };
        let page =
            audit.certificate.iter().map(|certificate| certificate.sentence()).fold(page, Page::remark);
        page.remark(&audit.summary.coverage).claims("", &audit.claims).figures(&audit.figures)
    }
}

fn overview(audit: &Audit) -> Table {
    let rows = sentences(audit).into_iter().map(|(topic, sentence)| vec![topic.to_owned(), sentence]);
    Table { heading: "The run".to_owned(), columns: Vec::new(), rows: rows.collect() }
}

fn lemma_one(audit: &Audit) -> Table {
    let meaning = |key| match key {
        "b1" => "instants until every node has updated",
        "b2" => "instants until a message arrives",
        "b" => "instants until a message is used",
        "l_spread" => "the widest gap between two nodes' counters",
        "l_jump" => "the largest rise of one counter",
        _ => "",
    };
    let rows =
        lemma_one_rows(&audit.observed, &audit.bounds, audit.follows_asyspa).map(|(name, key, figures)| {
            [name, meaning(key)].map(str::to_owned).into_iter().chain(figures).collect()
        });
    let columns = vec!["quantity", "meaning", "observed", "printed bound", "repaired bound", "slack"];
    Table { heading: "Lemma 1".to_owned(), columns, rows: rows.collect() }
}

fn nodes(audit: &Audit) -> Table {
    let finals = |cell: fn(&FinalState) -> String, is_shown: bool| {
        let shown = audit.final_states.iter().filter(|_| is_shown);
        shown.map(|(name, state)| (name, cell(state))).collect::<HashMap<_, _>>()
    };
    fn numbers(values: &[(String, f64)]) -> HashMap<&String, String> {
        values.iter().map(|(name, value)| (name, number(*value))).collect()
    }
    let mut columns = vec![
        ("last weight y", finals(|state| number(state.y), audit.rule.weight().is_some())),
        ("last counter l", finals(|state| state.l.to_string(), audit.follows_asyspa)),
        ("sum of steps over the mean", numbers(&audit.step_weights)),
        ("weight in the objective", numbers(audit.objective_weights.as_deref().unwrap_or_default())),
    ];
    columns.retain(|(_, cells)| !cells.is_empty());
    let rows = audit.final_states.iter().map(|(name, _)| {
        let cells = columns.iter().map(|(_, cells)| cells.get(name).cloned().unwrap_or_default());
        std::iter::once(shortened(name, 60)).chain(cells).collect()
    });
    Table {
        heading: "Each node, as the schedule gives it".to_owned(),
        rows: rows.collect(),
        columns: std::iter::once("node").chain(columns.iter().map(|(heading, _)| *heading)).collect(),
    }
}
