//! What the nodes of a real run say to each other, and what carries it.

use std::sync::Arc;
use std::time::Duration;

use asyspa_model::Time;

use crate::{Payload, Stop};

/// The most messages on one link that the receiver has not acknowledged. A sender that reaches it
/// puts off its next update, so buffers are bounded and no send ever blocks.
pub(super) const WINDOW: u32 = 8;

/// How many messages one [`Packet::Ack`] stands for.
pub(super) const ACK_BATCH: u32 = WINDOW / 2;

/// Only `Push` is part of the algorithm, and only it is logged.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Packet {
    Push {
        id: u64,
        message: Arc<Payload>,
    },
    Ack,
    /// Node 0 grants a node so many more updates, and asks for a report.
    Poll {
        grant: u64,
        task: Task,
    },
    Report(Report),
    /// The sender has stopped. Nothing follows this on its link.
    Done(Stop),
}

/// What a report is to hold besides its counts.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Task {
    Count,
    /// The node's z.
    Estimate,
    /// The node's own summand at this point.
    Evaluate(Arc<[f64]>),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Report {
    pub updates: u64,
    /// Granted updates that the node gives back.
    pub returned: u64,
    /// Whether it had none left.
    pub exhausted: bool,
    /// The answer to the task.
    pub numbers: Vec<f64>,
}

/// One node's end of a transport. Packets between two nodes keep their order.
pub(super) trait Port {
    /// How long an interrupted node waits for a silent peer, where peers can be killed.
    const GRACE: Option<Duration>;

    /// Never blocks.
    fn send(&mut self, to: usize, packet: Packet);

    /// The next packet and its sender, if one comes within `wait`.
    fn receive(&mut self, wait: Duration) -> Option<(usize, Packet)>;

    /// The time on a clock that all nodes share.
    fn now(&self) -> Time;
}
