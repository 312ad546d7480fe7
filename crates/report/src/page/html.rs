//! What every section is written with: escaped text, a limit on its size, and links to the diagram.

use asyspa_claims::Place;

use crate::diagram::Stop;
use crate::svg::{markup, shortened};

/// Any text as HTML, cut to a length that no sentence of ours reaches.
pub(super) fn text(text: &str) -> String {
    markup(&shortened(text, 1500))
}

/// As many of `items` as fit in `bytes`, and a remark if that is not all.
pub(super) fn within(
    bytes: usize,
    mut items: impl ExactSizeIterator<Item = String>,
    rest: &str,
) -> (String, String) {
    let mut html = String::new();
    while let Some(item) = items.next() {
        if html.len() + item.len() > bytes {
            return (html, format!("<p class=\"aside\">{} more {rest}.</p>\n", items.len() + 1));
        }
        html += &item;
    }
    (html, String::new())
}

/// The places that the page links to in its diagram.
pub(super) struct Stops {
    events: usize,
    pub(super) list: Vec<Stop>,
}

impl Stops {
    /// No places yet, in a log of so many `events`.
    pub(super) fn new(events: usize) -> Self {
        Self { events, list: Vec::new() }
    }

    /// `place` in words, with a link to the diagram if it is an event.
    pub(super) fn link(&mut self, place: &Place, label: &str, reason: &str, tone: &'static str) -> String {
        let node = place.node.as_ref().map(|node| format!("node {}", shortened(node, 40)));
        let source = place
            .file
            .as_ref()
            .zip(place.line)
            .map(|(file, line)| format!("{}:{line}", shortened(file, 100)));
        let words: Vec<_> =
            [node.clone(), place.k.map(|k| format!("k = {k}")), source].into_iter().flatten().collect();
        let words = text(&words.join(", "));
        let Some(event) = place.event.filter(|&event| event < self.events) else { return words };
        let label = node.map_or(label.to_owned(), |node| format!("{label}, {node}"));
        self.list.push(Stop {
            label,
            reason: shortened(reason.lines().next().unwrap_or(""), 300),
            tone,
            event,
        });
        format!("{words} <a class=\"jump\" href=\"#place-{}\">show in the diagram</a>", self.list.len() - 1)
    }
}
