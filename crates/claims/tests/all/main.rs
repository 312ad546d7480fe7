//! The crate through its public interface.

mod bugs;
mod coverage;
mod lemmas;
mod no_false_alarms;
mod objective;
mod program;
mod step_sums;
mod support;
mod theorems;
