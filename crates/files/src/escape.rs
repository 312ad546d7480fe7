//! Keeps users' text as text, wherever it is shown.

use std::borrow::Cow;

/// Characters that move the cursor, reorder a line or cannot be seen.
fn is_hidden(c: char) -> bool {
    let reorders = matches!(c, '\u{061c}' | '\u{200e}' | '\u{200f}' | '\u{2066}'..='\u{2069}');
    c.is_control() || reorders || matches!(c, '\u{2028}'..='\u{202e}' | '\u{200b}' | '\u{feff}')
}

/// `text` on one line, with control and bidirectional characters spelled out as `\n` or `\u{1b}`.
pub fn terminal(text: &str) -> Cow<'_, str> {
    if !text.contains(is_hidden) {
        return Cow::Borrowed(text);
    }
    let mut shown = String::with_capacity(text.len() + 8);
    for c in text.chars() {
        if is_hidden(c) { shown.extend(c.escape_default()) } else { shown.push(c) }
    }
    Cow::Owned(shown)
}

/// The start of `text` in quotes, safe for a terminal: how an error message cites a value.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("\"{}…\"", terminal(&text[..end])),
        None => format!("\"{}\"", terminal(text)),
    }
}

/// `text` as one cell of a comma-separated file, quoted where needed. What a spreadsheet would
/// run as a formula gets an apostrophe in front; numbers such as `-1` stay as they are.
pub fn csv_cell(text: &str) -> Cow<'_, str> {
    let mut cell = terminal(text);
    if cell.trim_start().starts_with(['=', '+', '-', '@']) && !cell.parse().is_ok_and(f64::is_finite) {
        cell = Cow::Owned(format!("'{cell}"));
    }
    if cell.contains([',', ';', '"']) || cell.starts_with([' ', '#']) || cell.ends_with(' ') {
        cell = Cow::Owned(format!("\"{}\"", cell.replace('"', "\"\"")));
    }
    cell
}
