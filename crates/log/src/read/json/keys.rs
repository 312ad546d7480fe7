//! Remembers what JSON keys mean, since every line repeats them.

use asyspa_files::Word;
use rustc_hash::FxHashMap;

use crate::read::ReadOptions;
use crate::read::fields::Meaning;

/// How many distinct keys have their meaning remembered.
const REMEMBERED: usize = 4096;

pub(super) struct Meanings<'a> {
    options: &'a ReadOptions,
    /// Keys that fit in one word with their closing quote, each in the slot that it hashes to.
    short: [(u64, Option<Meaning>); 256],
    all: FxHashMap<&'a str, Option<Meaning>>,
}

impl<'a> Meanings<'a> {
    pub(super) fn new(options: &'a ReadOptions) -> Self {
        Self { options, short: [(0, None); 256], all: FxHashMap::default() }
    }

    /// The meaning of `key`, whose text starts `word`.
    #[inline(always)]
    pub(super) fn of(&mut self, key: &'a str, word: Option<Word>) -> Option<Meaning> {
        let Some(Word(word)) = word.filter(|_| key.len() < 8) else { return self.look_up(key) };
        let packed = word & (u64::MAX >> (56 - 8 * key.len()));
        let slot = (packed.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 56) as usize;
        if self.short[slot].0 != packed {
            self.short[slot] = (packed, self.look_up(key));
        }
        self.short[slot].1
    }

    #[inline(never)]
    fn look_up(&mut self, key: &'a str) -> Option<Meaning> {
        if let Some(&meaning) = self.all.get(key) {
            return meaning;
        }
        let unescaped = serde_json::from_str::<String>(&format!("\"{key}\""));
        let meaning = self.options.meaning(unescaped.as_deref().unwrap_or(key));
        if self.all.len() < REMEMBERED {
            self.all.insert(key, meaning);
        }
        meaning
    }
}
