//! The command, end to end.

mod audit;
mod matrices;
mod support;
