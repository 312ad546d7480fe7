//! Writes logs as JSON Lines.

mod line;
mod recorder;

use std::io::{self, Write};

use asyspa_model::Time;
use line::Line;
pub use recorder::Recorder;

use crate::store::Label;
use crate::{EventKind, EventLog, Meta, Sink, UpdateRecord, Values};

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
        self.line(time, node, EventKind::Init).values(&UpdateRecord { x, ..UpdateRecord::default() });
        self.drain(BUFFER_BYTES)
    }

    fn send(
        &mut self,
        time: Time,
        node: usize,
        peer: usize,
        id: Option<u64>,
        share: Option<f64>,
    ) -> io::Result<()> {
        self.line(time, node, EventKind::Send).message(
            Label::Number(peer as u64),
            id.map(Label::Number),
            share,
        );
        self.drain(BUFFER_BYTES)
    }

    fn recv(&mut self, time: Time, node: usize, peer: usize, id: Option<u64>) -> io::Result<()> {
        self.line(time, node, EventKind::Recv).message(
            Label::Number(peer as u64),
            id.map(Label::Number),
            None,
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
        let mut values = Values::default();
        for (index, event) in self.events().iter().enumerate() {
            let line = Line::start(&mut writer.buffer, event.time(), name(event.node()), event.kind());
            match event.peer() {
                Some(peer) => line.message(name(peer), self.columns.id_label(index), self.share(index)),
                None => {
                    self.columns.values(index, &mut values)?;
                    line.values(&values.record());
                }
            }
            writer.drain(BUFFER_BYTES)?;
        }
        writer.flush()
    }
}
