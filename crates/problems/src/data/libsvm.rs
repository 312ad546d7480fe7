//! LIBSVM's format: `label index:value index:value …`, with indices from 1, or from 0.

use asyspa_files::escape::quoted;
use asyspa_files::{FileError, Input, is_comment, limits, trim};

use super::{Scanned, Visit};

/// The words of a line, without its comment.
fn words(line: &str) -> impl Iterator<Item = &str> {
    let data = if is_comment(line) { "" } else { line.split('#').next().unwrap_or("") };
    trim(data).split_whitespace()
}

fn is_pair(word: &str) -> bool {
    let numbers = |(index, value): (&str, &str)| index.parse::<u64>().is_ok() && value.parse::<f64>().is_ok();
    word.starts_with("qid:") || word.split_once(':').is_some_and(numbers)
}

/// Whether a pair could be a time of day, such as `10:15`.
fn is_clock_time(word: &str) -> bool {
    let is_below = |text: &str, limit| text.parse::<u8>().is_ok_and(|number| number < limit);
    word.split_once(':')
        .is_some_and(|(hour, minute)| is_below(hour, 24) && minute.len() == 2 && is_below(minute, 60))
}

/// The labels before a line's first pair, which commas or spaces separate.
fn labels(line: &str) -> impl Iterator<Item = &str> {
    let before = words(line).take_while(|word| !word.contains(':'));
    before.flat_map(|word| word.split(',')).filter(|label| !label.is_empty())
}

/// Whether one of the first lines is a label, or several whole numbers, and then nothing but pairs.
pub(super) fn recognizes(text: &str) -> bool {
    text.lines().take(100).any(|line| {
        let pairs: Vec<&str> = words(line).skip_while(|word| !word.contains(':')).collect();
        let fits = match labels(line).collect::<Vec<_>>()[..] {
            [] => pairs.len() > 1,
            [label] => !label.contains([';', '|']),
            ref several => {
                let ends_a_table_row = matches!(pairs[..], [only] if is_clock_time(only));
                !ends_a_table_row && several.iter().all(|label| label.parse::<i64>().is_ok())
            }
        };
        fits && !pairs.is_empty() && pairs.into_iter().all(is_pair)
    })
}

pub(super) fn scan(mut input: Input, visit: Visit<'_>) -> Result<Scanned, FileError> {
    let mut reader = Reader::default();
    while let Some(block) = input.next_lines()? {
        for (number, line) in block.lines() {
            reader.read(line, visit).map_err(|cause| FileError::invalid(input.name(), number, cause))?;
        }
    }
    let mut notes = input.notes();
    notes.extend(reader.saw_query.then(|| "skipped the `qid` fields".to_owned()));
    let name = |index: u32| (index > 0 || reader.saw_zero).then(|| index.to_string());
    Ok(Scanned { names: (0..=reader.last_index).map(name).collect(), notes, label_advice: None })
}

#[derive(Default)]
struct Reader {
    row: Vec<(u32, f64)>,
    last_index: u32,
    saw_zero: bool,
    saw_query: bool,
}

impl Reader {
    fn read(&mut self, line: &str, visit: Visit<'_>) -> Result<(), String> {
        let mut words = words(line);
        let Some(label) = words.next() else { return Ok(()) };
        if labels(line).take(2).filter(|label| label.parse::<i64>().is_ok()).count() == 2 {
            let several = quoted(&labels(line).collect::<Vec<_>>().join(", "));
            return Err(format!(
                "this row has several labels, {several}, and a classifier takes one: keep one a row"
            ));
        }
        if label.contains([':', ',']) {
            return Err(format!("{} is not one label: each line must start with exactly one", quoted(label)));
        }
        self.row.clear();
        for word in words {
            if word.starts_with("qid:") { self.saw_query = true } else { self.row.push(pair(word)?) }
        }
        self.row.sort_by_key(|&(index, _)| index);
        if let Some(twice) = self.row.windows(2).find(|pairs| pairs[0].0 == pairs[1].0) {
            return Err(format!("index {} appears twice", twice[0].0));
        }
        self.saw_zero |= self.row.first().is_some_and(|&(index, _)| index == 0);
        self.last_index = self.last_index.max(self.row.last().map_or(0, |&(index, _)| index));
        self.row.retain(|&(_, value)| value != 0.0);
        visit(&self.row, label)
    }
}

fn pair(word: &str) -> Result<(u32, f64), String> {
    let numbers =
        word.split_once(':').and_then(|(index, value)| index.parse::<u64>().ok().zip(value.parse().ok()));
    match numbers {
        Some((index, _)) if index > limits::VECTOR as u64 => {
            Err(format!("index {index} is above the limit of {}", limits::VECTOR))
        }
        Some((index, value)) if f64::is_finite(value) => Ok((index as u32, value)),
        _ => Err(format!("{} is not like 3:0.5, a whole number and a finite value", quoted(word))),
    }
}
