//! The fields of a row, and the names that people give them.

use asyspa_files::escape::quoted;

use super::{ReadOptions, TimeUnit};

/// A field of an event or of a `meta` line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
}

/// Each field in order, with its own name and then its common ones.
const NAMES: [(Field, &[&str]); 19] = [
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
];

impl Field {
    pub(super) const COUNT: usize = NAMES.len();

    pub(super) fn name(self) -> &'static str {
        NAMES[self as usize].1[0]
    }

    pub(super) fn named(name: &str) -> Option<Self> {
        NAMES.iter().find(|(_, names)| names[0] == name).map(|(field, _)| *field)
    }

    #[inline]
    pub(super) fn bit(self) -> u32 {
        1 << self as u32
    }
}

/// How surely a name means a field. Of two names for one field, the surer is taken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Match {
    #[default]
    Common,
    OtherCase,
    Exact,
}

/// What a column's name or a JSON key stands for.
#[derive(Clone, Copy, Debug)]
pub(super) struct Meaning {
    pub(super) field: Field,
    pub(super) sureness: Match,
    /// The unit, if the field is the time.
    pub(super) unit: TimeUnit,
}

/// Lower case, with `_` between words: `Time (ms)` becomes `time_ms`.
fn fold(name: &str) -> String {
    let words: Vec<_> = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    words.join("_").to_lowercase()
}

impl ReadOptions {
    pub(super) fn meaning(&self, name: &str) -> Option<Meaning> {
        let (name, folded) = (asyspa_files::trim(name), fold(name));
        let with_unit = folded.rsplit_once('_').and_then(|(stem, unit)| Some((stem, unit.parse().ok()?)));
        let unit = self.time_unit.or(with_unit.map(|(_, unit)| unit)).unwrap_or_default();
        let meaning = |field, own: &str| {
            let sureness = match own {
                _ if own == name => Match::Exact,
                _ if own.to_lowercase() == name.to_lowercase() => Match::OtherCase,
                _ => Match::Common,
            };
            Meaning { field, sureness, unit }
        };
        let mut renames = self.columns.iter().filter(|rename| !rename.name.is_empty());
        if let Some(rename) = renames.find(|rename| rename.name.to_lowercase() == name.to_lowercase()) {
            return Some(meaning(rename.field, &rename.name));
        }
        // `_id` and `#` are some tool's own columns, and not the fields that they fold into.
        let plain = name.starts_with(|c: char| c.is_alphabetic() || c == '@');
        let (field, names) = NAMES.iter().find(|(field, names)| {
            let timed = *field == Field::Time && with_unit.is_some_and(|(stem, _)| names.contains(&stem));
            plain && (timed || names.contains(&folded.as_str()))
        })?;
        self.columns.iter().all(|rename| rename.field != *field).then(|| meaning(*field, names[0]))
    }
}

/// The complaint about two names that mean one field equally surely.
pub(super) fn ambiguity(field: Field, first: &str, second: &str) -> String {
    let (field, shown) = (field.name(), quoted(first));
    if first == second {
        return format!("{shown} appears twice: keep one");
    }
    format!("both {shown} and {} could be the {field}: choose with --column {field}=NAME", quoted(second))
}
