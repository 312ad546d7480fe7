//! Why a rule was refused.

use std::fmt;

/// Why a rule was refused: where, the cause, and what to change.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub struct RuleError {
    /// The rule's file, if it has one.
    pub file: Option<String>,
    /// The line of the rule's text, from 1.
    pub line: Option<usize>,
    /// The cause, and what to change.
    pub message: String,
}

impl RuleError {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { file: None, line: None, message: message.into() }
    }

    pub(crate) fn at(line: usize, message: impl Into<String>) -> Self {
        Self { line: Some(line), ..Self::new(message) }
    }
}

impl fmt::Display for RuleError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let file = self.file.as_deref().map(asyspa_files::escape::terminal);
        match (file, self.line) {
            (Some(file), Some(line)) => write!(f, "{file}:{line}: ")?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, Some(line)) => write!(f, "line {line} of the rule: ")?,
            (None, None) => {}
        }
        f.write_str(&self.message)
    }
}
