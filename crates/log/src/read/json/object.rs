//! The fields of one JSON object.

use asyspa_files::{Dialect, Word, trim};

use super::keys::{Key, Meanings};
use super::scan::{Malformed, bare_end, nested_end, string_end, token};
use crate::read::cells;
use crate::read::fields::Field;
use crate::read::meaning::{Match, Meaning, ambiguity};
use crate::read::options::{ReadOptions, TimeUnit};
use crate::read::record::Record;

/// One object at a time, with buffers that the next one reuses.
pub(super) struct Object<'a> {
    meanings: Meanings<'a>,
    dialect: Dialect,
    pub(super) line: u64,
    /// The fields that it has, and those of them whose text is in `unescaped`.
    pub(super) present: u32,
    escaped: u32,
    texts: [&'a str; Field::COUNT],
    unescaped: [String; Field::COUNT],
    keys: [(&'a str, Match); Field::COUNT],
    /// For each field with two keys that are equally sure, the second.
    rivals: Vec<(Field, &'a str)>,
    /// The text of each variable, after its index in `meanings`.
    variables: Vec<(u16, &'a str)>,
    unit: TimeUnit,
}

impl<'a> Object<'a> {
    pub(super) fn new(options: &'a ReadOptions) -> Self {
        Self {
            meanings: Meanings::new(options),
            dialect: Dialect::default(),
            line: 0,
            present: 0,
            escaped: 0,
            texts: Default::default(),
            unescaped: Default::default(),
            keys: Default::default(),
            rivals: Vec::new(),
            variables: Vec::new(),
            unit: TimeUnit::default(),
        }
    }

    /// Reads the object at byte `at` of `text`, and returns its end.
    #[inline]
    pub(super) fn read(&mut self, text: &'a str, at: usize) -> Result<usize, Malformed> {
        (self.present, self.escaped) = (0, 0);
        self.rivals.clear();
        self.variables.clear();
        if text.as_bytes()[at] != b'{' {
            return Err(Malformed::Expected(at, "an object in braces"));
        }
        let end = self.members(text, at, 0)?;
        match self.rivals.iter().find(|(field, _)| !field.is_lenient()) {
            None => Ok(end),
            Some(&(field, rival)) => Err(Malformed::Other(ambiguity(field, self.key(field), rival))),
        }
    }

    /// The key of a field that the object has.
    pub(super) fn key(&self, field: Field) -> &'a str {
        self.keys[field as usize].0
    }

    /// Reads the members of the object that opens at `at`, which [`Meanings`] numbers `object`.
    #[inline(always)]
    fn members(&mut self, text: &'a str, mut at: usize, object: u16) -> Result<usize, Malformed> {
        let bytes = text.as_bytes();
        loop {
            at = match token(bytes, at + 1)? {
                (b'"', quote) => self.member(text, quote, object)?,
                (b'}', close) => return Ok(close + 1),
                (_, other) => return Err(Malformed::Expected(other, "a key in double quotes")),
            };
            match token(bytes, at)? {
                (b',', comma) => at = comma,
                (b'}', close) => return Ok(close + 1),
                (_, other) => return Err(Malformed::Expected(other, "a comma or a closing brace")),
            }
        }
    }

    #[inline(never)]
    fn inner_members(&mut self, text: &'a str, at: usize, object: u16) -> Result<usize, Malformed> {
        self.members(text, at, object)
    }

    /// Reads the key that opens at `quote` and its value, and returns the value's end.
    #[inline(always)]
    fn member(&mut self, text: &'a str, quote: usize, object: u16) -> Result<usize, Malformed> {
        let bytes = text.as_bytes();
        let (close, _) = string_end(bytes, quote + 1)?;
        let key = &text[quote + 1..close];
        let (first, start) = match token(bytes, close + 1)? {
            (b':', colon) => token(bytes, colon + 1)?,
            (_, other) => return Err(Malformed::Expected(other, "a colon")),
        };
        let (end, escaped) = match first {
            b'"' => string_end(bytes, start + 1).map(|(close, escaped)| (close + 1, escaped))?,
            b'[' | b'{' => (nested_end(bytes, start)?, false),
            _ => (bare_end(bytes, start), false),
        };
        let value = match &text[start..end] {
            "" => return Err(Malformed::Expected(start, "a value")),
            "null" => "",
            string if first == b'"' => trim(&string[1..string.len() - 1]),
            other => other,
        };
        let Key { meaning, variable, inner } = match object {
            0 => self.meanings.of(key, Word::at(bytes, quote + 1)),
            _ => self.meanings.within(object, key),
        };
        if inner != 0 && first == b'{' {
            return self.inner_members(text, start, inner);
        }
        if let Some(variable) = variable {
            self.variables.push((variable, value));
        }
        if let Some(field) = meaning.and_then(|meaning| self.claim(meaning, key)) {
            self.texts[field as usize] = value;
            match escaped.then(|| serde_json::from_str(&text[start..end])) {
                Some(Ok(unescaped)) => {
                    self.unescaped[field as usize] = unescaped;
                    self.escaped |= field.bit();
                }
                Some(Err(_)) if !field.is_lenient() => {
                    return Err(Malformed::Expected(start, "a string with valid escapes"));
                }
                _ => {}
            }
        }
        Ok(end)
    }

    /// The field that `key` fills, unless a key as sure or surer came before it.
    #[inline]
    fn claim(&mut self, Meaning { field, sureness, unit }: Meaning, key: &'a str) -> Option<Field> {
        if self.present & field.bit() != 0 {
            let earlier = self.keys[field as usize].1;
            if earlier >= sureness {
                self.rivals.extend((earlier == sureness).then_some((field, key)));
                return None;
            }
            self.rivals.retain(|(other, _)| *other != field);
            self.escaped &= !field.bit();
        }
        self.present |= field.bit();
        self.keys[field as usize] = (key, sureness);
        if field == Field::Time {
            self.unit = unit;
        }
        Some(field)
    }
}

impl Record for Object<'_> {
    #[inline]
    fn line(&self) -> u64 {
        self.line
    }

    #[inline]
    fn text(&self, field: Field) -> &str {
        if self.present & field.bit() == 0 {
            ""
        } else if self.escaped & field.bit() == 0 {
            self.texts[field as usize]
        } else {
            trim(&self.unescaped[field as usize])
        }
    }

    #[inline]
    fn ambiguity(&self, field: Field) -> Option<String> {
        let (_, rival) = self.rivals.iter().find(|(other, _)| *other == field)?;
        Some(ambiguity(field, self.key(field), rival))
    }

    #[inline]
    fn variables(&self) -> impl Iterator<Item = &str> {
        self.variables.iter().map(|&(name, _)| self.meanings.variables[usize::from(name)].as_str())
    }

    #[inline]
    fn variable(&self, index: usize, numbers: &mut Vec<f64>) -> Result<bool, String> {
        cells::vector(self.variables[index].1, &self.dialect, numbers)
    }

    #[inline]
    fn unit(&self) -> TimeUnit {
        self.unit
    }

    #[inline]
    fn dialect(&self) -> &Dialect {
        &self.dialect
    }
}
