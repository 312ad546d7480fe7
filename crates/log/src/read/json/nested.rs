//! Advice for a log whose fields lie inside other objects, as `tracing` and loguru write them.

use super::scan::members;
use crate::read::fields::Field;
use crate::read::options::ReadOptions;

/// The `--column` flags that find the time, node and event of `record`, which has the fields `present`.
pub(super) fn flags(record: &str, present: u32, options: &ReadOptions) -> Option<String> {
    let mut found = Vec::new();
    leaves(record, "", options, &mut found);
    let first = |field| found.iter().find(|(other, path, _)| *other == field && !path.is_empty());
    let home = first(Field::Event).map(|(_, path, _)| path);
    // The event's neighbours are read with it.
    let comes_along = |field| {
        field != Field::Event && found.iter().any(|(other, path, _)| *other == field && Some(path) == home)
    };
    let lacking = [Field::Time, Field::Node, Field::Event]
        .into_iter()
        .filter(|&field| present & field.bit() == 0 && !comes_along(field));
    let flags =
        lacking.filter_map(first).map(|(field, path, key)| format!("--column {}={path}{key}", field.name()));
    Some(asyspa_files::escape::terminal(&flags.collect::<Vec<_>>().join(" ")).into_owned())
        .filter(|flags| !flags.is_empty())
}

/// Adds each key within `object` that could be a field, with the path that leads to it.
fn leaves<'a>(object: &'a str, path: &str, options: &ReadOptions, found: &mut Vec<(Field, String, &'a str)>) {
    for (key, value) in members(object).into_iter().flatten() {
        let key = key.trim_matches('"');
        if value.starts_with('{') {
            leaves(value, &format!("{path}{key}."), options, found);
        } else {
            found.extend(options.meaning(key).map(|meaning| (meaning.field, path.to_owned(), key)));
        }
    }
}
