//! Finds the ends of JSON values without building them.
//!
//! `serde_json` would refuse the `NaN` of a diverged run, and round a time to 16 digits.
//! `benches/readers.rs` times the two side by side.

use asyspa_files::{Word, is_comment, limits};

/// Why a record is not JSON.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Malformed {
    /// The text stops in the middle of the record.
    Unfinished,
    /// At this byte, something else was expected.
    Expected(usize, &'static str),
    TooDeep,
    /// Well-formed, but not to be understood.
    Other(String),
}

/// The first byte from `at` on that is no white space, and its place.
#[inline]
pub(super) fn token(text: &[u8], mut at: usize) -> Result<(u8, usize), Malformed> {
    loop {
        match text.get(at) {
            Some(b' ' | b'\t' | b'\n') => at += 1,
            Some(&byte) => return Ok((byte, at)),
            None => return Err(Malformed::Unfinished),
        }
    }
}

/// The place of the quote that closes the string whose text starts at `at`, and whether there
/// are escapes in it.
#[inline(always)]
pub(super) fn string_end(text: &[u8], mut at: usize) -> Result<(usize, bool), Malformed> {
    let mut escaped = false;
    loop {
        at = skip_words(text, at, |word| word.equal(b'"') | word.equal(b'\\'));
        match text.get(at) {
            Some(b'"') => return Ok((at, escaped)),
            Some(b'\\') => (at, escaped) = (at + 2, true),
            Some(_) => at += 1,
            None => return Err(Malformed::Unfinished),
        }
    }
}

/// The end of the number or word at `at`.
#[inline(always)]
pub(super) fn bare_end(text: &[u8], mut at: usize) -> usize {
    loop {
        at = skip_words(text, at, |word| word.below(b'-') | word.at_least(b'{'));
        match text.get(at) {
            Some(b'+' | b'-'..=b'z') => at += 1,
            _ => return at,
        }
    }
}

/// The first place from `at` on that `stops` marks, or one in the last seven bytes before it.
#[inline(always)]
fn skip_words(text: &[u8], mut at: usize, stops: impl Fn(Word) -> u64) -> usize {
    while let Some(word) = Word::at(text, at) {
        match stops(word) {
            0 => at += 8,
            found => return at + found.trailing_zeros() as usize / 8,
        }
    }
    at
}

/// The end of the array or object that opens at `at`.
#[inline]
pub(super) fn nested_end(text: &[u8], mut at: usize) -> Result<usize, Malformed> {
    if text[at] == b'['
        && let Some(found) = memchr::memchr3(b']', b'[', b'"', &text[at + 1..])
        && text[at + 1 + found] == b']'
    {
        return Ok(at + found + 2);
    }
    let mut depth = 0;
    loop {
        match text.get(at).ok_or(Malformed::Unfinished)? {
            b'"' => at = string_end(text, at + 1)?.0,
            b'[' | b'{' if depth == limits::NESTING => return Err(Malformed::TooDeep),
            b'[' | b'{' => depth += 1,
            b']' | b'}' if depth == 1 => return Ok(at + 1),
            b']' | b'}' => depth -= 1,
            _ => {}
        }
        at += 1;
    }
}

/// The end of the value that starts at `at`.
fn value_end(text: &[u8], at: usize) -> Option<usize> {
    match text[at] {
        b'"' => string_end(text, at + 1).ok().map(|(close, _)| close + 1),
        b'[' | b'{' => nested_end(text, at).ok(),
        _ => {
            let end = bare_end(text, at);
            Some(text[at..end].iter().position(|&c| c == b']').map_or(end, |close| at + close))
                .filter(|&end| end > at)
        }
    }
}

/// The keys and values inside the object or array that starts `text` with `open`, as they are written.
fn parts(text: &str, open: u8) -> Option<Vec<&str>> {
    let bytes = text.as_bytes();
    let (mut parts, mut at) = (Vec::new(), bytes.first().filter(|&&first| first == open).map(|_| 1)?);
    loop {
        at = match token(bytes, at).ok()? {
            (b']' | b'}', _) => return Some(parts),
            (b',' | b':', mark) => mark + 1,
            (_, start) => value_end(bytes, start).inspect(|&end| parts.push(&text[start..end]))?,
        };
    }
}

/// The values of the array that starts `text`.
pub(super) fn items(text: &str) -> Option<Vec<&str>> {
    parts(text, b'[')
}

/// The keys, with their quotes, and the values of the object that starts `text`.
pub(super) fn members(text: &str) -> Option<Vec<(&str, &str)>> {
    Some(parts(text, b'{')?.as_chunks().0.iter().map(|&[key, value]| (key, value)).collect())
}

/// The place of the next record from `at` on: past white space, comments, and the brackets and
/// commas of an array of records.
#[inline(always)]
pub(super) fn next_record(text: &str, mut at: usize) -> Option<usize> {
    if text.as_bytes()[at..].starts_with(b"\n{") {
        return Some(at + 1);
    }
    loop {
        let c = text[at..].chars().next()?;
        if c == '{' {
            return Some(at);
        } else if c.is_whitespace() || matches!(c, '[' | ']' | ',' | '\u{feff}') {
            at += c.len_utf8();
        } else {
            let line = text[at..].lines().next()?;
            if !is_comment(line) {
                return Some(at);
            }
            at += line.len();
        }
    }
}

/// The length of the whole records at the start of `text`, wherever its lines end. What cannot
/// become a record counts as whole, so that it is reported without reading on.
pub(super) fn whole_records(text: &str) -> usize {
    let mut whole = 0;
    while let Some(start) = next_record(text, whole) {
        let end = match text.as_bytes()[start] {
            b'{' => nested_end(text.as_bytes(), start),
            // This may be the first byte of a comment's mark.
            _ if text.len() - start < 3 => Err(Malformed::Unfinished),
            _ => return text.len(),
        };
        match end {
            Ok(end) => whole = end,
            Err(Malformed::Unfinished) => break,
            Err(_) => return text.len(),
        }
    }
    whole
}
