//! Reads and writes event logs, and matches them into a schedule.

mod builder;
mod error;
mod event_log;
mod meta;
mod record;
mod schedule;

pub use builder::LogBuilder;
pub use error::LogError;
pub use event_log::{Event, EventKind, EventLog, Location, Logged, Values};
pub use meta::{DeclaredGraph, Meta};
pub use record::{Sink, UpdateRecord};
pub use schedule::{Message, Schedule, Skew, Stray, StrayKind, Update};
