//! The data behind the page's diagram, cut to a size. `page/diagram.js` reads it.

use std::collections::HashMap;

use asyspa_files::escape;
use asyspa_log::{EventKind, LogError};
use asyspa_model::Time;
use serde_json::{Value, json};

use super::describe::{Part, arrows, describe, parts};
use super::window::{EventsByTime, LANES, Window};
use crate::svg::shortened;

/// No event takes fewer bytes than this, so more events than fit at that rate need not be tried.
const LEAST_EVENT_BYTES: usize = 80;
const WINDOW_EVENTS: usize = 1200;
const LINE_CHARACTERS: usize = 240;
const OVERVIEW_BINS: usize = 200;
const OVERVIEW_ROWS: usize = 16;

/// A place that the diagram can jump to.
pub(crate) struct Stop {
    pub(crate) label: String,
    /// What is said of the place, in a line.
    pub(crate) reason: String,
    /// `error`, `warning` or `claim`.
    pub(crate) tone: &'static str,
    pub(crate) event: usize,
}

/// The whole log if it fits in `budget` bytes, or else windows around the stops and the log's ends.
/// `None` when there is nothing to show.
pub(crate) fn json(
    by_time: &EventsByTime,
    stops: &[Stop],
    budget: usize,
) -> Result<Option<String>, LogError> {
    let log = by_time.log;
    let Some(ends) = by_time.ends() else { return Ok(None) };
    let span = ends.map(|end| by_time.time(end));
    let packer = Packer { by_time, stops, origin: span[0], overview: overview(by_time, span) };
    let total = log.events().len();
    if log.names().len() <= LANES && total * LEAST_EVENT_BYTES <= budget {
        let whole = packer.json(&[by_time.around(ends[0], total)])?;
        if whole.len() <= budget {
            return Ok(Some(whole));
        }
    }
    let centres: Vec<usize> = stops.iter().map(|stop| stop.event).chain(ends).collect();
    let mut size = (budget / LEAST_EVENT_BYTES / centres.len()).clamp(1, WINDOW_EVENTS);
    loop {
        let text = packer.json(&windows(by_time, &centres, size))?;
        if text.len() <= budget {
            return Ok(Some(text));
        } else if size == 1 {
            return Ok(None);
        }
        size = (size * budget / text.len() * 9 / 10).max(1);
    }
}

/// A window around each centre that is not already well inside one.
fn windows(by_time: &EventsByTime, centres: &[usize], size: usize) -> Vec<Window> {
    let mut windows: Vec<Window> = Vec::new();
    for &centre in centres {
        let window = by_time.around(centre, size);
        let offset = |window: &Window| window.events.iter().position(|&event| event == centre);
        let serves = |other: &Window| {
            other.lanes == window.lanes
                && offset(other).zip(offset(&window)).is_some_and(|(a, b)| a.abs_diff(b) <= size / 3)
        };
        if !windows.iter().any(serves) {
            windows.push(window);
        }
    }
    windows.sort_by_key(|window| window.events.first().map(|&first| by_time.time(first)));
    windows
}

/// How many updates each group of nodes made in each stretch of the run.
fn overview(by_time: &EventsByTime, [start, end]: [Time; 2]) -> Value {
    let nodes = by_time.log.names().len();
    let (rows, span) = (nodes.min(OVERVIEW_ROWS), (end - start).nanos().max(1));
    let mut counts = vec![vec![0u32; OVERVIEW_BINS]; rows];
    for update in by_time.schedule.updates() {
        let bin = (update.time() - start).nanos() as f64 / span as f64 * OVERVIEW_BINS as f64;
        counts[update.node() * rows / nodes][(bin as usize).min(OVERVIEW_BINS - 1)] += 1;
    }
    json!({ "span": span, "counts": counts })
}

/// Writes windows of the log as the JSON that the page unpacks.
struct Packer<'a> {
    by_time: &'a EventsByTime<'a>,
    stops: &'a [Stop],
    origin: Time,
    overview: Value,
}

