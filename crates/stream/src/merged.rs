//! What the merge gives.

use std::fmt;
use std::sync::Arc;

use asyspa_model::Time;
use asyspa_replay::{Turn, Used};

/// A row of the log.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Row {
    /// Its time.
    pub time: Time,
    /// Its node.
    pub node: usize,
    /// Its file and line in one number, which [`crate::Merge::location`] reads.
    pub line: u64,
}

/// The id of a message.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Id {
    /// A whole number.
    Number(u64),
    /// Any other.
    Text(Arc<str>),
}

impl fmt::Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Text(text) => text.fmt(f),
        }
    }
}

/// A turn, with what the merge learnt in matching its messages.
#[derive(Clone, Debug, Default)]
pub struct Merged {
    /// The turn. Turns are numbered as they are given.
    pub turn: Turn,
    /// The time of its update.
    pub time: Time,
    /// For each message that it used, when that left and arrived.
    pub arrivals: Vec<Arrival>,
    /// Its sends and recvs that belong to no message.
    pub strays: Vec<Stray>,
    /// Messages, of this turn or earlier ones, that no turn will use.
    pub dropped: Vec<Used>,
    /// The recvs before it, of which the first `matched` have been matched.
    pub(crate) recvs: Vec<Recv>,
    pub(crate) matched: usize,
    /// The link of each send.
    pub(crate) links: Vec<usize>,
    /// About the memory that it takes, in units of one number.
    pub(crate) size: usize,
}

/// The two ends of a message.
#[derive(Clone, Copy, Debug)]
pub struct Arrival {
    /// The time of its send.
    pub sent: Time,
    /// The recv that delivered it.
    pub recv: Row,
}

/// A send or recv that belongs to no message.
#[derive(Clone, Debug)]
pub struct Stray {
    /// Why it does not.
    pub kind: StrayKind,
    /// Its row.
    pub row: Row,
    /// The other node.
    pub peer: usize,
    /// The rule's channel.
    pub channel: usize,
    /// Its id.
    pub id: Option<Id>,
}

/// Why a row belongs to no message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StrayKind {
    /// A send repeats the id of the send at this row.
    SentAgain(u64),
    /// A recv repeats the id of an earlier one, at this row unless that is too long ago.
    ReceivedAgain(Option<u64>),
    /// A recv has no send so far.
    Unsent,
    /// A recv matches the send at this row, which itself depends on that recv.
    Circular(u64),
}

/// A recv that is not yet matched.
#[derive(Clone, Debug)]
pub(crate) struct Recv {
    pub row: Row,
    pub link: usize,
    pub id: Option<Id>,
    pub weight: Option<f64>,
}

impl Merged {
    /// Empties it for another turn, and keeps its buffers.
    #[inline]
    pub(crate) fn clear(&mut self) {
        let turn = &mut self.turn;
        turn.values.iter_mut().for_each(Vec::clear);
        turn.used.clear();
        turn.sent.clear();
        turn.later_sends.clear();
        (turn.line, turn.phase, turn.blind) = (None, None, false);
        self.arrivals.clear();
        self.strays.clear();
        self.dropped.clear();
        self.recvs.clear();
        self.links.clear();
        (self.matched, self.size) = (0, 0);
    }

    /// The row of its start or update.
    pub fn row(&self) -> Option<Row> {
        Some(Row { time: self.time, node: self.turn.node, line: self.turn.line? })
    }
}
