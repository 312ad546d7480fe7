//! Records one node of a running program, by the system's clock.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;
use std::sync::{Mutex, PoisonError};
use std::time::SystemTime;

use asyspa_model::Time;

use super::line::{self, Line};
use crate::store::Label;
use crate::{EventKind, MessageRecord, Meta, UpdateRecord};

/// Writes the log of one node as it runs. Threads may share it.
///
/// Each call hands its line to the operating system before it returns, so a killed process loses
/// at most the line that it was writing.
///
/// ```
/// use asyspa_log::{Meta, ReadOptions, Recorder, UpdateRecord};
///
/// # let run = tempfile::tempdir()?;
/// # let run = run.path();
/// let log = Recorder::create(run.join("alice.jsonl"), "alice", &Meta::default())?;
/// log.init(&[1.0, 2.0])?;
/// log.send("bob", None, None)?; // just before the message leaves
/// log.recv("bob", None)?; // just after one has arrived
/// let mut values = UpdateRecord::default();
/// (values.y, values.z) = (Some(1.0), &[0.5, 1.5]);
/// log.update(&values)?;
///
/// assert_eq!(asyspa_log::read(&[run], &ReadOptions::default())?.names(), ["alice", "bob"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Recorder {
    node: String,
    state: Mutex<State>,
}

#[derive(Debug)]
struct State {
    file: File,
    buffer: Vec<u8>,
    latest: Time,
}

impl Recorder {
    /// Starts the log of `node` at `path`, in place of any earlier one, and creates its folder.
    pub fn create(path: impl AsRef<Path>, node: impl Display, meta: &Meta) -> io::Result<Self> {
        path.as_ref().parent().map_or(Ok(()), fs::create_dir_all)?;
        let mut state = State { file: File::create(path)?, buffer: Vec::new(), latest: Time::ZERO };
        line::meta(&mut state.buffer, meta);
        state.file.write_all(&state.buffer)?;
        Ok(Self { node: node.to_string(), state: Mutex::new(state) })
    }

    /// The node starts at `x`.
    pub fn init(&self, x: &[f64]) -> io::Result<()> {
        self.init_with(&UpdateRecord { x, ..UpdateRecord::default() })
    }

    /// The node starts with these values.
    pub fn init_with(&self, values: &UpdateRecord<'_>) -> io::Result<()> {
        self.record(EventKind::Init, |line| line.values(values))
    }

    /// The node is about to send to `peer`. Without a `share`, m sends carry 1/(m + 1) each.
    pub fn send(&self, peer: impl Display, id: Option<u64>, share: Option<f64>) -> io::Result<()> {
        self.send_with(peer, &MessageRecord { id, share, ..MessageRecord::default() })
    }

    /// [`Self::send`] with a channel.
    pub fn send_with(&self, peer: impl Display, message: &MessageRecord<'_>) -> io::Result<()> {
        self.message(EventKind::Send, &peer.to_string(), message)
    }

    /// The node has received from `peer`, and its next update will use the message.
    pub fn recv(&self, peer: impl Display, id: Option<u64>) -> io::Result<()> {
        self.recv_with(peer, &MessageRecord { id, ..MessageRecord::default() })
    }

    /// [`Self::recv`] with a channel and a weight.
    pub fn recv_with(&self, peer: impl Display, message: &MessageRecord<'_>) -> io::Result<()> {
        self.message(EventKind::Recv, &peer.to_string(), message)
    }

    /// The node has updated, using all that it received since its previous update.
    pub fn update(&self, values: &UpdateRecord<'_>) -> io::Result<()> {
        self.record(EventKind::Update, |line| line.values(values))
    }

    fn message(&self, kind: EventKind, peer: &str, message: &MessageRecord<'_>) -> io::Result<()> {
        self.record(kind, |line| line.message(Label::new(peer), message.id.map(Label::Number), message))
    }

    fn record(&self, kind: EventKind, finish: impl FnOnce(Line<'_>)) -> io::Result<()> {
        let mut guard = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        let State { file, buffer, latest } = &mut *guard;
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos();
        // A clock that is set back must not reorder the node's events.
        *latest = Time::from_nanos(now.try_into().unwrap_or(i64::MAX)).max(*latest);
        buffer.clear();
        finish(Line::start(buffer, *latest, Label::new(&self.node), kind));
        file.write_all(buffer)
    }
}
