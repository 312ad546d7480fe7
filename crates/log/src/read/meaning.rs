//! What the name of a column, or a JSON key, stands for.

use asyspa_files::escape::quoted;

use super::fields::{Field, NAMES, is_identifier};
use super::options::{ReadOptions, Rename, TimeUnit};

/// How surely a name means a field. Of two names for one field, the surer is taken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Match {
    #[default]
    Common,
    OtherCase,
    Exact,
}

/// What a column's name or a JSON key stands for.
#[derive(Clone, Copy, Debug)]
pub(super) struct Meaning {
    pub(super) field: Field,
    pub(super) sureness: Match,
    /// The unit, if the field is the time.
    pub(super) unit: TimeUnit,
}

/// Lower case, with `_` between words: `Time (ms)` becomes `time_ms`.
fn fold(name: &str) -> String {
    let words: Vec<_> = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    words.join("_").to_lowercase()
}

impl ReadOptions {
    pub(super) fn meaning(&self, name: &str) -> Option<Meaning> {
        let (name, folded) = (asyspa_files::trim(name), fold(name));
        let with_unit = folded.rsplit_once('_').and_then(|(stem, unit)| Some((stem, unit.parse().ok()?)));
        let unit = self.time_unit.or(with_unit.map(|(_, unit)| unit)).unwrap_or_default();
        let meaning = |field, own: &str| {
            let sureness = match own {
                _ if own == name => Match::Exact,
                _ if own.to_lowercase() == name.to_lowercase() => Match::OtherCase,
                _ => Match::Common,
            };
            Meaning { field, sureness, unit }
        };
        if let Some(rename) = self.rename_of(name) {
            return Some(meaning(self.field_of(rename)?, &rename.name));
        }
        // `_id` and `#` are some tool's own columns, and not the fields that they fold into.
        let plain = name.starts_with(|c: char| c.is_alphabetic() || c == '@');
        let (field, names) = NAMES.iter().find(|(field, names)| {
            let timed = *field == Field::Time && with_unit.is_some_and(|(stem, _)| names.contains(&stem));
            plain && (timed || names.contains(&folded.as_str()))
        })?;
        let renamed = self.columns.iter().any(|rename| self.field_of(rename) == Some(*field));
        (!renamed && (name == names[0] || !self.declares(name))).then(|| meaning(*field, names[0]))
    }

    /// The variable, other than x, y, z, grad, step and l, that `name` holds on an init or update.
    pub(super) fn variable<'a>(&'a self, name: &'a str) -> Option<&'a str> {
        let name = asyspa_files::trim(name);
        if let Some(rename) = self.rename_of(name) {
            return self.field_of(rename).is_none().then_some(&rename.target);
        }
        let is_free = match self.meaning(name).map(|meaning| meaning.field) {
            Some(field) if field.is_value() => false,
            Some(field) => self.declares(name) || (field >= Field::Format && field != Field::Phase),
            None => self.declares(name) || (is_identifier(name) && Field::named(name).is_none()),
        };
        (is_free && self.columns.iter().all(|rename| rename.target != name)).then_some(name)
    }

    pub(super) fn declares(&self, name: &str) -> bool {
        self.variables.iter().any(|variable| variable == name)
    }

    /// The field that `rename` is about, unless it is about one of a rule's own variables.
    pub(super) fn field_of(&self, rename: &Rename) -> Option<Field> {
        Field::named(&rename.target)
            .filter(|field| field.name() == rename.target || !self.declares(&rename.target))
    }

    fn rename_of(&self, name: &str) -> Option<&Rename> {
        self.columns
            .iter()
            .find(|rename| !rename.name.is_empty() && rename.name.to_lowercase() == name.to_lowercase())
    }
}

/// The complaint about two names that mean one field equally surely.
pub(super) fn ambiguity(field: Field, first: &str, second: &str) -> String {
    let (field, shown) = (field.name(), quoted(first));
    if first == second {
        return format!("{shown} appears twice: keep one");
    }
    format!("both {shown} and {} could be the {field}: choose with --column {field}=NAME", quoted(second))
}
