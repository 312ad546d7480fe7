//! Earlier names, which keep working.

/// The earlier name of [`FixedSchedule`](crate::FixedSchedule).
#[deprecated(note = "renamed to `FixedSchedule`")]
pub type Timetable = crate::FixedSchedule;

/// The earlier name of [`Payload`](crate::Payload).
#[deprecated(note = "renamed to `Payload`")]
pub type Message<S = f64> = crate::Payload<S>;

/// The earlier name of [`Reference`](crate::Reference).
#[deprecated(note = "renamed to `Reference`")]
pub type Yardstick = crate::Reference;

/// The earlier name of [`RunSummary`](crate::RunSummary).
#[deprecated(note = "renamed to `RunSummary`")]
pub type Summary = crate::RunSummary;

/// The earlier name of [`Snapshot`](crate::Snapshot).
#[deprecated(note = "renamed to `Snapshot`")]
pub type Update<'a, S = f64> = crate::Snapshot<'a, S>;
