//! The crate through its public interface.

mod bad_input;
mod clock_steps;
mod cut_files;
mod folders;
mod forms;
mod long_logs;
mod meta_lines;
mod never_panics;
mod other_tools;
mod routing;
mod schedule;
mod support;
mod variables;
mod writing;
