//! Lines, cells and wrapped paragraphs. All text passes through here, and is escaped here.

use anstyle::Style;
use asyspa_claims::Place;
use asyspa_files::escape;

const WIDTH: usize = 100;

pub(super) const BOLD: Style = Style::new().bold();
pub(super) const DIM: Style = Style::new().dimmed();

#[derive(Default)]
pub(super) struct Text(String);

impl Text {
    /// Ends the line.
    pub fn blank(&mut self) {
        self.0.push('\n');
    }

    pub fn line(&mut self, text: &str) {
        self.cell(Style::new(), text, 0);
        self.blank();
    }

    /// Adds to the line, padded to `width`.
    pub fn cell(&mut self, style: Style, text: &str, width: usize) {
        self.0 += &format!("{style}{:width$}{style:#}", escape::terminal(text));
    }

    /// A line of cells, each but the last padded to its width.
    pub fn row(&mut self, cells: impl IntoIterator<Item = (Style, String)>, widths: &[usize]) {
        let mut cells = cells.into_iter().zip(widths).peekable();
        while let Some(((style, text), &width)) = cells.next() {
            self.cell(style, &text, if cells.peek().is_some() { width } else { 0 });
        }
        self.blank();
    }

    /// Wraps `text` after `lead`, with later lines indented as far.
    pub fn paragraph(&mut self, lead: &str, text: &str) {
        self.labelled(Style::new(), lead, text);
    }

    pub fn labelled(&mut self, style: Style, lead: &str, text: &str) {
        let indent = lead.chars().count();
        for (index, line) in wrap(text, WIDTH - indent).iter().enumerate() {
            self.cell(style, if index == 0 { lead } else { "" }, indent);
            self.line(line);
        }
    }

    pub fn styled_paragraph(&mut self, style: Style, text: &str) {
        for line in wrap(text, WIDTH) {
            self.cell(style, &line, 0);
            self.blank();
        }
    }

    pub fn finish(self) -> String {
        self.0
    }
}

/// Breaks only at spaces, so that paths and flags can be copied.
fn wrap(text: &str, width: usize) -> Vec<String> {
    let options =
        textwrap::Options::new(width).break_words(false).word_splitter(textwrap::WordSplitter::NoHyphenation);
    textwrap::wrap(&escape::terminal(text), options).into_iter().map(Into::into).collect()
}

/// A file and line, or else a step of the method.
pub(super) fn place(place: &Place) -> Option<String> {
    match (&place.file, place.line) {
        (Some(file), Some(line)) => Some(format!("{file}:{line}")),
        _ => place.k.map(|k| format!("k = {k}")),
    }
}