impl Packer<'_> {
    /// Nanoseconds since the log's first event.
    fn time(&self, event: usize) -> i64 {
        (self.by_time.time(event) - self.origin).nanos()
    }

    fn json(&self, windows: &[Window]) -> Result<String, LogError> {
        let log = self.by_time.log;
        let parts = parts(self.by_time, windows.iter().flat_map(|window| &window.events));
        let mut files = Vec::new();
        let events: Vec<usize> = windows.iter().flat_map(|window| &window.events).copied().collect();
        let mut lines = log.line_texts(&events, LINE_CHARACTERS).into_iter();
        let shown: Result<Vec<_>, _> =
            windows.iter().map(|window| self.window(window, &parts, &mut lines, &mut files)).collect();
        let data = json!({
            "nodes": log.names().len(),
            "events": log.events().len(),
            "clocksCorrected": self.by_time.schedule.skew().is_some(),
            "overview": self.overview,
            "windows": shown?,
            "files": files.iter().map(|file| shortened(file, 100)).collect::<Vec<_>>(),
            "stops": self.stops.iter().map(|stop| locate(stop, windows)).collect::<Vec<_>>(),
        });
        // Inside a script element only `<` can end the data early.
        Ok(data.to_string().replace('<', "\\u003c"))
    }

    /// Events are `[time, lane, kind, file, line, text]`. Arrows are `[from, to, sent, received,
    /// used, send, recv]`: two lanes, three times, and two indices of events.
    fn window(
        &self,
        window: &Window,
        parts: &HashMap<usize, Part>,
        lines: &mut impl Iterator<Item = Option<String>>,
        files: &mut Vec<String>,
    ) -> Result<Value, LogError> {
        let EventsByTime { log, schedule, .. } = self.by_time;
        let mut events = Vec::new();
        for &index in &window.events {
            let (event, part, location) =
                (log.events()[index], parts.get(&index).copied(), log.location(index));
            let file = files.iter().position(|file| *file == location.file).unwrap_or_else(|| {
                files.push(location.file);
                files.len() - 1
            });
            let kind = match (event.kind(), part) {
                (_, Some(Part::Stray(_))) => "x",
                (EventKind::Update, _) => "u",
                (EventKind::Send | EventKind::Recv, _) => "m",
                _ => "i",
            };
            let mut text = describe(self.by_time, index, part)?;
            text.extend(lines.next().flatten().map(|line| format!("\n\n{}", escape::terminal(&line))));
            events.push(json!([
                self.time(index),
                window.lane(event.node()),
                kind,
                file,
                location.line,
                text
            ]));
        }
        let positions: HashMap<usize, usize> = window.events.iter().copied().zip(0..).collect();
        let arrows = arrows(self.by_time, window, parts).into_iter().map(|arrow| {
            let (send, recv) = (arrow.message.send_event(), arrow.message.recv_event());
            let used = arrow.message.used_by().map(|update| schedule.updates()[update].event());
            let [sent, received, used] =
                [Some(send), recv, used].map(|event| event.map(|event| self.time(event)));
            let [send, recv] = [Some(send), recv].map(|event| positions.get(&event?));
            json!([arrow.from, arrow.to, sent, received, used, send, recv])
        });
        let lanes: Vec<_> = window.lanes.iter().map(|&node| shortened(&log.names()[node], 60)).collect();
        Ok(json!({ "lanes": lanes, "events": events, "arrows": arrows.collect::<Vec<_>>() }))
    }
}

/// A stop, in the window that has it furthest from its edges.
fn locate(stop: &Stop, windows: &[Window]) -> Value {
    let holding = windows.iter().enumerate().filter_map(|(index, window)| {
        let position = window.events.iter().position(|&event| event == stop.event)?;
        Some((position.min(window.events.len() - position), index, position))
    });
    let (_, window, event) = holding.max().unwrap_or_default();
    json!({ "label": stop.label, "reason": stop.reason, "tone": stop.tone, "window": window, "event": event })
}
