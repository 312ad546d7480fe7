//! Builds a log in memory, with no file in between.

use std::io;

use asyspa_model::Time;

use crate::{Event, EventKind, EventLog, Meta, Sink, UpdateRecord, Values};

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
        Self { log: EventLog { files: vec![(file.into(), 0)], ..EventLog::default() }, lines: 0, nodes: 0 }
    }

    /// The log so far. Its nodes are named `0`, `1`, … up to the highest number seen.
    pub fn finish(mut self) -> EventLog {
        self.log.names = (0..self.nodes).map(|node| node.to_string()).collect();
        self.log
    }

    fn push(
        &mut self,
        time: Time,
        node: usize,
        kind: EventKind,
        detail: usize,
        id: Option<u64>,
        share: Option<f64>,
    ) {
        self.lines += 1;
        let event = Event { time, node: node as u32, detail: detail as u32, line: self.lines, kind };
        self.nodes = self.nodes.max(node.max(event.peer().unwrap_or(0)) + 1);
        self.log.events.push(event);
        self.log.ids.push(id);
        self.log.shares.push(share);
    }

    fn push_values(&mut self, time: Time, node: usize, kind: EventKind, record: &UpdateRecord<'_>) {
        let UpdateRecord { x, y, z, grad, step, l } = *record;
        self.log.dimension = self.log.dimension.max(x.len()).max(z.len()).max(grad.len());
        self.push(time, node, kind, self.log.values.len(), None, None);
        self.log.values.push(Values { x: x.to_vec(), y, z: z.to_vec(), grad: grad.to_vec(), step, l });
    }
}

impl Sink for LogBuilder {
    fn meta(&mut self, meta: &Meta) -> io::Result<()> {
        self.lines += 1;
        self.log.meta = meta.clone();
        Ok(())
    }

    fn init(&mut self, time: Time, node: usize, x: &[f64]) -> io::Result<()> {
        self.push_values(time, node, EventKind::Init, &UpdateRecord { x, ..UpdateRecord::default() });
        Ok(())
    }

    fn send(
        &mut self,
        time: Time,
        node: usize,
        peer: usize,
        id: Option<u64>,
        share: Option<f64>,
    ) -> io::Result<()> {
        self.push(time, node, EventKind::Send, peer, id, share);
        Ok(())
    }

    fn recv(&mut self, time: Time, node: usize, peer: usize, id: Option<u64>) -> io::Result<()> {
        self.push(time, node, EventKind::Recv, peer, id, None);
        Ok(())
    }

    fn update(&mut self, time: Time, node: usize, values: &UpdateRecord<'_>) -> io::Result<()> {
        let logged = &mut self.log.logged;
        logged.x |= !values.x.is_empty();
        logged.y |= values.y.is_some();
        logged.z |= !values.z.is_empty();
        logged.grad |= !values.grad.is_empty();
        logged.step |= values.step.is_some();
        logged.l |= values.l.is_some();
        self.push_values(time, node, EventKind::Update, values);
        Ok(())
    }
}
