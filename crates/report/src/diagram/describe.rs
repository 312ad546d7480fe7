//! An event in words, for the reader who points at it.

use std::collections::HashMap;

use asyspa_log::{EventKind, EventLog, LogError, Message, StrayKind};
use asyspa_model::words::{digits, duration, point};

use super::window::{EventsByTime, Window};
use crate::svg::shortened;

const DIGITS: usize = 7;
const MOST_VARIABLES: usize = 12;

/// What the schedule makes of an event.
#[derive(Clone, Copy)]
pub(super) enum Part {
    Instant(usize),
    Message(Message),
    Stray(StrayKind),
}

/// The part that each of some events plays. An `init`, or a send to oneself, plays none.
pub(super) fn parts<'a>(
    by_time: &EventsByTime,
    events: impl IntoIterator<Item = &'a usize>,
) -> HashMap<usize, Part> {
    let mut wanted = vec![false; by_time.log.events().len()];
    events.into_iter().for_each(|&event| wanted[event] = true);
    let schedule = by_time.schedule;
    let updates = schedule.updates().iter().map(|update| (update.event(), Part::Instant(update.instant())));
    let messages = schedule.messages().iter().flat_map(|&message| {
        let ends = message.recv_event().into_iter().chain([message.send_event()]);
        ends.map(move |event| (event, Part::Message(message)))
    });
    let strays = schedule.strays().iter().map(|stray| (stray.event(), Part::Stray(stray.kind())));
    updates.chain(messages).chain(strays).filter(|&(event, _)| wanted[event]).collect()
}

/// A heading, and then one fact a line.
pub(super) fn describe(by_time: &EventsByTime, index: usize, part: Option<Part>) -> Result<String, LogError> {
    let log = by_time.log;
    let event = log.events()[index];
    let peer = event.peer().map(|peer| shortened(&log.names()[peer], 40)).unwrap_or_default();
    let heading = match (event.kind(), part) {
        (_, Some(Part::Instant(k))) => format!("update at k = {k}"),
        (EventKind::Send, _) => format!("send to {peer}"),
        (EventKind::Recv, _) => format!("recv from {peer}"),
        _ => "init".to_owned(),
    };
    let mut lines = vec![heading, format!("time = {}", event.time())];
    let named =
        |index: Option<usize>, names: Result<&[String], _>| Some(shortened(names.ok()?.get(index?)?, 40));
    lines.extend(named(log.phase(index), log.phase_names()).map(|phase| format!("phase = {phase}")));
    lines
        .extend(named(log.channel(index), log.channel_names()).map(|channel| format!("channel = {channel}")));
    if event.peer().is_none() {
        lines.extend(value_lines(log, index)?);
    }
    lines.extend(log.id_text(index).map(|id| format!("id = {}", shortened(&id, 40))));
    lines.extend(log.share(index).map(|share| format!("share = {}", digits(share, DIGITS))));
    lines.extend(log.weight(index).map(|weight| format!("weight = {}", digits(weight, DIGITS))));
    lines.extend(part.and_then(|part| fate(by_time, part)));
    Ok(lines.join("\n"))
}

/// The variables that an init or update logs. A field that is not all numbers is left out.
fn value_lines(log: &EventLog, index: usize) -> Result<Vec<String>, LogError> {
    let variables = log.variables();
    let ids: Vec<_> =
        variables.iter().take(MOST_VARIABLES).map(|one| log.variable(&one.name).ok().flatten()).collect();
    let mut values = vec![Vec::new(); ids.len()];
    log.read_variables(index, &ids, &mut values)?;
    let logged = variables.iter().zip(values).filter(|(_, entries)| !entries.is_empty());
    Ok(logged
        .map(|(one, entries)| format!("{} = {}", shortened(&one.name, 40), point(&entries, DIGITS)))
        .collect())
}

fn fate(by_time: &EventsByTime, part: Part) -> Option<String> {
    let line = |event| by_time.log.location(event).line;
    Some(match part {
        Part::Instant(_) => return None,
        Part::Message(message) => {
            let user = message.used_by().map(|update| by_time.schedule.updates()[update].instant());
            let flight = |recv| duration(by_time.time(recv) - by_time.time(message.send_event()));
            match (message.recv_event().map(flight), user) {
                (None, None) => "not received in this log".to_owned(),
                (None, Some(k)) => format!("delivered by a later message, used at k = {k}"),
                (Some(flight), None) => format!("took {flight}, not used"),
                (Some(flight), Some(k)) => format!("took {flight}, used at k = {k}"),
            }
        }
        Part::Stray(StrayKind::Repeat { first }) => format!("repeats the id of line {}", line(first)),
        Part::Stray(StrayKind::Circular { .. }) => "its send comes after it".to_owned(),
        Part::Stray(_) => "matches no send".to_owned(),
    })
}

/// A message between two lanes of a window.
pub(super) struct Arrow {
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) message: Message,
}

/// The messages between a window's lanes that leave or arrive in it.
pub(super) fn arrows(by_time: &EventsByTime, window: &Window, parts: &HashMap<usize, Part>) -> Vec<Arrow> {
    let arrow = |event| {
        let Some(&Part::Message(message)) = parts.get(event) else { return None };
        let from = window.lane(by_time.schedule.sender(message.broadcast()))?;
        Some(Arrow { from, to: window.lane(message.to())?, message })
    };
    let mut arrows: Vec<_> = window.events.iter().filter_map(arrow).collect();
    arrows.sort_by_key(|arrow| arrow.message.send_event());
    arrows.dedup_by_key(|arrow| arrow.message.send_event());
    arrows
}
