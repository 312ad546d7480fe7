//! Tells a clock that is set back from a file that is not in program order.

use asyspa_log::EventKind;
use asyspa_model::Time;

use crate::Row;

/// A clock is not set back more often than once in this many rows.
const ROWS_PER_STEP: u64 = 8;

/// A row whose time is before that of its node's previous row.
#[derive(Clone, Copy, Debug)]
pub struct ClockStep {
    /// The row.
    pub row: Row,
    /// How much earlier it is.
    pub back: Time,
}

/// One node's clock.
#[derive(Clone, Default)]
pub(crate) struct Clock {
    pub last: Option<Row>,
    shift: Time,
    rows: u64,
    steps: u64,
    /// One bit for each kind of row so far.
    kinds: u8,
}

impl Clock {
    /// Moves `row` to the time that it would have had the clock never been set back, and gives the step if
    /// it is the first row after one. The error is the previous row, if the two cannot be in program order.
    #[inline]
    pub fn take(&mut self, row: &mut Row, kind: EventKind) -> Result<Option<ClockStep>, Row> {
        let (bit, mut step) = (1 << kind as u8, None);
        row.time = row.time + self.shift;
        if let Some(last) = self.last.filter(|last| row.time < last.time) {
            self.steps += 1;
            // A file that is sorted by another column starts again from 0 with a new kind of row.
            let needed = bit | 1 << EventKind::Update as u8;
            if self.kinds & needed != needed
                || self.steps * ROWS_PER_STEP > self.rows
                || (last.line ^ row.line) >> 32 != 0
            {
                return Err(last);
            }
            let back = last.time - row.time;
            self.shift = self.shift + back + Time::from_nanos(1);
            row.time = last.time + Time::from_nanos(1);
            step = Some(ClockStep { row: *row, back });
        }
        (self.last, self.rows, self.kinds) = (Some(*row), self.rows + 1, self.kinds | bit);
        Ok(step)
    }
}
