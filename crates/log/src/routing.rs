//! The kinds of message and of update that an algorithm has.

use asyspa_files::escape::quoted;

/// Which updates use which messages. The default has one channel, and one phase that reads it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Routing {
    /// The kinds of message. With a single unnamed one, the log's `channel` is ignored.
    pub channels: Vec<Channel>,
    /// The kinds of update. With a single unnamed one, the log's `phase` is ignored.
    pub phases: Vec<Phase>,
}

/// One kind of message.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Channel {
    /// What the log calls it; empty if it has no name.
    pub name: String,
    /// Whether messages are running sums, so that one delivers all before it on its link.
    pub cumulative: bool,
}

/// One kind of update.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Phase {
    /// What the log calls it; empty if it has no name.
    pub name: String,
    /// The channels whose messages it uses, as indices into [`Routing::channels`].
    pub reads: Vec<usize>,
}

impl Channel {
    /// A channel called `name`.
    pub fn new(name: impl Into<String>, cumulative: bool) -> Self {
        Self { name: name.into(), cumulative }
    }
}

impl Phase {
    /// A phase called `name` that uses the messages of the channels `reads`.
    pub fn new(name: impl Into<String>, reads: Vec<usize>) -> Self {
        Self { name: name.into(), reads }
    }
}

impl Default for Routing {
    fn default() -> Self {
        Self::new(Vec::new(), Vec::new())
    }
}

impl Routing {
    /// No channels stand for one unnamed channel, and no phases for one that reads every channel.
    pub fn new(mut channels: Vec<Channel>, mut phases: Vec<Phase>) -> Self {
        if channels.is_empty() {
            channels.push(Channel::new("", false));
        }
        if phases.is_empty() {
            phases.push(Phase::new("", (0..channels.len()).collect()));
        }
        Self { channels, phases }
    }

    pub(crate) fn channel_choice(&self) -> Choice<'_> {
        Choice {
            field: "channel",
            names: self.channels.iter().map(|channel| channel.name.as_str()).collect(),
        }
    }

    pub(crate) fn phase_choice(&self) -> Choice<'_> {
        Choice { field: "phase", names: self.phases.iter().map(|phase| phase.name.as_str()).collect() }
    }
}

/// The names that a row's `phase`, or its `channel`, may have.
pub(crate) struct Choice<'a> {
    field: &'static str,
    names: Vec<&'a str>,
}

impl Choice<'_> {
    /// Whether the field is not read at all.
    pub(crate) fn is_ignored(&self) -> bool {
        self.names == [""]
    }

    /// The index of the name that a row gives, or what is wrong with it.
    pub(crate) fn index(&self, given: Option<&str>) -> Result<u32, String> {
        let found = match given {
            Some(given) => self.names.iter().position(|name| *name == given),
            None => (self.names.len() == 1).then_some(0),
        };
        found.map(|index| index as u32).ok_or_else(|| {
            let (field, names) = (self.field, self.names.iter().map(|name| quoted(name)).collect::<Vec<_>>().join(", "));
            match given {
                Some(given) => format!("the rule has no {field} {}, only {names}: log one of those", quoted(given)),
                None => format!(
                    "this row has no {field}, and the rule has several ({names}): log it or, if it goes by another name, pass --column {field}=NAME"
                ),
            }
        })
    }
}
