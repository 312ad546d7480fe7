//! Logs that are one JSON document, as `json.dump` of a dict and pandas' `to_json` write them.

use rustc_hash::FxHashMap;

use super::scan::{items, members};
use crate::read::fields::Field;
use crate::read::options::ReadOptions;

type Members<'a> = Vec<(&'a str, &'a str)>;

/// The rows of the document `text` as JSON Lines, if it holds a table whose first row `is_event`
/// accepts. Values are copied as they are written.
pub(super) fn as_lines(text: &str, options: &ReadOptions, is_event: impl Fn(&str) -> bool) -> Option<String> {
    let top = members(text)?;
    let is_log = |rows: &Vec<String>| rows.first().is_some_and(|first| is_event(first));
    let lines = |rows: Vec<String>| rows.iter().map(|row| row.replace('\n', " ") + "\n").collect::<String>();
    let by_row = || {
        top.iter().map(|(_, row)| row.starts_with('{').then(|| (*row).to_owned())).collect::<Option<Vec<_>>>()
    };
    if let Some(rows) = split(&top)
        .filter(is_log)
        .or_else(|| by_column(&top).filter(is_log))
        .or_else(|| by_row().filter(is_log))
    {
        return Some(lines(rows));
    }
    let lists =
        top.iter().filter_map(|(_, value)| Some(items(value)?.into_iter().map(str::to_owned).collect()));
    let mut rows: Vec<String> = lists.filter(is_log).flatten().collect();
    // What stands beside the rows, or under `meta`, describes the run.
    let nested =
        top.iter().filter(|(key, _)| *key == "\"meta\"").filter_map(|(_, meta)| members(meta)).flatten();
    let describes = |(key, _): &(&str, &str)| {
        options.meaning(key.trim_matches('"')).is_some_and(|meaning| meaning.field >= Field::Format)
    };
    let meta: Members<'_> = top.iter().copied().chain(nested).filter(describes).collect();
    let key = rows.first().and_then(|first| super::event_key(first, options))?;
    rows.extend((!meta.is_empty()).then(|| object(meta.into_iter().chain([(key.as_str(), "\"meta\"")]))));
    Some(lines(rows))
}

fn object<'a>(members: impl Iterator<Item = (&'a str, &'a str)>) -> String {
    format!("{{{}}}", members.map(|(key, value)| format!("{key}:{value}")).collect::<Vec<_>>().join(","))
}

/// `{"columns": ["time", …], "data": [[0.5, …], …]}`.
fn split(top: &Members<'_>) -> Option<Vec<String>> {
    let list = |name: &str| items(top.iter().find(|(key, _)| *key == name)?.1);
    let columns = list("\"columns\"")?;
    list("\"data\"")?.into_iter().map(|row| Some(object(columns.iter().copied().zip(items(row)?)))).collect()
}

/// `{"time": {"0": 0.5, …}, …}` or `{"time": [0.5, …], …}`.
fn by_column(top: &Members<'_>) -> Option<Vec<String>> {
    let (mut rows, mut numbers, mut length) = (Vec::<Members<'_>>::new(), FxHashMap::default(), None);
    for &(name, column) in top {
        let cells: Vec<(usize, &str)> = match items(column) {
            Some(cells) if *length.get_or_insert(cells.len()) == cells.len() => {
                cells.into_iter().enumerate().collect()
            }
            _ => {
                let number = |(label, cell)| {
                    let next = numbers.len();
                    (*numbers.entry(label).or_insert(next), cell)
                };
                members(column)?.into_iter().map(number).collect()
            }
        };
        for (row, cell) in cells {
            rows.resize_with(rows.len().max(row + 1), Vec::new);
            rows[row].push((name, cell));
        }
    }
    Some(rows.into_iter().map(|row| object(row.into_iter())).collect())
}
