//! An event in words, for the reader who points at it.

use std::collections::HashMap;

use asyspa_log::{EventKind, LogError, Message, StrayKind, Values};
use asyspa_model::words::{digits, duration, point};

use super::window::{Timeline, Window};
use crate::svg::shortened;

const DIGITS: usize = 7;

/// What the schedule makes of an event.
#[derive(Clone, Copy)]
pub(super) enum Part {
    Instant(usize),
    Message(Message),
    Stray(StrayKind),
}

/// The part that each event of some windows plays. An `init`, or a send to oneself, plays none.
pub(super) fn parts(timeline: &Timeline, windows: &[&Window]) -> HashMap<usize, Part> {
    let mut wanted = vec![false; timeline.log.events().len()];
    windows.iter().flat_map(|window| &window.events).for_each(|&event| wanted[event] = true);
    let schedule = timeline.schedule;
    let updates = schedule.updates().iter().map(|update| (update.event(), Part::Instant(update.instant())));
    let messages = schedule.messages().iter().flat_map(|&message| {
        let ends = message.recv_event().into_iter().chain([message.send_event()]);
        ends.map(move |event| (event, Part::Message(message)))
    });
    let strays = schedule.strays().iter().map(|stray| (stray.event(), Part::Stray(stray.kind())));
    updates.chain(messages).chain(strays).filter(|&(event, _)| wanted[event]).collect()
}

/// A heading, and then one fact a line.
pub(super) fn describe(timeline: &Timeline, index: usize, part: Option<Part>) -> Result<String, LogError> {
    let log = timeline.log;
    let event = log.events()[index];
    let peer = event.peer().map(|peer| shortened(&log.names()[peer], 40)).unwrap_or_default();
    let heading = match (event.kind(), part) {
        (_, Some(Part::Instant(k))) => format!("update at k = {k}"),
        (EventKind::Send, _) => format!("send to {peer}"),
        (EventKind::Recv, _) => format!("recv from {peer}"),
        _ => "init".to_owned(),
    };
    let mut lines = vec![heading, format!("time = {}", event.time())];
    if event.peer().is_none() {
        let mut values = Values::default();
        log.values(index, &mut values)?;
        lines.extend(value_lines(&values));
    }
    lines.extend(log.id_text(index).map(|id| format!("id = {}", shortened(&id, 40))));
    lines.extend(log.share(index).map(|share| format!("share = {}", digits(share, DIGITS))));
    lines.extend(part.and_then(|part| fate(timeline, part)));
    Ok(lines.join("\n"))
}

fn value_lines(values: &Values) -> impl Iterator<Item = String> {
    let fields: [(&str, &[f64]); 5] = [
        ("x", &values.x),
        ("y", values.y.as_slice()),
        ("z", &values.z),
        ("grad", &values.grad),
        ("step", values.step.as_slice()),
    ];
    let logged = fields.into_iter().filter(|(_, entries)| !entries.is_empty());
    let lines = logged.map(|(name, entries)| format!("{name} = {}", point(entries, DIGITS)));
    lines.chain(values.l.map(|l| format!("l = {l}")))
}

fn fate(timeline: &Timeline, part: Part) -> Option<String> {
    let line = |event| timeline.log.location(event).line;
    Some(match part {
        Part::Instant(_) => return None,
        Part::Message(message) => match message.recv_event() {
            None => "not received in this log".to_owned(),
            Some(recv) => {
                let flight = duration(timeline.time(recv) - timeline.time(message.send_event()));
                let user = message.used_by().map(|update| timeline.schedule.updates()[update].instant());
                format!(
                    "took {flight}, {}",
                    user.map_or("not used".to_owned(), |k| format!("used at k = {k}"))
                )
            }
        },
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
pub(super) fn arrows(timeline: &Timeline, window: &Window, parts: &HashMap<usize, Part>) -> Vec<Arrow> {
    let arrow = |event| {
        let Some(&Part::Message(message)) = parts.get(event) else { return None };
        let from = window.lane(timeline.schedule.sender(message.broadcast()))?;
        Some(Arrow { from, to: window.lane(message.to())?, message })
    };
    let mut arrows: Vec<_> = window.events.iter().filter_map(arrow).collect();
    arrows.sort_by_key(|arrow| arrow.message.send_event());
    arrows.dedup_by_key(|arrow| arrow.message.send_event());
    arrows
}
