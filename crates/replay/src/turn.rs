//! The unit of a replay.

/// One start or update, with the messages that it used and all the sends that follow it.
///
/// A `line` is any number by which the source of the turns can find a row of the log again.
#[derive(Clone, Debug, Default)]
pub struct Turn {
    /// Distinct for each turn. Messages are named by the turn that sent them.
    pub number: u64,
    /// The node's index.
    pub node: usize,
    /// The rule's phase; `None` for the start.
    pub phase: Option<usize>,
    /// Its row; `None` for a start that is not logged.
    pub line: Option<u64>,
    /// What it logs for each of the rule's variables: nothing, a number or a vector.
    pub values: Vec<Vec<f64>>,
    /// The messages that it used, those that a running sum delivers included.
    pub used: Vec<Used>,
    /// Whether it also used something whose content the log does not give, such as a recv without a send.
    pub blind: bool,
    /// The sends up to the node's next update.
    pub sent: Vec<Sent>,
    /// For a pushed variable that is sent again after later updates which do not assign it, the
    /// variable and the number of those later sends.
    pub later_sends: Vec<(usize, usize)>,
}

/// A message that an update used.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Used {
    /// The [`Turn::number`] that sent it.
    pub turn: u64,
    /// Its sender.
    pub from: usize,
    /// The rule's channel.
    pub channel: usize,
    /// The share that its send logs.
    pub share: Option<f64>,
    /// The weight that its recv logs.
    pub weight: Option<f64>,
    /// The row of its send.
    pub line: u64,
}

/// A send.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sent {
    /// The receiver.
    pub to: usize,
    /// The rule's channel.
    pub channel: usize,
    /// The share that it logs.
    pub share: Option<f64>,
    /// Its row.
    pub line: u64,
}
