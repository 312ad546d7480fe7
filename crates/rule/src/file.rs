//! The layout of a rule file: its tables and keys, each with its line.

use asyspa_files::escape::{quoted, terminal};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::RuleError;

/// The version of the format that this release writes, and the highest that it reads.
pub(crate) const FORMAT: u32 = 1;
/// The most bytes of a rule.
const LARGEST: usize = 64 << 10;

/// A text of the file, and its line.
#[derive(Clone, Debug)]
pub(crate) struct Text {
    pub text: String,
    pub line: usize,
}

/// A rule as it is written, before its equations are understood.
#[derive(Default)]
pub(crate) struct RuleFile {
    pub estimate: Option<Text>,
    pub cumulative: bool,
    pub cycle: Option<(usize, Vec<Text>)>,
    pub constants: Vec<(Text, f64)>,
    pub channels: Vec<ChannelEntry>,
    /// Each variable with its equation.
    pub start: Vec<[Text; 2]>,
    pub phases: Vec<(Option<Text>, Vec<[Text; 2]>)>,
}

pub(crate) struct ChannelEntry {
    pub name: Text,
    pub carries: Vec<Text>,
    pub cumulative: Option<bool>,
}

/// One key and its value.
struct Entry<'a> {
    source: &'a str,
    key: Text,
    value: &'a DeValue<'a>,
}

impl RuleFile {
    pub fn parse(source: &str) -> Result<Self, RuleError> {
        if source.len() > LARGEST {
            let limit = LARGEST >> 10;
            return Err(RuleError::new(format!(
                "the rule is larger than the limit of {limit} KiB: shorten it"
            )));
        }
        let table = DeTable::parse(source).map_err(|error| not_toml(source, &error))?;
        let entries = entries(source, table.get_ref());
        // A later format may have keys that this one does not know.
        entries.iter().filter(|entry| entry.key.text == "format").try_for_each(Entry::check_format)?;
        let mut file = Self::default();
        for entry in entries {
            match entry.key.text.as_str() {
                "format" => {}
                "estimate" => file.estimate = Some(entry.text("a variable's name in quotes, such as \"x\"")?),
                "delivery" => file.cumulative = entry.is_cumulative()?,
                "cycle" => file.cycle = Some((entry.key.line, entry.names()?)),
                "constants" => {
                    file.constants = entry.each(|entry| Ok((entry.key.clone(), entry.number()?)))?
                }
                "channels" => file.channels = entry.each(Entry::channel)?,
                "start" => file.start = entry.each(Entry::equation)?,
                "update" => file.phases = entry.phases()?,
                _ => {
                    return Err(entry.unknown(
                        "a rule has format, estimate, delivery, cycle, [constants], [channels], [start] and [update], \
                         and equations stand under the last two",
                    ));
                }
            }
        }
        Ok(file)
    }
}

fn not_toml(source: &str, error: &toml::de::Error) -> RuleError {
    let advice = if error.message().contains("duplicate") {
        "give each variable one equation in each phase, and each table once"
    } else {
        "write each equation in quotes, as x = \"push(x)\""
    };
    let message = format!("this is not TOML ({}): {advice}", terminal(error.message().trim()));
    RuleError::at(line_of(source, error.span().map_or(0, |span| span.start)), message)
}

fn line_of(source: &str, offset: usize) -> usize {
    1 + source.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

/// The entries of a table in the order written, which is the order of evaluation.
fn entries<'a>(source: &'a str, table: &'a DeTable<'a>) -> Vec<Entry<'a>> {
    let mut pairs: Vec<_> = table.iter().collect();
    pairs.sort_by_key(|(key, _)| key.span().start);
    let entry = |(key, value): (&Spanned<toml::de::DeString<'a>>, &'a Spanned<DeValue<'a>>)| Entry {
        source,
        key: Text { text: key.get_ref().to_string(), line: line_of(source, key.span().start) },
        value: value.get_ref(),
    };
    pairs.into_iter().map(entry).collect()
}

