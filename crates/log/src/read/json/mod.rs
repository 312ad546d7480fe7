//! Logs in JSON: one object a line, or objects laid out in any way, in an array or not.

mod document;
mod keys;
mod nested;
mod object;
mod scan;
mod shortcut;

use asyspa_files::escape::quoted;
use asyspa_files::{FileError, Input, is_comment, limits, trim, whole_lines};
use object::Object;
use scan::{Malformed, next_record};
use shortcut::Shortcut;

use super::chunk::{Chunk, event_named};
use super::fields::Field;
use super::options::ReadOptions;
use super::record::{End, Record};

/// How the objects of a file are laid out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Layout {
    Lines,
    /// Objects that span lines, as a pretty-printer leaves them.
    Free,
    Array,
}

impl Layout {
    /// The layout of a file that starts with `head`, if it is JSON.
    pub(super) fn detect(head: &str) -> Option<Self> {
        let mut lines = head.lines().map(trim).filter(|line| !line.is_empty() && !is_comment(line));
        let first = lines.next()?;
        if let Some(inside) = first.strip_prefix('[')
            && inside.trim_start().chars().next().is_none_or(|c| c == '{' || c == ']')
        {
            return Some(Self::Array);
        }
        let on_one_line = |line: &str| line.starts_with('{') && line.trim_end_matches(',').ends_with('}');
        // A first line may be longer than the head.
        if on_one_line(first) || (first.starts_with('{') && !head.contains('\n')) {
            return Some(Self::Lines);
        }
        // With other text above the objects, the first line gets an error that says so.
        if first.starts_with('{') {
            Some(Self::Free)
        } else {
            lines.take(20).any(on_one_line).then_some(Self::Lines)
        }
    }

    /// The length of the whole records at the start of `text`.
    pub(super) fn whole(self, text: &str) -> usize {
        if self == Self::Lines { whole_lines(text) } else { scan::whole_records(text) }
    }

    /// Reads a block that starts on `line`.
    pub(super) fn parse(self, text: &str, mut line: u64, end: End, options: &ReadOptions) -> Chunk {
        let (mut chunk, mut object) = (Chunk::new(options), Object::new(options));
        let newlines = |text: &str| text.bytes().filter(|&c| c == b'\n').count() as u64;
        let (mut at, mut shortcut) = (0, None::<Shortcut<'_>>);
        while let Some(start) = next_record(text, at) {
            line += if text.as_bytes()[at..start] == *b"\n" { 1 } else { newlines(&text[at..start]) };
            if let Some(length) =
                shortcut.as_ref().and_then(|it| it.push(line, &text.as_bytes()[start..], &mut chunk))
            {
                at = start + length;
                continue;
            }
            object.line = line;
            let limit = match self {
                Self::Lines => {
                    memchr::memchr(b'\n', &text.as_bytes()[start..]).map_or(text.len(), |end| start + end)
                }
                _ => text.len(),
            };
            let read = match object.read(&text[..limit], start) {
                Ok(end) => chunk.push(&object).map(|()| end).map_err(|fault| {
                    let flags = nested::flags(&text[start..end], object.present, options);
                    flags.map_or(fault.cause, |flags| {
                        format!("this row keeps its fields inside other objects: pass {flags}")
                    })
                }),
                Err(Malformed::Unfinished) if end != End::NotYet && trim(&text[limit..]).is_empty() => {
                    chunk.truncated = Some(line);
                    return chunk;
                }
                Err(malformed) => Err(describe(malformed, &text[..limit])),
            };
            chunk.fields |= object.present;
            match read {
                Ok(end) => at = end,
                Err(cause) => {
                    chunk.error = Some((line, cause));
                    return chunk;
                }
            }
            if self != Self::Lines {
                line += newlines(&text[start..at]);
            } else if shortcut.is_none() {
                shortcut = Shortcut::like(&text[start..at], &object);
            }
        }
        if self == Self::Array && end != End::NotYet && !text[at..].contains(']') {
            chunk.truncated = Some(line);
        }
        chunk
    }
}

/// Whether the first object in `head` is one of a log; `None` if it cannot be read.
pub(super) fn starts_like_a_log(head: &str, options: &ReadOptions) -> Option<bool> {
    let mut object = Object::new(options);
    let whole = object.read(head, next_record(head, 0)?).is_ok();
    let has = |field: Field| object.present & field.bit() != 0;
    let log = event_named(object.text(Field::Event)).is_some()
        || [Field::Time, Field::Node, Field::Event].into_iter().all(has);
    (whole || log).then_some(log)
}

/// The key, with its quotes, under which the object that starts `text` names an event, if it does.
pub(super) fn event_key(text: &str, options: &ReadOptions) -> Option<String> {
    let mut object = Object::new(options);
    let _ = object.read(text, next_record(text, 0)?);
    event_named(object.text(Field::Event)).map(|_| format!("\"{}\"", object.key(Field::Event)))
}

/// The rows of `input` as JSON Lines, if it is one object that holds them all.
pub(super) fn unfold(input: &mut Input, options: &ReadOptions) -> Result<Option<String>, FileError> {
    if event_key(input.peek()?, options).is_some() {
        return Ok(None);
    }
    // An object that is too long to read is reported when its rows are wanted.
    let Ok(text) = input.peek_record(scan::whole_records) else { return Ok(None) };
    let start = next_record(text, 0).filter(|&start| text.as_bytes()[start] == b'{');
    let is_alone = |&start: &usize| {
        scan::nested_end(text.as_bytes(), start).is_ok_and(|end| next_record(text, end).is_none())
    };
    let is_event = |row: &str| event_key(row, options).is_some();
    Ok(start.filter(is_alone).and_then(|start| document::as_lines(&text[start..], options, is_event)))
}

fn describe(malformed: Malformed, text: &str) -> String {
    match malformed {
        Malformed::Unfinished => "this record stops before its closing brace: only a file's last line may be cut off, so mend or remove it".to_owned(),
        Malformed::Expected(at, expected) => {
            let found = text[at..].lines().next().unwrap_or("");
            let advice = match found.chars().next() {
                Some('\'') => "write it with json.dumps, not print",
                _ => "each line of a log is one JSON object",
            };
            format!("not valid JSON: expected {expected} at {}; {advice}", quoted(found))
        }
        Malformed::TooDeep => format!("brackets are nested deeper than the limit of {}", limits::NESTING),
        Malformed::Other(cause) => cause,
    }
}
