//! What a driver asks of the simulated nodes. The driver says when each thing happens.

use std::io;

use asyspa_model::Time;

use crate::Stop;
use crate::journal::Link;

/// A message in flight.
#[derive(Clone, Copy, Debug)]
pub(super) struct Flight {
    pub link: Link,
    /// Its content's place in a [`Pool`].
    pub content: usize,
}

/// One message of a fixed schedule. `None` stands for the share or weight that it would get anyway.
#[derive(Clone, Copy, Debug)]
pub(super) struct Transfer {
    pub peer: usize,
    pub channel: usize,
    pub share: Option<f64>,
    pub weight: Option<f64>,
}

pub(super) trait Nodes {
    /// The phases of one activation.
    fn cycle(&self) -> &[usize];

    /// Whether `node` holds enough weight to update.
    fn is_ready(&self, node: usize) -> bool;

    /// Updates `node`, unless the run is over or the node has crashed. Says whether it did.
    fn update(&mut self, time: Time, node: usize, phase: usize) -> io::Result<bool>;

    /// Sends to all out-neighbours what `phase`, or for `None` the start, has set.
    fn broadcast(
        &mut self,
        time: Time,
        node: usize,
        phase: Option<usize>,
        launch: impl FnMut(Flight),
    ) -> io::Result<()>;

    /// Sends `transfers`, and calls `launch` with the position of each that is now in flight.
    fn send(
        &mut self,
        time: Time,
        node: usize,
        transfers: &[Transfer],
        launch: impl FnMut(usize, Flight),
    ) -> io::Result<()>;

    fn deliver(&mut self, time: Time, flight: Flight) -> io::Result<()>;

    /// Makes no more updates.
    fn stop(&mut self, why: Stop);
}

/// Places that are used again once all their readers have let go, so that a run stops allocating.
pub(super) struct Pool<T> {
    places: Vec<(T, usize)>,
    free: Vec<usize>,
}

impl<T> Pool<T> {
    pub fn new() -> Self {
        Self { places: Vec::new(), free: Vec::new() }
    }

    /// A place for so many readers. It holds an earlier value, or else `blank()`.
    #[inline]
    pub fn take(&mut self, readers: usize, blank: impl FnOnce() -> T) -> usize {
        let place = self.free.pop().unwrap_or_else(|| {
            self.places.push((blank(), readers));
            self.places.len() - 1
        });
        self.places[place].1 = readers;
        place
    }

    #[inline]
    pub fn at(&mut self, place: usize) -> &mut T {
        &mut self.places[place].0
    }

    #[inline]
    pub fn release(&mut self, place: usize) {
        self.places[place].1 -= 1;
        if self.places[place].1 == 0 {
            self.free.push(place);
        }
    }
}
