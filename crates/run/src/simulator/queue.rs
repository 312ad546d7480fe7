//! Numbers in order of time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use asyspa_model::Time;

/// The earliest time comes first, and of equal times the least number. Times are not negative.
///
/// Both share one integer, which the heap compares without a branch.
#[derive(Default)]
pub(super) struct Queue(BinaryHeap<Reverse<u128>>);

impl Queue {
    #[inline]
    pub fn push(&mut self, time: Time, number: usize) {
        self.0.push(Reverse((time.nanos() as u128) << 64 | number as u128));
    }

    #[inline]
    pub fn first(&self) -> Option<(Time, usize)> {
        self.0.peek().copied().map(unpack)
    }

    #[inline]
    pub fn pop(&mut self) -> Option<(Time, usize)> {
        self.0.pop().map(unpack)
    }
}

#[inline]
fn unpack(Reverse(key): Reverse<u128>) -> (Time, usize) {
    (Time::from_nanos((key >> 64) as i64), key as usize)
}
