//! The bugs that the simulator can plant.

use std::fmt;
use std::str::FromStr;

use asyspa_model::Time;

use crate::RunError;
use crate::error::require;

/// A way to break a run. The first two strike once, and the others last.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FaultKind {
    /// A message that the node sends never arrives.
    LostMessage,
    /// The node receives a message twice.
    DuplicateMessage,
    /// The node divides its mass by its number of out-neighbours, forgetting its own share.
    WrongDegree,
    /// The node ignores the counters that it receives.
    CounterWithoutMax,
    /// The node's counter catches up, but it steps by ρ(l̃) alone.
    StepWithoutSum,
    /// The node takes its gradient at w, not at z = w/y.
    GradientAtW,
    /// The node stops updating, sending and receiving.
    Crash,
    /// The node logs times from a clock that is off by a constant.
    ClockSkew,
    /// The node sends its whole mass to each neighbour, and keeps only its share.
    UndividedSend,
    /// The node sends the values of its previous broadcast.
    StaleMessage,
    /// The node sends each variable as it was just after mixing.
    SentBeforeStep,
    /// Of the messages from one sender, the node keeps only the last to arrive.
    OverwrittenMailbox,
    /// The same, and it uses a sender's last message again until another comes.
    UnclearedMailbox,
    /// The node uses the messages of its previous update once more.
    ReusedMessages,
    /// The node logs a message before one update, and uses it in the next.
    LateUse,
    /// The node reads the sender's present values in place of those that were sent.
    LiveReference,
    /// The node gives a message the share or weight of the link in the other direction.
    TransposedWeights,
}

impl FaultKind {
    /// The kinds that can be planted in the hand-written node.
    pub const ALL: &[Self] = &[
        Self::LostMessage,
        Self::DuplicateMessage,
        Self::WrongDegree,
        Self::CounterWithoutMax,
        Self::StepWithoutSum,
        Self::GradientAtW,
        Self::Crash,
        Self::ClockSkew,
    ];

    /// The kinds that can be planted in the nodes of a rule.
    pub const WITH_RULE: &[Self] = &[
        Self::LostMessage,
        Self::DuplicateMessage,
        Self::WrongDegree,
        Self::Crash,
        Self::ClockSkew,
        Self::UndividedSend,
        Self::StaleMessage,
        Self::SentBeforeStep,
        Self::OverwrittenMailbox,
        Self::UnclearedMailbox,
        Self::ReusedMessages,
        Self::LateUse,
        Self::LiveReference,
        Self::TransposedWeights,
    ];

    /// The kinds of both lists.
    pub fn every() -> Vec<Self> {
        Self::ALL
            .iter()
            .chain(Self::WITH_RULE.iter().filter(|kind| !Self::ALL.contains(kind)))
            .copied()
            .collect()
    }

    /// Its name on the command line.
    pub fn name(&self) -> &'static str {
        match self {
            Self::LostMessage => "lost-message",
            Self::DuplicateMessage => "duplicate-message",
            Self::WrongDegree => "wrong-degree",
            Self::CounterWithoutMax => "counter-without-max",
            Self::StepWithoutSum => "step-without-sum",
            Self::GradientAtW => "gradient-at-w",
            Self::Crash => "crash",
            Self::ClockSkew => "clock-skew",
            Self::UndividedSend => "undivided-send",
            Self::StaleMessage => "stale-message",
            Self::SentBeforeStep => "sent-before-step",
            Self::OverwrittenMailbox => "overwritten-mailbox",
            Self::UnclearedMailbox => "uncleared-mailbox",
            Self::ReusedMessages => "reused-messages",
            Self::LateUse => "late-use",
            Self::LiveReference => "live-reference",
            Self::TransposedWeights => "transposed-weights",
        }
    }
}

