//! Remembers what JSON keys mean, since every line repeats them.

use asyspa_files::Word;
use rustc_hash::FxHashMap;

use crate::read::meaning::Meaning;
use crate::read::options::ReadOptions;

/// How many distinct keys have their meaning remembered.
const REMEMBERED: usize = 4096;

/// What a key stands for. `weight`, for one, is a field of a recv and may be a variable of an update.
#[derive(Clone, Copy, Default)]
pub(super) struct Key {
    pub(super) meaning: Option<Meaning>,
    /// An index into [`Meanings::variables`].
    pub(super) variable: Option<u16>,
}

pub(super) struct Meanings<'a> {
    pub(super) variables: Vec<String>,
    options: &'a ReadOptions,
    /// Keys that fit in one word with their closing quote, each in the slot that it hashes to.
    short: [(u64, Key); 256],
    all: FxHashMap<&'a str, Key>,
}

impl<'a> Meanings<'a> {
    pub(super) fn new(options: &'a ReadOptions) -> Self {
        Self {
            variables: options.variables.clone(),
            options,
            short: [(0, Key::default()); 256],
            all: FxHashMap::default(),
        }
    }

    /// The meaning of `key`, whose text starts `word`.
    #[inline(always)]
    pub(super) fn of(&mut self, key: &'a str, word: Option<Word>) -> Key {
        let Some(Word(word)) = word.filter(|_| key.len() < 8) else { return self.look_up(key) };
        let packed = word & (u64::MAX >> (56 - 8 * key.len()));
        let slot = (packed.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 56) as usize;
        if self.short[slot].0 != packed {
            self.short[slot] = (packed, self.look_up(key));
        }
        self.short[slot].1
    }

    #[inline(never)]
    fn look_up(&mut self, key: &'a str) -> Key {
        if let Some(&meaning) = self.all.get(key) {
            return meaning;
        }
        let unescaped = serde_json::from_str::<String>(&format!("\"{key}\""));
        let name = unescaped.as_deref().unwrap_or(key);
        let variable = self.options.variable(name).and_then(|name| {
            let index = self.variables.iter().position(|known| known == name).or_else(|| {
                (self.variables.len() < REMEMBERED).then(|| self.variables.push(name.to_owned()))?;
                Some(self.variables.len() - 1)
            });
            index?.try_into().ok()
        });
        let meaning = Key { meaning: self.options.meaning(name), variable };
        if self.all.len() < REMEMBERED {
            self.all.insert(key, meaning);
        }
        meaning
    }
}
