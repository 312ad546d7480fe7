//! The crate's integration tests.

mod closed_forms;
mod custom;
mod descriptions;
mod learning;
mod properties;
mod readers;
mod support;
