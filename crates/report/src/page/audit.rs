//! An audit as a page.

use std::collections::HashMap;

use asyspa_claims::{Audit, Windows};
use asyspa_log::EventLog;
use asyspa_model::words::{duration, list, number};

use super::Page;
use super::sections::Table;
use crate::svg::shortened;

impl<'a> Page<'a> {
    /// The page of the `audit` of `log`, with its space-time diagram.
    pub fn of_audit(audit: &'a Audit, log: &'a EventLog) -> Self {
        let files = list(log.files().iter().map(|file| shortened(&file.to_string_lossy(), 100)));
        let subject =
            if files.is_empty() { "Audit of a run".to_owned() } else { format!("Audit of {files}") };
        let page = Self {
            findings: &audit.findings,
            tables: vec![quantities(audit), nodes(audit)],
            notes: &audit.notes,
            run: Some((log, &audit.schedule)),
            ..Self::new(subject, &audit.summary.headline)
        };
        page.remark(&audit.summary.coverage).claims("", &audit.claims).figures(&audit.figures)
    }
}

fn quantities(audit: &Audit) -> Table {
    let Audit { observed, bounds, .. } = audit;
    let row = |name: &str, meaning: &str, value: Option<String>, bound: fn(Windows) -> Option<u64>| {
        let limits = [bounds.printed, bounds.repaired]
            .map(|form| bound(form).map(|b| b.to_string()).unwrap_or_default());
        [name.to_owned(), meaning.to_owned(), value.unwrap_or("none".to_owned())]
            .into_iter()
            .chain(limits)
            .collect()
    };
    let whole = |value: Option<usize>| value.map(|value| value.to_string());
    let rows = vec![
        row("instants", "K, the distinct times of updates", whole(Some(observed.instants)), |_| None),
        row("tau_min", "the shortest time between a node's updates", observed.tau_min.map(duration), |_| {
            None
        }),
        row("tau_max", "the longest", observed.tau_max.map(duration), |_| None),
        row("tau_delay", "the longest delay of a message", observed.tau_delay.map(duration), |_| None),
        row("b1", "instants until every node has updated", whole(observed.b1), |form| form.b1),
        row("b2", "instants until a message arrives", whole(observed.b2), |form| form.b2),
        row("b", "instants until a message is used", whole(observed.b), |form| form.b),
        row("l_spread", "the widest gap between counters", Some(observed.l_spread.to_string()), |form| {
            form.nb
        }),
        row("l_jump", "the largest rise of one counter", Some(observed.l_jump.to_string()), |_| None),
        row("y_min", "the smallest weight", Some(number(observed.y_min)), |_| None),
        row(
            "lambda_observed",
            "the rate of mixing per instant",
            audit.contraction.lambda_observed.map(number),
            |_| None,
        ),
    ];
    let columns = vec!["quantity", "meaning", "observed", "printed bound", "repaired bound"];
    Table { heading: "The run".to_owned(), columns, rows }
}

fn nodes(audit: &Audit) -> Table {
    let step_weights: HashMap<_, _> =
        audit.step_weights.iter().map(|(name, weight)| (name, *weight)).collect();
    let mut columns = vec!["node", "last weight y", "last counter l"];
    columns.extend((!step_weights.is_empty()).then_some("sum of steps over the mean"));
    let rows = audit.final_states.iter().map(|(name, state)| {
        let cells = [shortened(name, 60), number(state.y), state.l.to_string()];
        cells.into_iter().chain(step_weights.get(name).copied().map(number)).collect()
    });
    Table { heading: "Each node, as the schedule gives it".to_owned(), columns, rows: rows.collect() }
}
