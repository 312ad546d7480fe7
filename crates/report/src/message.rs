//! A finding's message, which is prose with displayed lines such as an equation.

use asyspa_files::escape;

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Line {
    /// It may be wrapped.
    Prose(String),
    /// It is indented, and is shown as it stands.
    Displayed(String),
}

/// The lines of `message`. A line break inside one of the log's `names` is spelled out instead.
pub(crate) fn lines<'a>(message: &str, names: impl IntoIterator<Item = &'a String>) -> Vec<Line> {
    let broken = names.into_iter().filter(|name| name.contains('\n'));
    let message =
        broken.fold(message.to_owned(), |message, name| message.replace(name, &escape::terminal(name)));
    let line = |text: &str| {
        if text.starts_with(' ') { Line::Displayed(text.into()) } else { Line::Prose(text.into()) }
    };
    message.split('\n').map(line).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_cannot_start_a_line() {
        let found = lines("Node a\nerror: b is off:\n  y = 1", &["a\nerror: b".to_owned()]);
        assert_eq!(
            found,
            [Line::Prose("Node a\\nerror: b is off:".into()), Line::Displayed("  y = 1".into())]
        );
    }
}