/// A fault to inject, written `KIND[:node=I,at=K,by=SECONDS]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// What goes wrong.
    pub kind: FaultKind,
    /// Where. By default, the first node on which it makes a difference; for skew, a seeded one.
    pub node: Option<usize>,
    /// From which update of the whole run on. By default a seeded one in the first half.
    pub at: Option<u64>,
    /// How far a skewed clock is ahead. By default, far enough to show.
    pub by: Option<Time>,
}

impl Fault {
    /// A fault whose place the seed chooses.
    pub fn new(kind: FaultKind) -> Self {
        Self { kind, node: None, at: None, by: None }
    }

    pub(super) fn check(&self, nodes: usize) -> Result<(), RunError> {
        let skew = self.kind == FaultKind::ClockSkew;
        require!(skew || self.by.is_none(), "only clock-skew takes by=");
        require!(!skew || self.at.is_none(), "clock-skew lasts the whole run: leave out at=");
        if let Some(node) = self.node {
            require!(node < nodes, "the fault names node {node}, but the nodes are 0 to {}", nodes - 1);
        }
        Ok(())
    }

    /// What became of it, in a line.
    pub fn story(&self, fired: Option<Fired>) -> String {
        let Some(Fired { node, peer, time, update }) = fired else {
            let why = match self.kind {
                FaultKind::CounterWithoutMax | FaultKind::StepWithoutSum => "the node never fell behind",
                FaultKind::GradientAtW => "the gradient at w was always the one at z",
                _ => return format!("{} never fired: the run gave it no chance", self.kind),
            };
            return format!("{} never fired: {why} (uneven rates help: --beta 0.6)", self.kind);
        };
        let place = match (self.kind, peer) {
            (FaultKind::ClockSkew, _) => return format!("{} at node {node}, for the whole run", self.kind),
            (FaultKind::LostMessage, Some(peer)) => format!("from node {node} to node {peer}"),
            (_, Some(peer)) => format!("at node {node}, from node {peer}"),
            (_, None) => format!("at node {node}"),
        };
        format!("{} {place}, at time {time} (update {update})", self.kind)
    }

    fn set(&mut self, option: &str) -> Option<()> {
        let (key, value) = option.split_once('=')?;
        match key.trim() {
            "node" => self.node = Some(value.trim().parse().ok()?),
            "at" => self.at = Some(value.trim().parse().ok()?),
            "by" => self.by = Some(value.parse().ok()?),
            _ => return None,
        }
        Some(())
    }
}

impl FromStr for Fault {
    type Err = RunError;

    fn from_str(text: &str) -> Result<Self, RunError> {
        let (kind, options) = text.split_once(':').unwrap_or((text, ""));
        let mut fault = Self::new(RunError::choose("fault", kind, &FaultKind::every(), FaultKind::name)?);
        for option in options.split_terminator(',') {
            require!(
                fault.set(option).is_some(),
                "cannot read {option:?} in the fault: write it like crash:node=2,at=500 or clock-skew:by=0.3"
            );
        }
        Ok(fault)
    }
}

impl fmt::Display for FaultKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Where a fault first made a run differ from a correct one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fired {
    /// The faulty node: the sender of a lost message, the receiver of a doubled one.
    pub node: usize,
    /// The other end of a lost or doubled message.
    pub peer: Option<usize>,
    /// The virtual time.
    pub time: Time,
    /// How many updates the run had made or begun.
    pub update: u64,
}

/// A fault with its defaults filled in, waiting for its chance.
#[derive(Clone, Copy, Debug)]
pub(super) struct Injection {
    pub kind: FaultKind,
    pub node: Option<usize>,
    pub at: u64,
    pub fired: Option<Fired>,
}

impl Injection {
    /// Whether the fault applies to `node` at this update of the run.
    pub fn covers(&self, node: usize, update: u64) -> bool {
        let once = matches!(self.kind, FaultKind::LostMessage | FaultKind::DuplicateMessage);
        update >= self.at && self.node.is_none_or(|faulty| faulty == node) && !(once && self.fired.is_some())
    }

    pub fn fire(&mut self, fired: Fired) {
        self.node = Some(fired.node);
        self.fired.get_or_insert(fired);
    }
}
