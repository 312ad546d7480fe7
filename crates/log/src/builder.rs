//! Builds a log in memory, with no file in between.

use std::io;

use asyspa_files::limits;
use asyspa_model::Time;

use crate::event_log::Part;
use crate::store::{Label, Row, check_length, check_share, check_weight};
use crate::{Event, EventKind, EventLog, MessageRecord, Meta, Sink, UpdateRecord, VariableId};

/// A [`Sink`] that keeps its events, for auditing a run without writing it down. Lines are
/// numbered as if each call had written one.
#[derive(Debug)]
pub struct LogBuilder {
    log: EventLog,
    lines: u32,
    nodes: usize,
    row: Row,
}

impl LogBuilder {
    /// An empty log whose locations name `file`.
    pub fn new(file: impl Into<String>) -> Self {
        let parts = vec![Part { name: file.into(), first_event: 0, origin: None }];
        Self { log: EventLog { parts, ..EventLog::default() }, lines: 0, nodes: 0, row: Row::default() }
    }

    /// The log so far. Its nodes are named `0`, `1`, … up to the highest number seen.
    pub fn finish(mut self) -> EventLog {
        self.log.names = (0..self.nodes).map(|node| node.to_string()).collect();
        self.log.notes.extend(self.log.columns.note());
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
        Ok(Event { node: node as u32, detail: peer as u32, ..Event::new(time, kind, self.lines) })
    }

    fn push_values(&mut self, mut event: Event, values: &UpdateRecord<'_>) -> io::Result<()> {
        let (columns, row, kind) = (&mut self.log.columns, &mut self.row, event.kind);
        row.clear();
        row.put(kind, VariableId::X, values.x);
        row.put(kind, VariableId::Y, values.y.as_slice());
        row.put(kind, VariableId::Z, values.z);
        row.put(kind, VariableId::GRAD, values.grad);
        row.put(kind, VariableId::STEP, values.step.as_slice());
        if kind == EventKind::Update {
            row.scalars.l = values.l;
            event.tag = values.phase.map_or(0, |phase| columns.phases.tag(phase, columns.events.len()));
        } else {
            row.put(kind, VariableId::L, values.l.map(|l| l as f64).as_slice());
        }
        for &(name, value) in values.variables {
            let id = columns.variables.declare(name);
            check_length(name, value.len()).map_err(refusal)?;
            if row.has(id) {
                return Err(refusal(format!("{name} is given twice")));
            }
            row.put(kind, id, value);
        }
        columns.push_row(event, row).map_err(refusal)?;
        columns.spill_if_large();
        Ok(())
    }

    #[inline]
    fn push_message(&mut self, mut event: Event, message: &MessageRecord<'_>, coefficient: Option<f64>) {
        let columns = &mut self.log.columns;
        event.tag = message.channel.map_or(0, |channel| columns.channels.tag(channel, columns.events.len()));
        columns.push_message(event, message.id.map(Label::Number), coefficient);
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
        self.init_with(time, node, &UpdateRecord { x, ..UpdateRecord::default() })
    }

    fn send(
        &mut self,
        time: Time,
        node: usize,
        peer: usize,
        id: Option<u64>,
        share: Option<f64>,
    ) -> io::Result<()> {
        self.send_with(time, node, peer, &MessageRecord { id, share, ..MessageRecord::default() })
    }

    fn recv(&mut self, time: Time, node: usize, peer: usize, id: Option<u64>) -> io::Result<()> {
        self.recv_with(time, node, peer, &MessageRecord { id, ..MessageRecord::default() })
    }

    fn init_with(&mut self, time: Time, node: usize, values: &UpdateRecord<'_>) -> io::Result<()> {
        let event = self.event(time, EventKind::Init, node, 0)?;
        self.push_values(event, values)
    }

    #[inline]
    fn send_with(
        &mut self,
        time: Time,
        node: usize,
        peer: usize,
        message: &MessageRecord<'_>,
    ) -> io::Result<()> {
        message.share.map_or(Ok(()), check_share).map_err(refusal)?;
        self.event(time, EventKind::Send, node, peer)
            .map(|event| self.push_message(event, message, message.share))
    }

    #[inline]
    fn recv_with(
        &mut self,
        time: Time,
        node: usize,
        peer: usize,
        message: &MessageRecord<'_>,
    ) -> io::Result<()> {
        message.weight.map_or(Ok(()), check_weight).map_err(refusal)?;
        self.event(time, EventKind::Recv, node, peer)
            .map(|event| self.push_message(event, message, message.weight))
    }

    fn update(&mut self, time: Time, node: usize, values: &UpdateRecord<'_>) -> io::Result<()> {
        let event = self.event(time, EventKind::Update, node, 0)?;
        self.push_values(event, values)
    }
}
