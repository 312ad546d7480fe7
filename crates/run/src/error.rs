//! Why a run cannot start or go on.

use std::io;

/// Why a run cannot start or go on.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RunError {
    /// A setting is unreadable, out of range or at odds with another. The text says what to change.
    #[error("{0}")]
    Setting(String),
    /// The log could not be written.
    #[error("cannot write the log")]
    Log(#[from] io::Error),
}

impl RunError {
    /// The one of `choices` that `text` names, or an error that lists them.
    pub(crate) fn choose<T: Copy>(
        what: &str,
        text: &str,
        choices: &[T],
        name: impl Fn(&T) -> &'static str,
    ) -> Result<T, Self> {
        let found = choices.iter().find(|choice| name(choice).eq_ignore_ascii_case(text.trim()));
        found.copied().ok_or_else(|| {
            let names: Vec<_> = choices.iter().map(name).collect();
            Self::Setting(format!("unknown {what} {text:?}: use one of {}", names.join(", ")))
        })
    }
}

/// Returns a [`RunError::Setting`] unless the condition holds.
macro_rules! require {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::RunError::Setting(format!($($message)+)));
        }
    };
}

pub(crate) use require;
