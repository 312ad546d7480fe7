//! Where in a run something happened.

use asyspa_log::{EventLog, Location, Schedule};

/// A place in a run. A log gives all of it; a run of the generalized subgradient method only `k`.
#[derive(Clone, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Place {
    /// The node's name.
    pub node: Option<String>,
    /// The file of the log.
    pub file: Option<String>,
    /// The line of that file.
    pub line: Option<u64>,
    /// The paper's index k: an instant of a log, or a step of the method.
    pub k: Option<u64>,
    /// The event's index in the log.
    #[serde(skip)]
    pub event: Option<usize>,
}

impl Place {
    pub(crate) fn of_event(log: &EventLog, event: usize) -> Self {
        let Location { file, line, .. } = log.location(event);
        let node = log.names()[log.events()[event].node()].clone();
        Self { node: Some(node), file: Some(file), line: Some(line), k: None, event: Some(event) }
    }

    pub(crate) fn of_update(log: &EventLog, schedule: &Schedule, update: usize) -> Self {
        let update = &schedule.updates()[update];
        Self { k: Some(update.instant() as u64), ..Self::of_event(log, update.event()) }
    }

    /// The send of a message, at the instant of its broadcast.
    pub(crate) fn of_message(log: &EventLog, schedule: &Schedule, message: usize) -> Self {
        let message = &schedule.messages()[message];
        Self {
            k: Some(schedule.instant_of(message.broadcast()) as u64),
            ..Self::of_event(log, message.send_event())
        }
    }
}
