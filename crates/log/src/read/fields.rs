//! The fields of a row, and the names that people give them.

/// A field of an event or of a `meta` line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Field {
    Time,
    Node,
    Event,
    Peer,
    Src,
    Dst,
    Id,
    Share,
    X,
    Y,
    Z,
    Grad,
    Step,
    L,
    Format,
    Algorithm,
    Stepsize,
    Graph,
    Problem,
    Phase,
    Channel,
    Weight,
    Rule,
    Constants,
    Tensors,
    Sampled,
}

/// Each field in order, with its own name and then its common ones.
pub(super) const NAMES: [(Field, &[&str]); 26] = [
    (Field::Time, &["time", "timestamp", "time_stamp", "ts", "t", "datetime", "wall_time"]),
    (Field::Node, &["node", "rank", "node_id"]),
    (Field::Event, &["event", "type", "kind", "event_type", "action", "op"]),
    (Field::Peer, &["peer", "peer_id", "peer_rank", "neighbor", "neighbour"]),
    (Field::Src, &["src", "source", "from", "sender"]),
    (Field::Dst, &["dst", "dest", "destination", "to", "receiver", "target"]),
    (Field::Id, &["id", "msg_id", "message_id"]),
    (Field::Share, &["share"]),
    (Field::X, &["x"]),
    (Field::Y, &["y"]),
    (Field::Z, &["z"]),
    (Field::Grad, &["grad", "gradient"]),
    (Field::Step, &["step"]),
    (Field::L, &["l"]),
    (Field::Format, &["format"]),
    (Field::Algorithm, &["algorithm"]),
    (Field::Stepsize, &["stepsize", "step_size"]),
    (Field::Graph, &["graph"]),
    (Field::Problem, &["problem"]),
    (Field::Phase, &["phase"]),
    (Field::Channel, &["channel"]),
    (Field::Weight, &["weight"]),
    (Field::Rule, &["rule"]),
    (Field::Constants, &["constants"]),
    (Field::Tensors, &["tensors"]),
    (Field::Sampled, &["sampled"]),
];

impl Field {
    pub(super) const COUNT: usize = NAMES.len();

    pub(super) fn name(self) -> &'static str {
        NAMES[self as usize].1[0]
    }

    pub(super) fn named(name: &str) -> Option<Self> {
        NAMES.iter().find(|(_, names)| names[0].eq_ignore_ascii_case(name)).map(|(field, _)| *field)
    }

    /// Whether only a rule gives it a meaning, so that a fault in it does not stop the reading.
    #[inline]
    pub(super) fn is_lenient(self) -> bool {
        self >= Self::Phase
    }

    /// Whether it is one of x, y, z, grad, step and l.
    pub(super) fn is_value(self) -> bool {
        (Self::X..=Self::L).contains(&self)
    }

    #[inline]
    pub(super) fn bit(self) -> u32 {
        1 << self as u32
    }
}

/// Whether `name` could be that of a rule's variable.
pub(super) fn is_identifier(name: &str) -> bool {
    name.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_alphanumeric() || c == '_')
}
