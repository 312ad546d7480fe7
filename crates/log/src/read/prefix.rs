//! Logs that were printed, so that a launcher or a logger put text before each line.

use asyspa_files::{Input, is_comment, trim};

use super::options::ReadOptions;
use super::{csv, json};

/// Lines of a file's start that are searched for a row with a prefix.
const SEARCHED_LINES: usize = 500;

const LEVELS: [&str; 6] = ["TRACE", "DEBUG", "INFO", "WARNING", "ERROR", "CRITICAL"];

/// Makes `input`, which starts with `head`, give its rows without their prefixes, if they have any.
pub(super) fn strip(input: &mut Input, head: &str, options: &ReadOptions) {
    let lines = || head.lines().take(SEARCHED_LINES).filter(|line| !is_comment(line));
    let is_header =
        |line: &str| csv::lacking(line.split([',', ';', '\t', '|']).map(trim), options).is_empty();
    let header = lines().find(|line| is_header(line) || is_header(without_known_prefix(line)));
    if let Some(header) = header.filter(|line| !line.contains('{')) {
        if without_known_prefix(header) != header {
            input.filter_lines(without_known_prefix);
        }
        return;
    }
    // Anything may stand before an object, since its brace shows where it starts.
    let prefixed =
        |line: &&str| object_start(line).is_some_and(|start| line[..start].contains(char::is_alphanumeric));
    let is_one_document =
        head.trim_start().strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with('{'));
    let printed =
        lines().filter(|line| !is_one_document && !trim(line).starts_with(['{', '"'])).filter(prefixed);
    if let Some(key) =
        printed.filter_map(|line| json::event_key(&line[object_start(line)?..], options)).next()
    {
        input.filter_lines(move |line| {
            let object = object_start(line).filter(|_| !is_comment(line)).map_or("", |start| &line[start..]);
            if object.contains(&key) { object } else { "" }
        });
    }
}

fn object_start(line: &str) -> Option<usize> {
    line.match_indices('{').map(|(at, _)| at).find(|&at| line[at + 1..].trim_start().starts_with('"'))
}

/// `line` without what mpirun, torchrun, srun and Python's `logging` put before it.
fn without_known_prefix(mut line: &str) -> &str {
    while let Some(rest) = after_tag(line).or_else(|| after_rank(line)).or_else(|| after_level(line)) {
        line = rest;
    }
    line
}

/// After `[1,0]<stdout>:`, `[rank0]:` or `[0] `.
fn after_tag(line: &str) -> Option<&str> {
    let (_, rest) = line.strip_prefix('[')?.split_once(']')?;
    let rest = rest.strip_prefix("<stdout>").or_else(|| rest.strip_prefix("<stderr>")).unwrap_or(rest);
    rest.strip_prefix([':', ' ']).map(|rest| rest.trim_start_matches(' '))
}

/// After `12: `.
fn after_rank(line: &str) -> Option<&str> {
    let (rank, rest) = line.trim_start_matches(' ').split_once(": ")?;
    rank.parse::<u32>().is_ok().then_some(rest)
}

/// After `INFO:root:`, or anything that ends in ` - INFO - `.
fn after_level(line: &str) -> Option<&str> {
    LEVELS.iter().find_map(|level| {
        let (before, rest) = line.split_once(level)?;
        match before {
            "" => Some(rest.strip_prefix(':')?.split_once(':')?.1),
            _ => rest.strip_prefix(" - ").filter(|_| before.ends_with(" - ")),
        }
    })
}
