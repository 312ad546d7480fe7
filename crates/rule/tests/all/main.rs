//! The rule language, as its users see it.

mod evaluation;
mod parsing;
