//! Reads and writes event logs, and matches them into a schedule.

mod builder;
mod error;
mod event;
mod event_log;
mod meta;
mod read;
mod record;
mod routing;
mod schedule;
mod store;
mod variable;
mod write;

pub use builder::LogBuilder;
pub use error::LogError;
pub use event::{Event, EventKind, Location, Logged, Scalars, Values};
pub use event_log::EventLog;
pub use meta::{DeclaredGraph, Meta};
pub use read::{LogStream, OptionError, ReadOptions, Rename, TimeUnit, read, read_from};
pub use record::{MessageRecord, Sink, UpdateRecord};
pub use routing::{Channel, Phase, Routing};
pub use schedule::{ClockStep, Message, Router, Schedule, Skew, Stray, StrayKind, Update};
pub use variable::{Variable, VariableId};
pub use write::{JsonLinesWriter, Recorder};

/// The fewest events or messages that a light pass hands to another thread.
const ROWS_PER_TASK: usize = 1 << 16;
