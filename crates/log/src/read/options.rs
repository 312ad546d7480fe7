//! What a user can say about a log's layout.

use std::str::FromStr;

use asyspa_files::escape::quoted;

use super::fields::{Field, is_identifier};

/// How to read a log. The default reads format 1 and the common names for its fields.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Fields that the log calls something else.
    pub columns: Vec<Rename>,
    /// The unit of times that are numbers. By default it is the one in the field's name, as in
    /// `time_ms`, or else seconds.
    pub time_unit: Option<TimeUnit>,
    /// The variables of the rule, if it is known. Each is read under its own name even where that is
    /// a common name for something else, as `t` is for the time, and may be a number or a vector.
    pub variables: Vec<String>,
}

impl ReadOptions {
    /// Options from the values of `--column` and `--time-unit`.
    pub fn new(columns: Vec<Rename>, time_unit: Option<TimeUnit>) -> Self {
        Self { columns, time_unit, variables: Vec::new() }
    }
}

/// Why the text of an option was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum OptionError {
    /// The text is not `FIELD=NAME` with a known field.
    #[error(
        "cannot read {}: write FIELD=NAME, such as node=worker, where FIELD is time, node, event, peer, src, dst, id, share, weight, phase, channel or a variable such as x",
        quoted(.0)
    )]
    Rename(String),
    /// The text names no unit.
    #[error("unknown time unit {}: use s, ms, us or ns", quoted(.0))]
    TimeUnit(String),
}

/// The name that a log gives to one field or variable, parsed from `node=worker`. With nothing after the
/// sign, as in `step=`, the field is not read at all.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rename {
    /// What the log format or the rule calls it.
    pub(super) target: String,
    pub(super) name: String,
}

impl FromStr for Rename {
    type Err = OptionError;

    fn from_str(text: &str) -> Result<Self, OptionError> {
        let rename = text
            .split_once('=')
            .map(|(target, name)| Self { target: target.trim().to_owned(), name: name.trim().to_owned() });
        // `worker=node` has its two sides swapped.
        let swapped = |rename: &Self| {
            Field::named(&rename.target).is_none()
                && matches!(
                    Field::named(&rename.name),
                    Some(Field::Time | Field::Node | Field::Event | Field::Peer)
                )
        };
        rename
            .filter(|rename| is_identifier(&rename.target) && !swapped(rename))
            .ok_or_else(|| OptionError::Rename(text.to_owned()))
    }
}

/// The unit of times that are numbers, parsed from `s`, `ms`, `us` or `ns`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say all")]
pub enum TimeUnit {
    #[default]
    Seconds,
    Milliseconds,
    Microseconds,
    Nanoseconds,
}

impl TimeUnit {
    /// The unit is 10 to this power, in nanoseconds.
    #[inline]
    pub(super) fn digits(self) -> usize {
        match self {
            Self::Seconds => 9,
            Self::Milliseconds => 6,
            Self::Microseconds => 3,
            Self::Nanoseconds => 0,
        }
    }
}

impl FromStr for TimeUnit {
    type Err = OptionError;

    fn from_str(text: &str) -> Result<Self, OptionError> {
        match text.trim().to_lowercase().as_str() {
            "s" | "sec" | "seconds" => Ok(Self::Seconds),
            "ms" | "millis" | "milliseconds" => Ok(Self::Milliseconds),
            "us" | "µs" | "μs" | "micros" | "microseconds" => Ok(Self::Microseconds),
            "ns" | "nanos" | "nanoseconds" => Ok(Self::Nanoseconds),
            _ => Err(OptionError::TimeUnit(text.to_owned())),
        }
    }
}
