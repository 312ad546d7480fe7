//! A thread for each node, and channels between them.

use std::io;
use std::ops::ControlFlow;
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Mutex, OnceLock, PoisonError};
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

/// The stack of each node's thread, which is Rust's usual size.
const STACK_BYTES: usize = 2 << 20;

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
        check_room_for_threads(nodes)?;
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
        let work = |(me, inbox), coordinator| {
            let mut port = Channels { me, inbox, peers: &senders, origin, finished: false };
            let mut sink = sink_of(port.me);
            let journal = Journal::new(sink.as_mut().map(|sink| sink as &mut dyn Sink), None);
            let ending = Worker::new(self, port.me, clocks[port.me], &mut port, journal, coordinator).run();
            port.finished = true;
            ending
        };
        let mut inboxes: Vec<_> = receivers.into_iter().enumerate().collect();
        let others = inboxes.split_off(1);
        // No node starts before all have a thread, so a refusal leaves none to be stopped.
        let all_started = OnceLock::new();
        thread::scope(|scope| {
            let spawn = |inbox| {
                let builder = thread::Builder::new().stack_size(STACK_BYTES);
                builder.spawn_scoped(scope, || bool::then(*all_started.wait(), || work(inbox, None)))
            };
            let threads: io::Result<Vec<_>> = others.into_iter().map(spawn).collect();
            all_started.get_or_init(|| threads.is_ok());
            let threads = threads.map_err(RunError::Thread)?;
            let mut endings = vec![work(inboxes.remove(0), Some(self.coordinator(&mut observer)))];
            for thread in threads {
                endings.extend(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
            endings.into_iter().collect::<Result<_, _>>().map(outcome)
        })
    }
}

/// Under a limit on address space, the last threads to fit would abort the process as they start.
fn check_room_for_threads(nodes: usize) -> Result<(), RunError> {
    #[cfg(target_os = "linux")]
    if let Some(limit) = rustix::process::getrlimit(rustix::process::Resource::As).current {
        let most = limit / 4 / STACK_BYTES as u64;
        require!(
            nodes as u64 <= most.max(1),
            "this process's limit on memory (ulimit -v) leaves room for {most} threads, not {nodes}: use fewer \
             nodes, or simulate them"
        );
    }
    Ok(())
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

/// A thread that panics must not leave the others waiting.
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
