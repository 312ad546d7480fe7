//! The few events behind one finding, as a small picture for the page.
//!
//! The events are evenly spaced. On a true time axis a send would hide behind its update.

use std::collections::HashMap;
use std::fmt::Write as _;

use asyspa_log::{EventKind, LogError};

use super::describe::{Part, arrows, describe, parts};
use super::window::{EventsByTime, Window};
use crate::svg::{fitted, markup};

const MOST_EVENTS: usize = 14;
const WIDTH: f64 = 520.0;
const LEFT: f64 = 72.0;
const LANE: f64 = 46.0;

/// A picture for each list of events, whose first is the finding's own. An empty list gets none.
pub(crate) fn excerpts(by_time: &EventsByTime, evidence: &[Vec<usize>]) -> Result<Vec<String>, LogError> {
    if evidence.is_empty() {
        return Ok(Vec::new());
    }
    let candidates: Vec<_> = evidence.iter().map(|events| with_context(by_time, events)).collect();
    let roles = parts(by_time, candidates.iter().flatten());
    let windows: Vec<_> = candidates.iter().map(|events| window(by_time, events, &roles)).collect();
    let parts = parts(by_time, windows.iter().flat_map(|window| &window.events));
    let figure = |(window, evidence): (&Window, &Vec<usize>)| match evidence[..] {
        [] => Ok(String::new()),
        _ => Picture { by_time, window, parts: &parts, evidence }.figure(),
    };
    windows.iter().zip(evidence).map(figure).collect()
}

/// The evidence, and then what helps to read it: its node's previous update, what the node has
/// received since, the next event like it, and the next update of each node involved.
fn with_context(by_time: &EventsByTime, evidence: &[usize]) -> Vec<usize> {
    let Some(&own) = evidence.first() else { return Vec::new() };
    let events = by_time.log.events();
    let (event, is_update) = (events[own], |other: &usize| events[*other].kind() == EventKind::Update);
    let [before, after] = by_time.beside(event.node(), own);
    let mut all = evidence.to_vec();
    all.extend(before.iter().copied().find(is_update));
    if event.peer().is_none() {
        let since = before.iter().copied().take_while(|other| !is_update(other));
        all.extend(since.filter(|&other| events[other].kind() == EventKind::Recv));
        let broadcast = after.iter().copied().skip(1);
        all.extend(broadcast.take_while(|&other| events[other].kind() == EventKind::Send).take(3));
    }
    let is_alike = |&other: &usize| {
        other != own && (events[other].kind(), events[other].peer()) == (event.kind(), event.peer())
    };
    all.extend(before.iter().copied().find(is_alike).into_iter().chain(after.iter().copied().find(is_alike)));
    all.extend(event.peer().and_then(|peer| by_time.beside(peer, own)[1].iter().copied().find(is_update)));
    all
}

/// As many of `candidates` as fit, each message with both its ends and the update that sent it.
fn window(by_time: &EventsByTime, candidates: &[usize], parts: &HashMap<usize, Part>) -> Window {
    let (mut events, mut lanes) = (Vec::new(), Vec::new());
    for &candidate in candidates {
        let mut group = vec![candidate];
        if let Some(Part::Message(message)) = parts.get(&candidate) {
            group.extend(message.recv_event().into_iter().chain([message.send_event()]));
            group.extend(by_time.schedule.update_of(message.broadcast()).map(|update| update.event()));
        }
        group.extend(&events);
        group.sort_unstable_by_key(|&event| by_time.order(event));
        group.dedup();
        if group.len() <= MOST_EVENTS {
            events = group;
        }
    }
    for event in events.iter().map(|&event| by_time.log.events()[event]) {
        lanes.extend(event.peer().into_iter().chain([event.node()]));
    }
    lanes.sort_unstable();
    lanes.dedup();
    Window { lanes, events }
}

struct Picture<'a> {
    by_time: &'a EventsByTime<'a>,
    window: &'a Window,
    parts: &'a HashMap<usize, Part>,
    evidence: &'a [usize],
}

