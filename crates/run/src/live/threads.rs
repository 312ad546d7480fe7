//! A thread for each node, and channels between them.

use std::io;
use std::ops::ControlFlow;
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use asyspa_log::{Meta, Sink, UpdateRecord};
use asyspa_model::Time;

use super::port::{Packet, Port};
use super::worker::{Worker, time};
use super::{Progress, Training, outcome};
use crate::error::require;
use crate::journal::Journal;
use crate::{Outcome, RunError, Stop};

/// Where the threads of a run write their events.
#[non_exhaustive]
pub enum Logs<'a> {
    /// Nowhere.
    None,
    /// All to one sink, taking turns.
    Shared(&'a mut (dyn Sink + Send)),
    /// Each to its own. Node 0's gets the `meta` line.
    PerNode(Vec<&'a mut (dyn Sink + Send)>),
}

impl Training<'_> {
    /// Runs node 0 and `observer` on the calling thread, and each other node on a new one. The
    /// observer stops the run by returning `Break`. The log's times count from the start.
    pub fn on_threads(
        &self,
        logs: Logs<'_>,
        mut observer: impl FnMut(&Progress<'_>) -> ControlFlow<()>,
    ) -> Result<Outcome, RunError> {
        let (clocks, nodes) = (self.checked_clocks()?, self.plan.nodes());
        let sinks: Vec<_> = match logs {
            Logs::None => Vec::new(),
            Logs::Shared(sink) => vec![Mutex::new(sink)],
            Logs::PerNode(sinks) => {
                require!(sinks.len() == nodes, "{nodes} nodes need {nodes} logs, not {}", sinks.len());
                sinks.into_iter().map(Mutex::new).collect()
            }
        };
        let sink_of = |node: usize| sinks.get(node).or(sinks.first()).map(Locked);
        sink_of(0).map_or(Ok(()), |mut sink| sink.meta(&self.plan.meta()))?;
        let (senders, receivers): (Vec<_>, Vec<_>) = (0..nodes).map(|_| mpsc::channel()).unzip();
        let origin = Instant::now();
        let work = |mut port: Channels<'_>, census| {
            let mut sink = sink_of(port.me);
            let journal = Journal::new(sink.as_mut().map(|sink| sink as &mut dyn Sink), None);
            let ending = Worker::new(self, port.me, clocks[port.me], &mut port, journal, census).run();
            port.finished = true;
            ending
        };
        let port = |(me, inbox)| Channels { me, inbox, peers: &senders, origin, finished: false };
        let mut ports: Vec<_> = receivers.into_iter().enumerate().map(port).collect();
        let others = ports.split_off(1);
        thread::scope(|scope| {
            let spawn = |port| thread::Builder::new().spawn_scoped(scope, || work(port, None));
            let threads: Vec<_> = others.into_iter().map(spawn).collect();
            let mut endings = vec![work(ports.remove(0), Some(self.census(&mut observer)))];
            for thread in threads {
                let joined = thread.map_err(RunError::Thread)?.join();
                endings.push(joined.unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
            endings.into_iter().collect::<Result<_, _>>().map(outcome)
        })
    }
}

struct Channels<'a> {
    me: usize,
    inbox: Receiver<(usize, Packet)>,
    peers: &'a [Sender<(usize, Packet)>],
    origin: Instant,
    finished: bool,
}

impl Port for Channels<'_> {
    const GRACE: Option<Duration> = None;

    fn send(&mut self, to: usize, packet: Packet) {
        // An inbox is gone only if its thread failed, and then the run is ending with that error.
        let _ = self.peers[to].send((self.me, packet));
    }

    fn receive(&mut self, wait: Duration) -> Option<(usize, Packet)> {
        if wait.is_zero() { self.inbox.try_recv().ok() } else { self.inbox.recv_timeout(wait).ok() }
    }

    fn now(&self) -> Time {
        time(self.origin.elapsed())
    }
}

/// A thread that panics or never starts must not leave the others waiting.
impl Drop for Channels<'_> {
    fn drop(&mut self) {
        if !self.finished {
            (0..self.peers.len()).for_each(|peer| self.send(peer, Packet::Done(Stop::Interrupted)));
        }
    }
}

struct Locked<'m, 's>(&'m Mutex<&'s mut (dyn Sink + Send)>);

impl Locked<'_, '_> {
    fn with(&self, write: impl FnOnce(&mut dyn Sink) -> io::Result<()>) -> io::Result<()> {
        write(&mut **self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

impl Sink for Locked<'_, '_> {
    fn meta(&mut self, meta: &Meta) -> io::Result<()> {
        self.with(|sink| sink.meta(meta))
    }

    fn init(&mut self, time: Time, node: usize, x: &[f64]) -> io::Result<()> {
        self.with(|sink| sink.init(time, node, x))
    }

    fn send(
        &mut self,
        at: Time,
        from: usize,
        to: usize,
        id: Option<u64>,
        share: Option<f64>,
    ) -> io::Result<()> {
        self.with(|sink| sink.send(at, from, to, id, share))
    }

    fn recv(&mut self, time: Time, node: usize, peer: usize, id: Option<u64>) -> io::Result<()> {
        self.with(|sink| sink.recv(time, node, peer, id))
    }

    fn update(&mut self, time: Time, node: usize, values: &UpdateRecord<'_>) -> io::Result<()> {
        self.with(|sink| sink.update(time, node, values))
    }
}
