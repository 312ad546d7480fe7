//! A space-time diagram as a still image.

use std::collections::HashMap;

use asyspa_log::{EventKind, EventLog, Schedule};
use asyspa_model::{Axis, Time, words::count};
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::describe::{Arrow, Part, arrows, parts};
use super::window::{EventsByTime, Window};
use crate::plot::{COLOURS, Extent, Ruler, TICK_FONT};
use crate::svg::{
    Area, Drawn, GRID, INK, MUTED, PAPER, Pixel, Sheet, at, bold, fitted, font, line, paragraph, stroke,
    text_width, units, wrapped, write,
};

const WIDTH: f64 = 900.0;
const RIGHT: f64 = WIDTH - 28.0;
const LANE: f64 = 56.0;
const MOST_EVENTS: usize = 400;
/// Instants are written beside the updates while there are at most this many on a lane.
const NUMBERED: usize = 30;
const UPDATE: RGBColor = COLOURS[0];
const HIGHLIGHT: RGBColor = COLOURS[1];

/// The space-time diagram of a small log as SVG, with the event `highlight` ringed, such as a
/// claim's [`Place::event`](asyspa_claims::Place::event). Of a longer log it shows the 400 events
/// around that one, and says so.
pub fn space_time_svg(log: &EventLog, schedule: &Schedule, title: &str, highlight: Option<usize>) -> String {
    let by_time = EventsByTime::new(log, schedule);
    let highlight = highlight.filter(|&event| event < log.events().len());
    let Some(centre) = highlight.or(by_time.ends().map(|ends| ends[0])) else {
        return Sheet::new((WIDTH, LANE)).finish(title);
    };
    let window = by_time.around(centre, MOST_EVENTS);
    let names: Vec<_> = window.lanes.iter().map(|&node| fitted(&log.names()[node], 12.0, 140.0)).collect();
    let left = 44.0 + names.iter().map(|name| text_width(name, 12.0)).fold(0.0, f64::max);
    let heading = wrapped(title, 16.5, RIGHT - left);
    let caption = wrapped(&caption(log, &window, highlight), 11.5, RIGHT - left);
    let scene = Scene::new(&by_time, window, (left, 20.0 + 20.0 * heading.len() as f64));
    let caption_top = scene.bottom() + 46.0;
    let mut sheet = Sheet::new((WIDTH, caption_top + 15.0 * caption.len() as f64 + 8.0));
    sheet.layer(&[], |area| {
        paragraph(area, &heading, (left, 12.0), 20.0, &bold(15.0))?;
        paragraph(area, &caption, (left, caption_top), 15.0, &font(11.5, MUTED))?;
        scene.draw_axes(area, &names)
    });
    for arrow in arrows(&by_time, &scene.window, &scene.parts) {
        let ends = [Some(arrow.message.send_event()), arrow.message.recv_event()];
        scene.draw_arrow(&mut sheet, &arrow, highlight.is_some() && ends.contains(&highlight));
    }
    sheet.layer(&[], |area| scene.draw_events(area, highlight));
    sheet.finish(title)
}

fn caption(log: &EventLog, window: &Window, highlight: Option<usize>) -> String {
    let mut text =
        "Dots are updates, numbered by instant where there is room. Arrows are messages; a dashed \
                    one is not received in the log."
            .to_owned();
    if let Some(event) = highlight {
        text += &format!(" The ring marks line {} of the log.", log.location(event).line);
    }
    if window.events.len() < log.events().len() {
        text += &format!(" Shown: {} of {}.", window.events.len(), count(log.events().len(), "event"));
    }
    text
}

struct Scene<'a> {
    by_time: &'a EventsByTime<'a>,
    window: Window,
    parts: HashMap<usize, Part>,
    corner: Pixel,
    /// What is subtracted from times on the axis: nothing, unless they count from 1970.
    origin: Time,
    ruler: Ruler,
}

impl<'a> Scene<'a> {
    fn new(by_time: &'a EventsByTime<'a>, window: Window, corner: Pixel) -> Self {
        let times = || window.events.iter().map(|&event| by_time.time(event));
        let origin = times().next().filter(|first| first.seconds().abs() > 1e4).unwrap_or_default();
        let extent = Extent::of(times().map(|time| (time - origin).seconds()));
        let ruler = Ruler::new(&Axis::linear(""), extent, [0.03; 2], 10);
        Self { parts: parts(by_time, &window.events), by_time, window, corner, origin, ruler }
    }

    fn bottom(&self) -> f64 {
        self.corner.1 + LANE * self.window.lanes.len() as f64
    }

