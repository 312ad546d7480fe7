//! What an audit says about the run itself.

use asyspa_findings::{At, Diagnosis, Kind};
use asyspa_log::{EventLog, Schedule};

use crate::Place;

/// The most lines that a finding lists.
const MOST_LINES: usize = 64;

/// How much a [`Finding`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Severity {
    /// The run is wrong.
    Error,
    /// The run may be right, but something deserves a look.
    Warning,
}

/// One thing that went wrong in a run, however often it repeats.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// Its kind, such as `lost-message`.
    pub kind: &'static str,
    /// How much it matters.
    pub severity: Severity,
    /// The node to look at, and the first line where it shows.
    #[serde(flatten)]
    pub place: Place,
    /// The other node, when it concerns a link or a pair.
    pub peer: Option<String>,
    /// What happened, and its cause if one was confirmed. A line that starts with a space is part of
    /// an equation. Holds names from the log, unescaped.
    pub message: String,
    /// How often it happened.
    pub count: u64,
    /// The lines of the log that went into it, its own first.
    pub lines: Vec<Place>,
    /// Further figures, which differ from kind to kind: `variable`, `expected`, `cause` and others.
    #[serde(flatten)]
    pub details: serde_json::Map<String, serde_json::Value>,
    /// `kind`, for the code.
    #[serde(skip)]
    pub(crate) typed: Kind,
    /// Whether the log names no rule, and fits another than AsySPA.
    #[serde(skip)]
    pub(crate) is_another_rule: bool,
}

impl Finding {
    /// A diagnosis of a whole log, with names and lines in place of its indexes.
    pub(crate) fn of(found: Diagnosis, log: &EventLog, schedule: &Schedule) -> Self {
        let place = match &found.at {
            At::Event(event) => Place::of_event(log, *event),
            At::Update(update) => Place::of_update(log, schedule, *update),
            At::Message(message) => Place::of_message(log, schedule, *message),
            At::Line(at) => Place { file: Some(at.file.clone()), line: Some(at.line), ..Place::default() },
            _ => Place::default(),
        };
        Self::placed(found, place, |node| log.names()[node].clone(), |event| Place::of_event(log, event))
    }

    /// A diagnosis at `place`, where `name` names a node and `locate` finds an event.
    pub(crate) fn placed(
        mut found: Diagnosis,
        place: Place,
        name: impl Fn(usize) -> String,
        locate: impl Fn(usize) -> Place,
    ) -> Self {
        found.events.sort_unstable();
        found.events.dedup();
        let others =
            found.events.iter().filter(|&&event| Some(event) != place.event).map(|&event| locate(event));
        Self {
            kind: found.kind.name(),
            severity: if found.is_error { Severity::Error } else { Severity::Warning },
            lines: place.line.map(|_| place.clone()).into_iter().chain(others).take(MOST_LINES).collect(),
            place: Place { node: found.culprit.map(&name).or(place.node), ..place },
            peer: found.peer.map(&name),
            message: found.message,
            count: found.count,
            details: found.details,
            typed: found.kind,
            is_another_rule: found.is_another_rule,
        }
    }
}
