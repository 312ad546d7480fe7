//! The updates and messages of a schedule.

use asyspa_model::Time;

/// The index of nothing. Indices are 32 bits wide so that long logs stay small.
pub(super) const NONE: u32 = u32::MAX;

#[inline]
pub(super) fn present(index: u32) -> Option<usize> {
    (index != NONE).then_some(index as usize)
}

/// One step of one node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Update {
    pub(super) time: Time,
    pub(super) node: u32,
    pub(super) event: u32,
    pub(super) instant: u32,
}

impl Update {
    /// Its time, corrected where the clocks contradict causality.
    #[inline]
    pub fn time(&self) -> Time {
        self.time
    }

    /// Its node.
    #[inline]
    pub fn node(&self) -> usize {
        self.node as usize
    }

    /// Its event in the log.
    #[inline]
    pub fn event(&self) -> usize {
        self.event as usize
    }

    /// Its instant k, from 1.
    #[inline]
    pub fn instant(&self) -> usize {
        self.instant as usize
    }
}

/// One message to another node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Message {
    pub(super) broadcast: u32,
    pub(super) to: u32,
    pub(super) send_event: u32,
    pub(super) recv_event: u32,
    pub(super) used_by: u32,
}

impl Message {
    /// The broadcast that it is part of; [`Schedule::sender`](crate::Schedule::sender) names the node.
    #[inline]
    pub fn broadcast(&self) -> usize {
        self.broadcast as usize
    }

    /// Its receiver.
    #[inline]
    pub fn to(&self) -> usize {
        self.to as usize
    }

    /// Its `send` in the log.
    #[inline]
    pub fn send_event(&self) -> usize {
        self.send_event as usize
    }

    /// Its `recv` in the log, unless it never arrived.
    #[inline]
    pub fn recv_event(&self) -> Option<usize> {
        present(self.recv_event)
    }

    /// The update that used it, unless the log ends first.
    #[inline]
    pub fn used_by(&self) -> Option<usize> {
        present(self.used_by)
    }
}

/// Why an event belongs to no message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StrayKind {
    /// A send or recv repeats the id of the earlier event `first`.
    Repeat {
        /// The event that it repeats.
        first: usize,
    },
    /// A recv has no send.
    Unsent,
    /// A recv matches the event `send`, which itself depends on that recv.
    Circular {
        /// The send that it would match.
        send: usize,
    },
}

/// A send or recv that belongs to no message, and moves no mass in the schedule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stray {
    pub(super) kind: StrayKind,
    pub(super) event: u32,
    pub(super) used_by: u32,
}

impl Stray {
    /// Why it belongs to no message.
    pub fn kind(&self) -> StrayKind {
        self.kind
    }

    /// Its event in the log.
    pub fn event(&self) -> usize {
        self.event as usize
    }

    /// For a recv, the update that followed it.
    pub fn used_by(&self) -> Option<usize> {
        present(self.used_by)
    }
}

/// A counting sort: where each key's items start, and the items in order of key. Keys of
/// [`NONE`] are left out.
pub(super) fn group(keys: usize, items: impl Iterator<Item = u32> + Clone) -> (Vec<u32>, Vec<u32>) {
    let mut starts = vec![0u32; keys + 2];
    for key in items.clone().filter(|&key| key != NONE) {
        starts[key as usize + 2] += 1;
    }
    for key in 2..starts.len() {
        starts[key] += starts[key - 1];
    }
    let mut grouped = vec![0; starts[keys + 1] as usize];
    for (item, key) in items.enumerate().filter(|&(_, key)| key != NONE) {
        let next = &mut starts[key as usize + 1];
        grouped[*next as usize] = item as u32;
        *next += 1;
    }
    starts.pop();
    (starts, grouped)
}
