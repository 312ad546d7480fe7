//! Turns what nodes do into a log's events.

use std::io;

use asyspa_log::{MessageRecord, Meta, Sink, UpdateRecord};
use asyspa_model::{Scalar, Time};

use crate::Node;

/// One message's way. The id counts the sender's messages, so it is unique on the link.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub from: usize,
    pub to: usize,
    pub id: u64,
}

/// A [`Sink`], or nothing.
pub(crate) struct Journal<'a> {
    sink: Option<&'a mut dyn Sink>,
    /// A node whose clock is off, and by how much.
    skew: Option<(usize, Time)>,
    vectors: [Vec<f64>; 3],
}

impl<'a> Journal<'a> {
    pub fn new(sink: Option<&'a mut dyn Sink>, skew: Option<(usize, Time)>) -> Self {
        Self { sink, skew, vectors: Default::default() }
    }

    /// Calls `write` with the time on `node`'s clock, if there is a sink.
    #[inline]
    fn write(
        &mut self,
        time: Time,
        node: usize,
        write: impl FnOnce(&mut dyn Sink, Time, &mut [Vec<f64>; 3]) -> io::Result<()>,
    ) -> io::Result<()> {
        let Some(sink) = &mut self.sink else { return Ok(()) };
        let offset = self.skew.filter(|&(skewed, _)| skewed == node).map_or(Time::ZERO, |(_, offset)| offset);
        write(*sink, time + offset, &mut self.vectors)
    }

    pub fn meta(&mut self, meta: impl FnOnce() -> Meta) -> io::Result<()> {
        self.sink.as_mut().map_or(Ok(()), |sink| sink.meta(&meta()))
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.sink.as_mut().map_or(Ok(()), |sink| sink.flush())
    }

    pub fn init<S: Scalar>(&mut self, time: Time, node: usize, state: &Node<S>) -> io::Result<()> {
        self.write(time, node, |sink, time, [x, ..]| sink.init(time, node, rounded(state.x(), x)))
    }

    #[inline]
    pub fn send(
        &mut self,
        time: Time,
        link: Link,
        channel: Option<&str>,
        share: Option<f64>,
    ) -> io::Result<()> {
        self.write(time, link.from, |sink, time, _| {
            let mut record = MessageRecord::default();
            (record.id, record.channel, record.share) = (Some(link.id), channel, share);
            sink.send_with(time, link.from, link.to, &record)
        })
    }

    #[inline]
    pub fn recv(
        &mut self,
        time: Time,
        link: Link,
        channel: Option<&str>,
        weight: Option<f64>,
    ) -> io::Result<()> {
        self.write(time, link.to, |sink, time, _| {
            let mut record = MessageRecord::default();
            (record.id, record.channel, record.weight) = (Some(link.id), channel, weight);
            sink.recv_with(time, link.to, link.from, &record)
        })
    }

    /// Logs a rule's variables: for an update with the name of its phase, if it has one, and for `None`
    /// as the node's start.
    #[inline]
    pub fn variables<'v, S: Scalar>(
        &mut self,
        time: Time,
        node: usize,
        update: Option<Option<&str>>,
        values: impl Iterator<Item = (&'v str, &'v [S])>,
    ) -> io::Result<()> {
        self.write(time, node, |sink, time, _| {
            let values: Vec<(&str, Vec<f64>)> =
                values.map(|(name, value)| (name, value.iter().map(S::approximate).collect())).collect();
            let variables: Vec<_> = values.iter().map(|(name, value)| (*name, &value[..])).collect();
            let mut record = UpdateRecord::default();
            (record.variables, record.phase) = (&variables, update.flatten());
            if update.is_some() {
                sink.update(time, node, &record)
            } else {
                sink.init_with(time, node, &record)
            }
        })
    }

    #[inline]
    pub fn update<S: Scalar>(&mut self, time: Time, node: usize, state: &Node<S>) -> io::Result<()> {
        self.write(time, node, |sink, time, [x, z, grad]| {
            let mut record = UpdateRecord::default();
            record.x = rounded(state.x(), x);
            record.y = Some(state.y().approximate());
            record.z = rounded(state.z(), z);
            record.grad = rounded(state.grad(), grad);
            record.step = Some(state.step().approximate());
            record.l = state.algorithm().logs_counter().then_some(state.l());
            sink.update(time, node, &record)
        })
    }
}

fn rounded<'v, S: Scalar>(exact: &[S], buffer: &'v mut Vec<f64>) -> &'v [f64] {
    buffer.clear();
    buffer.extend(exact.iter().map(S::approximate));
    buffer
}
