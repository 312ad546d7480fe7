//! Writes logs as JSON Lines.

mod line;
mod recorder;

use std::io::{self, Write};

use asyspa_model::Time;
use line::Line;
pub use recorder::Recorder;

use crate::store::Label;
use crate::{EventKind, EventLog, MessageRecord, Meta, Scalars, Sink, UpdateRecord, VariableId};

/// Bytes gathered before each write.
const BUFFER_BYTES: usize = 64 << 10;

/// A [`Sink`] that writes one line of JSON for each call. It buffers, so end with [`Self::finish`].
///
/// The same events give the same bytes everywhere, and reading them gives back every bit.
#[derive(Debug)]
pub struct JsonLinesWriter<W: Write> {
    output: W,
    buffer: Vec<u8>,
}

impl<W: Write> JsonLinesWriter<W> {
    /// Writes to `output`.
    pub fn new(output: W) -> Self {
        Self { output, buffer: Vec::new() }
    }

    /// Writes out what is buffered.
    pub fn flush(&mut self) -> io::Result<()> {
        self.drain(0)?;
        self.output.flush()
    }

    /// Writes out what is buffered, and gives the output back.
    pub fn finish(mut self) -> io::Result<W> {
        self.flush()?;
        Ok(self.output)
    }

    fn line(&mut self, time: Time, node: usize, kind: EventKind) -> Line<'_> {
        Line::start(&mut self.buffer, time, Label::Number(node as u64), kind)
    }

    fn drain(&mut self, threshold: usize) -> io::Result<()> {
        if self.buffer.len() >= threshold {
            self.output.write_all(&self.buffer)?;
            self.buffer.clear();
        }
        Ok(())
    }
}

impl<W: Write> Sink for JsonLinesWriter<W> {
    fn flush(&mut self) -> io::Result<()> {
        Self::flush(self)
    }

    fn meta(&mut self, meta: &Meta) -> io::Result<()> {
        line::meta(&mut self.buffer, meta);
        self.drain(BUFFER_BYTES)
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
        self.line(time, node, EventKind::Init).values(values);
        self.drain(BUFFER_BYTES)
    }

    fn send_with(
        &mut self,
        time: Time,
        node: usize,
        peer: usize,
        message: &MessageRecord<'_>,
    ) -> io::Result<()> {
        self.line(time, node, EventKind::Send).message(
            Label::Number(peer as u64),
            message.id.map(Label::Number),
            message,
        );
        self.drain(BUFFER_BYTES)
    }

    fn recv_with(
        &mut self,
        time: Time,
        node: usize,
        peer: usize,
        message: &MessageRecord<'_>,
    ) -> io::Result<()> {
        self.line(time, node, EventKind::Recv).message(
            Label::Number(peer as u64),
            message.id.map(Label::Number),
            message,
        );
        self.drain(BUFFER_BYTES)
    }

    fn update(&mut self, time: Time, node: usize, values: &UpdateRecord<'_>) -> io::Result<()> {
        self.line(time, node, EventKind::Update).values(values);
        self.drain(BUFFER_BYTES)
    }
}

impl EventLog {
    /// Writes the whole log as JSON Lines: a `meta` line, then the events in order.
    pub fn write_json_lines(&self, output: impl Write) -> io::Result<()> {
        let mut writer = JsonLinesWriter::new(output);
        writer.meta(self.meta())?;
        let name = |node: usize| Label::new(&self.names[node]);
        let columns = &self.columns;
        let mut values = vec![Vec::new(); columns.variables.entries.len()];
        for (index, event) in self.events().iter().enumerate() {
            let line = Line::start(&mut writer.buffer, event.time(), name(event.node()), event.kind());
            if let Some(peer) = event.peer() {
                let channel = self.channel(index).map(|channel| columns.channels.names[channel].as_str());
                let message =
                    MessageRecord { id: None, share: self.share(index), weight: self.weight(index), channel };
                line.message(name(peer), columns.id_label(index), &message);
            } else {
                values.iter_mut().for_each(Vec::clear);
                columns.visit(index, |id, value| values[id.index()].extend_from_slice(value))?;
                let [x, z, grad] =
                    [VariableId::X, VariableId::Z, VariableId::GRAD].map(|id| &values[id.index()][..]);
                let named = columns
                    .variables
                    .entries
                    .iter()
                    .zip(&values)
                    .map(|(entry, value)| (entry.variable.name.as_str(), &value[..]));
                let variables: Vec<_> = named
                    .filter(|(name, value)| !value.is_empty() && !["x", "z", "grad"].contains(name))
                    .collect();
                let Scalars { y, step, l } = self.scalars(index);
                let phase = self.phase(index).map(|phase| columns.phases.names[phase].as_str());
                line.values(&UpdateRecord { x, y, z, grad, step, l, variables: &variables, phase });
            }
            writer.drain(BUFFER_BYTES)?;
        }
        writer.flush()
    }
}
