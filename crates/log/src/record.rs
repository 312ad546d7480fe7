//! Where a running program sends its events.

use std::io;

use asyspa_model::Time;

use crate::Meta;

/// What an init or update logs. Empty slices and `None` are left out.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct UpdateRecord<'a> {
    /// The value after the step and before the split.
    pub x: &'a [f64],
    /// The weight y_i.
    pub y: Option<f64>,
    /// The estimate z_i = w_i / y_i.
    pub z: &'a [f64],
    /// The subgradient at z_i.
    pub grad: &'a [f64],
    /// The step α_i.
    pub step: Option<f64>,
    /// The counter l_i after the update.
    pub l: Option<u64>,
    /// Variables by name, a number as a slice of one. The names above may be among them.
    pub variables: &'a [(&'a str, &'a [f64])],
    /// The kind of update, under a rule that has several.
    pub phase: Option<&'a str>,
}

/// What a send or recv logs. `None` is left out.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct MessageRecord<'a> {
    /// What tells the message from the others on its link and channel.
    pub id: Option<u64>,
    /// On a send, the fraction of the sender's mass that it carries.
    pub share: Option<f64>,
    /// On a recv, the weight that the receiver gives it.
    pub weight: Option<f64>,
    /// The kind of message, under a rule that has several.
    pub channel: Option<&'a str>,
}

/// Takes the events of a run whose nodes are numbered from 0.
pub trait Sink {
    /// Describes the run. Comes first, if at all.
    fn meta(&mut self, meta: &Meta) -> io::Result<()>;

    /// `node` starts at `x`.
    fn init(&mut self, time: Time, node: usize, x: &[f64]) -> io::Result<()>;

    /// `node` sends to `peer`. Without a `share`, m sends carry 1/(m + 1) each.
    fn send(
        &mut self,
        time: Time,
        node: usize,
        peer: usize,
        id: Option<u64>,
        share: Option<f64>,
    ) -> io::Result<()>;

    /// `node` receives from `peer`.
    fn recv(&mut self, time: Time, node: usize, peer: usize, id: Option<u64>) -> io::Result<()>;

    /// `node` updates, using all that it received since its previous update.
    fn update(&mut self, time: Time, node: usize, values: &UpdateRecord<'_>) -> io::Result<()>;

    /// [`Self::init`] with any variables. By default only `values.x` is kept.
    fn init_with(&mut self, time: Time, node: usize, values: &UpdateRecord<'_>) -> io::Result<()> {
        self.init(time, node, values.x)
    }

    /// [`Self::send`] with a channel, which by default is dropped.
    fn send_with(
        &mut self,
        time: Time,
        node: usize,
        peer: usize,
        message: &MessageRecord<'_>,
    ) -> io::Result<()> {
        self.send(time, node, peer, message.id, message.share)
    }

    /// [`Self::recv`] with a channel and a weight, which by default are dropped.
    fn recv_with(
        &mut self,
        time: Time,
        node: usize,
        peer: usize,
        message: &MessageRecord<'_>,
    ) -> io::Result<()> {
        self.recv(time, node, peer, message.id)
    }

    /// Puts the events so far where they outlive this process.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