impl Picture<'_> {
    fn figure(&self) -> Result<String, LogError> {
        let height = LANE * self.window.lanes.len() as f64;
        Ok(format!(
            "<div class=\"excerpt\"><svg viewBox=\"0 0 {WIDTH} {height}\" role=\"img\" aria-label=\"The events behind this \
             finding\">\n{}{}{}</svg>\n<p class=\"aside\">A few events in their order, with their line numbers. The ring \
             marks the finding.</p></div>\n",
            self.lanes(),
            self.arrows(),
            self.events()?
        ))
    }

    fn x(&self, event: usize) -> f64 {
        let place = self.window.events.iter().position(|&other| other == event).unwrap_or(0);
        (LEFT + (WIDTH - LEFT) * (place as f64 + 0.5) / self.window.events.len() as f64).round()
    }

    fn y(lane: usize) -> f64 {
        LANE * (lane as f64 + 0.5)
    }

    fn lanes(&self) -> String {
        let lane = |(lane, &node): (usize, &usize)| {
            let (y, name) =
                (Self::y(lane), markup(&fitted(&self.by_time.log.names()[node], 12.0, LEFT - 12.0)));
            format!(
                "<path class=\"lane\" d=\"M{LEFT} {y}H{WIDTH}\"/><text class=\"name\" x=\"{}\" y=\"{y}\">{name}</text>\n",
                LEFT - 8.0
            )
        };
        self.window.lanes.iter().enumerate().map(lane).collect()
    }

    fn arrows(&self) -> String {
        let mut svg = String::new();
        for arrow in arrows(self.by_time, self.window, self.parts) {
            let (send, recv) = (arrow.message.send_event(), arrow.message.recv_event());
            let (x0, y0, y1) = (self.x(send), Self::y(arrow.from), Self::y(arrow.to));
            let is_cited = self.evidence.iter().any(|&event| event == send || Some(event) == recv);
            let class = if is_cited { "cited" } else { "" };
            let _ = match recv {
                Some(recv) => {
                    let x1 = self.x(recv);
                    let turn = (y1 - y0).atan2(x1 - x0).to_degrees();
                    writeln!(
                        svg,
                        "<path class=\"arrows {class}\" d=\"M{x0} {y0}L{x1} {y1}\"/><path class=\"heads {class}\" \
                         d=\"M0 0l-10 3v-6z\" transform=\"translate({x1} {y1}) rotate({turn:.0})\"/>"
                    )
                }
                None => {
                    let (x1, y1) = (x0 + 16.0, y1 - 12f64.copysign(y1 - y0));
                    writeln!(
                        svg,
                        "<path class=\"unreceived {class}\" d=\"M{x0} {y0}L{x1} {y1}\"/>\
                         <path class=\"arrows {class}\" d=\"M{x1} {y1}m-4-4l8 8m0-8l-8 8\"/>"
                    )
                }
            };
        }
        svg
    }

    fn events(&self) -> Result<String, LogError> {
        let (log, mut svg) = (self.by_time.log, String::new());
        for &index in &self.window.events {
            let (event, part) = (log.events()[index], self.parts.get(&index).copied());
            let mark = match (event.kind(), part) {
                (_, Some(Part::Stray(_))) => "<path class=\"stray\" d=\"M0-6l6 6l-6 6l-6-6z\"/>",
                (EventKind::Update, _) => "<circle class=\"update\" r=\"5\"/>",
                (EventKind::Init, _) => "<circle class=\"init\" r=\"4\"/>",
                _ => "<path class=\"ends\" d=\"M0-4v8\"/>",
            };
            let ring = if index == self.evidence[0] { "<circle class=\"ring\" r=\"9\"/>" } else { "" };
            let _ = writeln!(
                svg,
                "<g transform=\"translate({} {})\"><title>{}</title>{mark}{ring}<text class=\"line {}\" y=\"-12\">{}</text></g>",
                self.x(index),
                Self::y(self.window.lane(event.node()).unwrap_or(0)),
                markup(&describe(self.by_time, index, part)?),
                if self.evidence.contains(&index) { "cited" } else { "" },
                log.location(index).line,
            );
        }
        Ok(svg)
    }
}