    fn along(&self, fraction: f64) -> f64 {
        self.corner.0 + fraction * (RIGHT - self.corner.0)
    }

    fn height(&self, lane: usize) -> f64 {
        self.corner.1 + LANE * (lane as f64 + 0.5)
    }

    fn pixel(&self, event: usize, lane: usize) -> Pixel {
        let seconds = (self.by_time.time(event) - self.origin).seconds();
        (self.along(self.ruler.fraction(seconds)), self.height(lane))
    }

    fn draw_axes(&self, area: &Area, names: &[String]) -> Drawn {
        let ((left, top), bottom) = (self.corner, self.bottom());
        for (fraction, label) in &self.ruler.ticks {
            let x = self.along(*fraction);
            line(area, &[(x, top), (x, bottom)], stroke(GRID, 1.0))?;
            write(area, label, (x, bottom + 11.0), HPos::Center, &font(TICK_FONT, INK))?;
        }
        for (lane, name) in names.iter().enumerate() {
            let y = self.height(lane);
            line(area, &[(left, y), (RIGHT, y)], stroke(MUTED, 0.6))?;
            write(area, name, (left - 8.0, y), HPos::Right, &font(12.0, INK))?;
        }
        let upright = font(13.0, INK).transform(FontTransform::Rotate270);
        write(area, "node", (16.0, (top + bottom) / 2.0), HPos::Center, &upright)?;
        let since = if self.origin == Time::ZERO { String::new() } else { format!(" since {}", self.origin) };
        write(
            area,
            &format!("time (s){since}"),
            (self.along(0.5), bottom + 30.0),
            HPos::Center,
            &font(13.0, INK),
        )
    }

    fn draw_arrow(&self, sheet: &mut Sheet, arrow: &Arrow, highlighted: bool) {
        let (colour, width) = if highlighted { (HIGHLIGHT, 2.0) } else { (MUTED, 0.9) };
        let start = self.pixel(arrow.message.send_event(), arrow.from);
        let Some(recv) = arrow.message.recv_event() else {
            let end = (start.0 + 16.0, start.1 + (0.45 * LANE).copysign(self.height(arrow.to) - start.1));
            return sheet.layer(&[3.0, 3.0], |area| line(area, &[start, end], stroke(colour, width)));
        };
        let end = self.pixel(recv, arrow.to);
        let (dx, dy) = (end.0 - start.0, end.1 - start.1);
        let inside = |(x, y): Pixel| {
            let cut = x.clamp(self.corner.0, RIGHT);
            (cut, if cut == x || dx == 0.0 { y } else { y + (cut - x) * dy / dx })
        };
        let (dx, dy) = (dx / dx.hypot(dy), dy / dx.hypot(dy));
        let behind =
            |back: f64, side: f64| at((end.0 - back * dx - side * dy, end.1 - back * dy + side * dx));
        sheet.layer(&[], |area| {
            line(area, &[inside(start), inside(end)], stroke(colour, width))?;
            let head = [behind(1.0, 0.0), behind(10.0, 2.8), behind(10.0, -2.8)];
            if inside(end) == end { area.draw(&Polygon::new(head, colour.filled())) } else { Ok(()) }
        });
    }

    fn draw_events(&self, area: &Area, highlight: Option<usize>) -> Drawn {
        let events = self.by_time.log.events();
        let updates = |node| {
            let on_lane =
                |&&event: &&usize| events[event].node() == node && events[event].kind() == EventKind::Update;
            self.window.events.iter().filter(on_lane).count()
        };
        for &event in &self.window.events {
            let Some(lane) = self.window.lane(events[event].node()) else { continue };
            let (x, y) = self.pixel(event, lane);
            let dot = |radius, colour: RGBColor| {
                area.draw(&Circle::new(at((x, y)), units(radius), colour.filled()))
            };
            if let Some(Part::Instant(k)) = self.parts.get(&event) {
                dot(5.0, PAPER)?;
                dot(4.0, UPDATE)?;
                if updates(events[event].node()) <= NUMBERED || highlight == Some(event) {
                    let outside = if lane + 1 == self.window.lanes.len() { 13.0 } else { -12.0 };
                    write(area, &k.to_string(), (x + 7.0, y + outside), HPos::Left, &font(11.0, UPDATE))?;
                }
            } else if let Some(Part::Stray(_)) = self.parts.get(&event) {
                dot(3.0, HIGHLIGHT)?;
            }
            if highlight == Some(event) {
                area.draw(&Circle::new(at((x, y)), units(9.0), stroke(HIGHLIGHT, 2.2)))?;
            }
        }
        Ok(())
    }
}