impl Entry<'_> {
    fn wants(&self, what: &str) -> RuleError {
        RuleError::at(self.key.line, format!("{} has the wrong value: write {what}", quoted(&self.key.text)))
    }

    fn unknown(&self, known: &str) -> RuleError {
        RuleError::at(self.key.line, format!("unknown key {}: {known}", quoted(&self.key.text)))
    }

    fn each<T>(&self, read: impl FnMut(&Self) -> Result<T, RuleError>) -> Result<Vec<T>, RuleError> {
        let DeValue::Table(table) = self.value else { return Err(self.wants("a table")) };
        entries(self.source, table).iter().map(read).collect()
    }

    fn text(&self, what: &str) -> Result<Text, RuleError> {
        let text = self.value.as_str().ok_or_else(|| self.wants(what))?;
        Ok(Text { text: text.to_owned(), line: self.key.line })
    }

    fn names(&self) -> Result<Vec<Text>, RuleError> {
        let what = "a list of names in quotes, such as [\"x\"]";
        let DeValue::Array(items) = self.value else { return Err(self.wants(what)) };
        let item = |value| Entry { source: self.source, key: self.key.clone(), value }.text(what);
        items.iter().map(Spanned::get_ref).map(item).collect()
    }

    fn number(&self) -> Result<f64, RuleError> {
        let number = match self.value {
            DeValue::Integer(whole) => {
                i64::from_str_radix(whole.as_str(), whole.radix()).ok().map(|n| n as f64)
            }
            DeValue::Float(number) => number.as_str().parse().ok(),
            DeValue::Boolean(flag) => Some(f64::from(*flag)),
            // JSON has no other way to write `inf`.
            DeValue::String(text) => text.parse().ok(),
            _ => None,
        };
        number.filter(|number| !number.is_nan()).ok_or_else(|| self.wants("a number, such as 0.9 or inf"))
    }

    fn check_format(&self) -> Result<(), RuleError> {
        match self.number() {
            Ok(format) if format == f64::from(FORMAT) => Ok(()),
            Ok(format) if format > f64::from(FORMAT) => Err(RuleError::at(
                self.key.line,
                format!(
                    "the rule has format {format}, and this release reads format {FORMAT}: upgrade asyspa"
                ),
            )),
            _ => Err(self.wants("format = 1")),
        }
    }

    fn is_cumulative(&self) -> Result<bool, RuleError> {
        match self.value.as_str() {
            Some("cumulative") => Ok(true),
            Some("once") => Ok(false),
            _ => Err(self.wants("\"cumulative\" for running sums, or \"once\"")),
        }
    }

    fn channel(&self) -> Result<ChannelEntry, RuleError> {
        let mut channel = ChannelEntry { name: self.key.clone(), carries: Vec::new(), cumulative: None };
        self.each(|entry| {
            match entry.key.text.as_str() {
                "carries" => channel.carries = entry.names()?,
                "delivery" => channel.cumulative = Some(entry.is_cumulative()?),
                _ => return Err(entry.unknown("a channel has carries and delivery")),
            }
            Ok(())
        })?;
        if channel.carries.is_empty() { Err(self.wants("{ carries = [\"x\"] }")) } else { Ok(channel) }
    }

    fn equation(&self) -> Result<[Text; 2], RuleError> {
        let text = match self.value {
            DeValue::Integer(_) | DeValue::Float(_) => Text { text: self.number()?.to_string(), ..self.key },
            _ => self.text("an equation in quotes, such as \"push(x)\"")?,
        };
        Ok([self.key.clone(), text])
    }

    #[allow(clippy::type_complexity, reason = "it is the type of `RuleFile::phases`")]
    fn phases(&self) -> Result<Vec<(Option<Text>, Vec<[Text; 2]>)>, RuleError> {
        let named = self.each(|entry| Ok(entry.value.is_table().then_some(entry.key.line)))?;
        match named.iter().flatten().next() {
            None => Ok(vec![(None, self.each(Entry::equation)?)]),
            Some(&line) if named.contains(&None) => Err(RuleError::at(
                line,
                "[update] has both equations and named phases: move its equations under an [update.NAME] too",
            )),
            Some(_) => self.each(|phase| Ok((Some(phase.key.clone()), phase.each(Entry::equation)?))),
        }
    }
}
