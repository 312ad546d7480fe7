//! The crate's integration tests.

mod closed_forms;
mod descriptions;
mod learning;
mod properties;
mod readers;
mod support;
