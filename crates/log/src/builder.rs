//! Builds a log in memory, with no file in between.

use std::io;

use asyspa_files::limits;
use asyspa_model::Time;

use crate::event_log::Part;
use crate::store::{Label, check_share};
use crate::{Event, EventKind, EventLog, Meta, Sink, UpdateRecord};

/// A [`Sink`] that keeps its events, for auditing a run without writing it down. Lines are
/// numbered as if each call had written one.
#[derive(Debug)]
pub struct LogBuilder {
    log: EventLog,
    lines: u32,
    nodes: usize,
}

impl LogBuilder {
    /// An empty log whose locations name `file`.
    pub fn new(file: impl Into<String>) -> Self {
        let parts = vec![Part { name: file.into(), first_event: 0, origin: None }];
        Self { log: EventLog { parts, ..EventLog::default() }, lines: 0, nodes: 0 }
    }

    /// The log so far. Its nodes are named `0`, `1`, … up to the highest number seen.
    pub fn finish(mut self) -> EventLog {
        self.log.names = (0..self.nodes).map(|node| node.to_string()).collect();
        self.log.notes.extend(self.log.columns.finish());
        self.log
    }

    #[inline]
    fn event(&mut self, time: Time, kind: EventKind, node: usize, peer: usize) -> io::Result<Event> {
        if node.max(peer) >= limits::NODES || self.log.events().len() >= limits::EVENTS {
            let (nodes, events) = (limits::NODES, limits::EVENTS);
            return Err(refusal(format!("a log holds at most {nodes} nodes and {events} events")));
        }
        self.lines = self.lines.saturating_add(1);
        self.nodes = self.nodes.max(node.max(peer) + 1);
        Ok(Event { time, node: node as u32, detail: peer as u32, line: self.lines, kind, fields: 0 })
    }

    fn push_values(&mut self, event: Event, values: &UpdateRecord<'_>) -> io::Result<()> {
        self.log.columns.push_values(event, values).map_err(refusal)?;
        self.log.columns.spill_if_large();
        Ok(())
    }
}

fn refusal(cause: String) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidInput, cause)
}

impl Sink for LogBuilder {
    fn meta(&mut self, meta: &Meta) -> io::Result<()> {
        self.lines = self.lines.saturating_add(1);
        self.log.meta = meta.clone();
        Ok(())
    }

    fn init(&mut self, time: Time, node: usize, x: &[f64]) -> io::Result<()> {
        let event = self.event(time, EventKind::Init, node, 0)?;
        self.push_values(event, &UpdateRecord { x, ..UpdateRecord::default() })
    }

    fn send(
        &mut self,
        time: Time,
        node: usize,
        peer: usize,
        id: Option<u64>,
        share: Option<f64>,
    ) -> io::Result<()> {
        share.map_or(Ok(()), check_share).map_err(refusal)?;
        let event = self.event(time, EventKind::Send, node, peer)?;
        self.log.columns.push_message(event, id.map(Label::Number), share);
        Ok(())
    }

    fn recv(&mut self, time: Time, node: usize, peer: usize, id: Option<u64>) -> io::Result<()> {
        let event = self.event(time, EventKind::Recv, node, peer)?;
        self.log.columns.push_message(event, id.map(Label::Number), None);
        Ok(())
    }

    fn update(&mut self, time: Time, node: usize, values: &UpdateRecord<'_>) -> io::Result<()> {
        let event = self.event(time, EventKind::Update, node, 0)?;
        self.push_values(event, values)
    }
}
