//! Remembers what JSON keys mean, since every line repeats them.

use asyspa_files::Word;
use rustc_hash::FxHashMap;

use crate::read::fields::Field;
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
    /// If a dotted name leads into this key's object, that object's number; otherwise 0.
    pub(super) inner: u16,
}

pub(super) struct Meanings<'a> {
    pub(super) variables: Vec<String>,
    options: &'a ReadOptions,
    /// Keys that fit in one word with their closing quote, each in the slot that it hashes to.
    short: [(u64, Key); 256],
    all: FxHashMap<(u16, &'a str), Key>,
    /// The path of each object that dotted names lead into, with its final dot. The first is the record's own.
    paths: Vec<String>,
}

impl<'a> Meanings<'a> {
    pub(super) fn new(options: &'a ReadOptions) -> Self {
        Self {
            variables: options.variables.clone(),
            options,
            short: [(0, Key::default()); 256],
            all: FxHashMap::default(),
            paths: vec![String::new()],
        }
    }

    /// The meaning of `key`, whose text starts `word`.
    #[inline(always)]
    pub(super) fn of(&mut self, key: &'a str, word: Option<Word>) -> Key {
        let Some(Word(word)) = word.filter(|_| key.len() < 8) else { return self.within(0, key) };
        let packed = word & (u64::MAX >> (56 - 8 * key.len()));
        let slot = (packed.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 56) as usize;
        if self.short[slot].0 != packed {
            self.short[slot] = (packed, self.within(0, key));
        }
        self.short[slot].1
    }

    /// The meaning of `key` in the object with this number.
    #[inline(never)]
    pub(super) fn within(&mut self, object: u16, key: &'a str) -> Key {
        if let Some(&meaning) = self.all.get(&(object, key)) {
            return meaning;
        }
        let unescaped = serde_json::from_str::<String>(&format!("\"{key}\""));
        let (bare, path) = (unescaped.as_deref().unwrap_or(key), &self.paths[usize::from(object)]);
        let (dotted, inner_path) = (format!("{path}{bare}"), format!("{path}{bare}."));
        let renames = || self.options.columns.iter();
        let holds_event = renames().any(|rename| {
            self.options.field_of(rename) == Some(Field::Event)
                && rename.name.strip_prefix(path).is_some_and(|name| !name.contains('.'))
        });
        let name = if holds_event && renames().all(|rename| rename.name != dotted) { bare } else { &dotted };
        let leads_in = renames().any(|rename| rename.name.starts_with(&inner_path));
        let inner = if leads_in { index_in(&mut self.paths, &inner_path).unwrap_or(0) } else { 0 };
        let variable = self
            .options
            .variable(name)
            .filter(|_| !leads_in)
            .and_then(|name| index_in(&mut self.variables, name));
        let meaning = Key { meaning: self.options.meaning(name).filter(|_| !leads_in), variable, inner };
        if self.all.len() < REMEMBERED {
            self.all.insert((object, key), meaning);
        }
        meaning
    }
}

/// The place of `name` in `names`, to which it is added if there is room.
fn index_in(names: &mut Vec<String>, name: &str) -> Option<u16> {
    let index = names.iter().position(|known| known == name).unwrap_or(names.len());
    if index == names.len() {
        (index < REMEMBERED).then(|| names.push(name.to_owned()))?;
    }
    index.try_into().ok()
}
