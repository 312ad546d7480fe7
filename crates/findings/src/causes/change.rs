//! The changes that a bug may make. Each serves every rule.

use std::rc::Rc;

use super::edits::Edit;

/// A bug, with where and when it acts.
#[derive(Clone)]
pub(crate) struct Hypothesis {
    pub change: Change,
    /// The one node that has it; `None` for all.
    pub node: Option<usize>,
    /// The first turn that it acts on.
    pub from: u64,
    /// For a bug of the sender, the first turn whose sends it affects.
    pub sent_since: u64,
    /// Whether it acts only on the updates that mismatch without it, as a race does.
    pub occasional: bool,
    /// For a misdelivery that happens once, at the turn `from`, which of that update's recvs it strikes.
    pub place: Option<usize>,
}

/// A small change to the messages, to the equations or to the log.
#[derive(Clone, PartialEq)]
pub(crate) enum Change {
    /// The sender splits into another number of parts: what it sends, what it keeps, or both.
    Divisor { parts: Parts, sent: bool, kept: bool },
    /// The sender sends a variable as it was before its step, or before its whole update.
    Stale { variable: Option<usize>, before_update: bool },
    /// A message refers to one of the sender's variables, or to all, and so shows a later value.
    Live { variable: Option<usize>, shows: Shows },
    /// The receiver keeps only the newest message: of each sender, or of all. With `from`, only that
    /// sender's are affected.
    Overwritten { per_sender: bool, from: Option<usize> },
    /// The receiver adds the messages of its previous update again, or all that it ever had.
    Reused { all: bool },
    /// The receiver adds the last message of every sender that it ever heard, where none is new. With
    /// `overwrites` it also keeps only the newest of several.
    Mailbox { overwrites: bool },
    /// The receiver leaves out the share that it kept.
    OwnShareDropped,
    /// The receiver divides by the number of shares that it adds, its own included or not.
    Averaged { with_own: bool },
    /// The receiver takes the weight of its messages to be `peers` times its own share.
    WeightInferred { peers: usize },
    /// The logged shares and weights are not used.
    EqualCoefficients,
    /// A message gets the share or weight of the link in the other direction.
    Transposed,
    /// Each message is used one update after its recv is logged.
    AlwaysLate,
    /// One message is misdelivered. Which one is found anew at each update that needs it.
    Misdelivery(Misdelivery),
    /// One equation is different.
    Equation(Rc<Edit>),
    /// The gradient is that of the node so many places further on.
    Function { offset: usize },
    /// A counter is logged off by so much.
    LoggedOffset { variable: usize, by: f64 },
    /// A pushed variable is logged as the share that was kept.
    LoggedAfterSplit { variable: usize },
    /// A logged value is not the one that the program went on with.
    Misprint { variable: usize },
}

/// A number of parts to split into.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Parts {
    Exactly(usize),
    /// So many more than the sends plus one.
    Off(isize),
}

/// What a reference to a sender's variable shows when it is read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shows {
    /// Its newest value.
    Newest,
    /// Its mixed value if the sender is ahead in the round, since all mix before any steps.
    Mixed,
}

/// What can happen to one message.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Misdelivery {
    /// It is used by the update after the one that the log says.
    Late,
    /// It is used before its recv is logged, if that ever is.
    Early,
    /// It is logged and never used.
    Ignored,
    /// On a link without ids it is lost, and the next takes its place.
    Skipped,
    /// On a link without ids the next arrives before it.
    Overtaken,
    /// On a link without ids it arrives twice.
    Repeated,
    /// On a link without ids its recv is logged twice.
    LoggedTwice,
}

impl Misdelivery {
    /// Whether it changes which send a recv meets, as can only happen on a link without ids.
    pub fn shifts_link(self) -> bool {
        matches!(self, Self::Skipped | Self::Overtaken | Self::Repeated | Self::LoggedTwice)
    }
}

impl Parts {
    pub fn of(self, sends: usize) -> usize {
        match self {
            Self::Exactly(parts) => parts,
            Self::Off(offset) => (sends + 1).saturating_add_signed(offset).max(1),
        }
    }
}

impl Change {
    /// Its name in a report.
    pub fn id(&self) -> &'static str {
        match self {
            Self::Divisor { parts: Parts::Exactly(1), .. } => "undivided",
            Self::Divisor { .. } => "wrong-divisor",
            Self::Stale { .. } => "stale-value",
            Self::Live { .. } => "live-reference",
            Self::Overwritten { .. } => "overwritten-message",
            Self::Reused { .. } => "reused-message",
            Self::Mailbox { .. } => "mailbox-not-emptied",
            Self::OwnShareDropped => "own-share-dropped",
            Self::Averaged { .. } => "averaged",
            Self::WeightInferred { .. } => "inferred-weight",
            Self::EqualCoefficients => "equal-coefficients",
            Self::Transposed => "transposed-weights",
            Self::AlwaysLate | Self::Misdelivery(Misdelivery::Late) => "used-late",
            Self::Misdelivery(Misdelivery::Early) => "used-early",
            Self::Misdelivery(Misdelivery::Ignored) => "ignored-message",
            Self::Misdelivery(Misdelivery::Skipped) => "skipped-message",
            Self::Misdelivery(Misdelivery::Overtaken) => "overtaken-message",
            Self::Misdelivery(Misdelivery::Repeated | Misdelivery::LoggedTwice) => "repeated-message",
            Self::Equation(_) => "other-equation",
            Self::Function { .. } => "other-function",
            Self::LoggedOffset { .. } => "logged-offset",
            Self::LoggedAfterSplit { .. } => "logged-after-split",
            Self::Misprint { .. } => "logged-value",
        }
    }

    /// Whether it could imitate many bugs, and so is stated only if it explains more than the others.
    pub fn is_last_resort(&self) -> bool {
        match self {
            Self::Equation(edit) => !edit.is_specific,
            _ => matches!(
                self,
                Self::Misdelivery(Misdelivery::Ignored | Misdelivery::Overtaken) | Self::Misprint { .. }
            ),
        }
    }

    /// Whether it has a simpler form, which is stated in its place if both explain as much.
    pub fn is_variant(&self) -> bool {
        matches!(
            self,
            Self::Mailbox { overwrites: true }
                | Self::Stale { variable: None, .. }
                | Self::Live { variable: None, .. }
                | Self::Overwritten { from: Some(_), .. }
        )
    }

    /// Whether it may be combined with another change.
    pub fn is_plain(&self) -> bool {
        !self.is_last_resort() && !self.is_variant()
    }

    /// Whether the bug is in the sender of the affected messages, and not in their receiver.
    pub fn is_the_senders(&self) -> bool {
        matches!(self, Self::Divisor { .. } | Self::Stale { .. })
    }
}

impl Hypothesis {
    /// A bug that acts at every update of `node`, from a turn on.
    pub fn new(change: Change, node: Option<usize>, from: u64) -> Self {
        let occasional = matches!(change, Change::Misdelivery(_));
        Self { change, node, from, sent_since: 0, occasional, place: None }
    }

    /// A misdelivery at one recv of an update whose values do not show it.
    pub fn misdelivery_at(misdelivery: Misdelivery, node: usize, turn: u64, place: usize) -> Self {
        Self {
            occasional: false,
            place: Some(place),
            ..Self::new(Change::Misdelivery(misdelivery), Some(node), turn)
        }
    }

    pub fn covers(&self, node: usize) -> bool {
        self.node.is_none_or(|own| own == node)
    }
}
