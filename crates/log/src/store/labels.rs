//! Names of nodes and ids of messages, as small integers.

use std::fmt;

use asyspa_files::limits;
use asyspa_model::natural_order;
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;
use string_interner::backend::StringBackend;
use string_interner::symbol::SymbolU32;
use string_interner::{StringInterner, Symbol};

use crate::{Event, ROWS_PER_TASK};

/// A node's name or a message's id. Most are numbers, which need no table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Label<'a> {
    Number(u64),
    Text(&'a str),
}

impl<'a> Label<'a> {
    /// A number if `text` is one as it would be printed, so that `01` stays a text.
    #[inline]
    pub(crate) fn new(text: &'a str) -> Self {
        let digit = |c: u8| Some(u64::from(c.wrapping_sub(b'0'))).filter(|&digit| digit < 10);
        let number = match text.as_bytes() {
            [] | [b'0', _, ..] => None,
            bytes if bytes.len() > 19 => None,
            bytes => bytes.iter().try_fold(0, |number, &c| Some(number * 10 + digit(c)?)),
        };
        number.map_or(Self::Text(text), Self::Number)
    }
}

impl fmt::Display for Label<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Text(text) => text.fmt(f),
        }
    }
}

/// Distinct texts in one buffer, numbered in order of arrival.
#[derive(Debug)]
pub(super) struct Interner(StringInterner<StringBackend<SymbolU32>, FxBuildHasher>);

impl Default for Interner {
    fn default() -> Self {
        Self(StringInterner::new())
    }
}

impl Interner {
    fn intern(&mut self, text: &str) -> u32 {
        self.0.get_or_intern(text).to_usize() as u32
    }

    pub(super) fn intern_label(&mut self, label: Label<'_>) -> u32 {
        match label {
            Label::Number(number) => self.intern(itoa::Buffer::new().format(number)),
            Label::Text(text) => self.intern(text),
        }
    }

    pub(super) fn get(&self, index: u32) -> &str {
        SymbolU32::try_from_usize(index as usize)
            .and_then(|symbol| self.0.resolve(symbol))
            .unwrap_or_default()
    }

    fn iter(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|(_, text)| text)
    }

    /// Adds the texts of `other`, and returns the number that each has here.
    pub(super) fn absorb(&mut self, other: &Self) -> Vec<u32> {
        other.iter().map(|text| self.intern(text)).collect()
    }
}

/// The code of the first node whose name is not a small number.
const FIRST_TEXT: u32 = limits::NODES as u32;

/// Provisional codes for nodes, until all names are known. A small number is its own code, so the
/// usual log, with nodes 0 to n − 1, is never renumbered.
#[derive(Debug, Default)]
pub(crate) struct NodeCodes {
    numbers: Vec<bool>,
    texts: Interner,
}

impl NodeCodes {
    #[inline(always)]
    pub(crate) fn code(&mut self, name: Label<'_>) -> u32 {
        match name {
            Label::Number(number) if number < FIRST_TEXT.into() => {
                if self.numbers.len() <= number as usize {
                    self.numbers.resize(number as usize + 1, false);
                }
                self.numbers[number as usize] = true;
                number as u32
            }
            name => FIRST_TEXT + self.texts.intern_label(name),
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.numbers.iter().filter(|&&seen| seen).count() + self.texts.0.len()
    }

    /// Adds the nodes of `other`, and returns what turns its codes into these.
    pub(crate) fn absorb(&mut self, other: &Self) -> impl Fn(u32) -> u32 + use<> {
        self.numbers.resize(self.numbers.len().max(other.numbers.len()), false);
        self.numbers.iter_mut().zip(&other.numbers).for_each(|(seen, also)| *seen |= also);
        let texts = self.texts.absorb(&other.texts);
        move |code| code.checked_sub(FIRST_TEXT).map_or(code, |text| FIRST_TEXT + texts[text as usize])
    }

    /// The names in natural order. Replaces the codes in `events` by indices into them.
    pub(crate) fn into_names(self, events: &mut [Event]) -> Vec<String> {
        let numbers =
            (0u32..).zip(&self.numbers).filter(|(_, seen)| **seen).map(|(code, _)| (code, code.to_string()));
        let mut nodes: Vec<_> =
            numbers.chain((FIRST_TEXT..).zip(self.texts.iter().map(str::to_owned))).collect();
        nodes.sort_by(|a, b| natural_order(&a.1, &b.1));
        if !nodes.iter().zip(0..).all(|((code, _), index)| *code == index) {
            let mut indices = vec![0; FIRST_TEXT as usize + self.texts.0.len()];
            nodes.iter().zip(0..).for_each(|((code, _), index)| indices[*code as usize] = index);
            events.par_iter_mut().with_min_len(ROWS_PER_TASK).for_each(|event| {
                event.node = indices[event.node()];
                event.detail = event.peer().map_or(event.detail, |peer| indices[peer]);
            });
        }
        nodes.into_iter().map(|(_, name)| name).collect()
    }
}
