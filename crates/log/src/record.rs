//! Where a running program sends its events.

use std::io;

use asyspa_model::Time;

use crate::Meta;

/// What an update logs. Empty slices and `None` are left out.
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

    /// Puts the events so far where they outlive this process.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
