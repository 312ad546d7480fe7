//! An MPI rank for each node.

mod gather_logs;
mod same_run;

use std::ops::ControlFlow;
use std::time::{Duration, Instant, SystemTime};

use asyspa_log::Sink;
use asyspa_model::{Time, words};
use asyspa_problems::Objective;
use mpi::collective::SystemOperation;
use mpi::environment::Universe;
use mpi::topology::SimpleCommunicator;
use mpi::traits::*;

use super::port::{Packet, Port, WINDOW};
use super::worker::{Ending, Worker, time};
use super::{Progress, Training, outcome, wire};
use crate::error::require;
use crate::journal::Journal;
use crate::{LogFolder, Outcome, Reference, RunError, RunSummary, Stop};

/// How long a rank with nothing to do sleeps. MPI's own waits spin, and would starve the ranks
/// that share its core.
const NAP: Duration = Duration::from_micros(100);

/// How long a rank with nothing to report outlives a lost one. `mpiexec` kills every rank as soon as
/// one exits, which would cut off rank 0's report.
const LINGER: Duration = Duration::from_secs(5);

/// What a Rust program exits with when it panics.
const PANIC_EXIT_CODE: i32 = 101;

/// This process's place in an MPI job. Dropping it finalizes MPI, or in a panic ends the job.
///
/// [`Self::agree`], [`Self::sum`] and [`Training::on_ranks`] must be called by every rank, in the
/// same order.
pub struct Ranks {
    world: SimpleCommunicator,
    /// `None` once a rank is lost, since finalizing would wait for it forever.
    universe: Option<Universe>,
}

/// Finalizing waits for the other ranks, and they would wait forever for one that has panicked.
impl Drop for Ranks {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.world.abort(PANIC_EXIT_CODE);
        }
    }
}

impl Ranks {
    /// Initializes MPI, which a process can do once.
    pub fn join() -> Result<Self, RunError> {
        let (universe, granted) = mpi::initialize_with_threading(mpi::Threading::Funneled)
            .ok_or_else(|| RunError::Setting("MPI is already initialized in this process".into()))?;
        // Only this thread calls MPI, but others read data and wait for signals.
        require!(
            granted >= mpi::Threading::Funneled,
            "this MPI library allows no other thread in a rank: use one that grants MPI_THREAD_FUNNELED"
        );
        Ok(Self { world: universe.world(), universe: Some(universe) })
    }

    /// This process's rank, which is its node.
    pub fn rank(&self) -> usize {
        self.world.rank() as usize
    }

    /// The number of ranks.
    pub fn count(&self) -> usize {
        self.world.size() as usize
    }

    /// Makes one rank's failure every rank's. The first rank that failed keeps its error, and all
    /// others get [`RunError::Elsewhere`], so that the cause is told once.
    pub fn agree<T, E: From<RunError>>(&self, result: Result<T, E>) -> Result<T, E> {
        let mut barrier = self.world.immediate_barrier();
        while let Err(pending) = barrier.test() {
            barrier = pending;
            std::thread::sleep(NAP);
        }
        let (mine, mut first) = (if result.is_err() { self.rank() as u64 } else { u64::MAX }, 0);
        self.world.all_reduce_into(&mine, &mut first, SystemOperation::min());
        if first == mine { result } else { Err(RunError::Elsewhere { rank: first as usize }.into()) }
    }

    /// The sum of every rank's `part`.
    pub fn sum(&self, part: f64) -> f64 {
        let mut sum = 0.0;
        self.world.all_reduce_into(&part, &mut sum, SystemOperation::sum());
        sum
    }

    /// Rank 0's `bytes`, on every rank.
    fn broadcast(&self, mut bytes: Vec<u8>) -> Vec<u8> {
        let (first, mut length) = (self.world.process_at_rank(0), bytes.len() as u64);
        first.broadcast_into(&mut length);
        bytes.resize(length as usize, 0);
        first.broadcast_into(&mut bytes[..]);
        bytes
    }

    /// Attaches room for every packet that this rank can have under way: a window on each link,
    /// the coordinator's, and the small ones. Twice that allows for fragmentation.
    fn reserve(&mut self, out_degree: usize, dimension: usize) -> Result<(), RunError> {
        const ENVELOPE: usize = 512;
        let coordinator = if self.rank() == 0 { self.count() + 1 } else { 1 };
        let large = out_degree * WINDOW as usize + coordinator;
        let bytes = 2 * (large * (8 * dimension + ENVELOPE) + 4 * self.count() * ENVELOPE);
        require!(
            i32::try_from(bytes).is_ok(),
            "{out_degree} out-neighbours and {dimension} numbers need more than MPI's 2 GB of buffer: \
             choose a sparser graph"
        );
        self.universe.iter_mut().for_each(|universe| universe.set_buffer_size(bytes));
        Ok(())
    }

    /// Gives up a job whose `silent` ranks are lost. Rank 0 waits for every rank, so if it lives it
    /// alone names them.
    fn abandon(&mut self, silent: Vec<usize>) -> RunError {
        std::mem::forget(self.universe.take());
        if self.rank() == 0 || silent.contains(&0) {
            return RunError::Silent { ranks: silent };
        }
        std::thread::sleep(LINGER);
        RunError::Elsewhere { rank: 0 }
    }

    /// Every rank's ending, on every rank.
    fn gather(&self, own: &Ending) -> Vec<Ending> {
        let (counters, values) = own.state.to_parts();
        let nanos = own.last_update.nanos() as u64;
        let head = [own.sent, nanos, wire::stop_code(own.stop), own.accepted.is_some().into()];
        let accepted = own.accepted.as_deref().unwrap_or(own.state.z());
        let mine = wire::words(&[&head[..], &counters].concat(), &[accepted, &values].concat());
        let mut all = vec![0; mine.len() * self.count()];
        self.world.all_gather_into(&mine[..], &mut all[..]);
        let ending = |words: &[u64]| {
            let (accepted, values) = words[7..].split_at(accepted.len());
            Ending {
                state: own.state.with_parts([words[4], words[5], words[6]], &wire::numbers(values)),
                sent: words[0],
                last_update: Time::from_nanos(words[1] as i64),
                stop: wire::stop_of(words[2]).unwrap_or(Stop::Interrupted),
                accepted: (words[3] != 0).then(|| wire::numbers(accepted)),
            }
        };
        all.chunks(mine.len()).map(ending).collect()
    }
}

impl Training<'_> {
    /// A whole MPI job: opens this rank's log, trains, closes the log and measures the result
    /// against `reference`. Every rank calls it, and rank 0 gets the summary.
    pub fn summarized_on_ranks(
        &self,
        ranks: &mut Ranks,
        reference: &Reference,
        folder: Option<&LogFolder>,
        observer: impl FnMut(&Progress<'_>) -> ControlFlow<()>,
    ) -> Result<Option<RunSummary>, RunError> {
        let (me, count) = (ranks.rank(), ranks.count());
        // Before the logs are opened, which empties those of an earlier run.
        ranks.agree(self.compare_with_first(ranks).and_then(|()| self.check()))?;
        let opened = folder.map_or(Ok(Vec::new()), |folder| folder.create(me..me + 1, count));
        let mut logs = ranks.agree(opened)?;
        let outcome = self.on_ranks(ranks, logs.first_mut().map(|log| log as _), observer)?;
        ranks.agree(folder.map_or(Ok(()), |folder| folder.finish(logs)))?;
        let gathered = folder.filter(|folder| folder.gathered);
        let copied = ranks.agree(gathered.map_or(Ok(0), |folder| ranks.gather_logs(folder)))?;
        let problem = &reference.problem;
        let total = |x: &[f64]| if count == 1 { problem.total(x) } else { ranks.sum(problem.value(me, x)) };
        let mut summary = RunSummary::new(self.plan, &outcome, reference, total);
        summary.notes.extend((copied > 0).then(|| {
            format!(
                "copied {} to rank 0, which does not share the others' folder",
                words::count(copied, "log")
            )
        }));
        Ok((me == 0).then_some(summary))
    }

    /// Runs this rank's node, and returns the outcome of all. The objective is asked only about
    /// this rank's summand, and `observer` is called on rank 0 alone. Ranks whose plans differ, or
    /// the descriptions of their problems, are refused.
    ///
    /// `sink` is flushed before each broadcast, so the logs of a killed job agree with each other.
    /// Their times are the host's clock. After an error, leave `ranks` alone and exit.
    pub fn on_ranks(
        &self,
        ranks: &mut Ranks,
        sink: Option<&mut dyn Sink>,
        mut observer: impl FnMut(&Progress<'_>) -> ControlFlow<()>,
    ) -> Result<Outcome, RunError> {
        let (me, count, nodes) = (ranks.rank(), ranks.count(), self.plan.nodes());
        let mut journal = Journal::new(sink.map(|sink| sink as &mut dyn Sink), None);
        let prepared =
            self.compare_with_first(ranks).and_then(|()| self.checked_clocks()).and_then(|clocks| {
                require!(
                    nodes == count,
                    "this run has {nodes} nodes: start it with mpiexec -n {nodes}, not {count}"
                );
                ranks.reserve(self.plan.graph.out_neighbours(me).len(), self.objective.dimension())?;
                if me == 0 {
                    journal.meta(|| self.plan.meta())?;
                }
                Ok(clocks[me])
            });
        let clock = ranks.agree(prepared)?;
        let coordinator = (me == 0).then(|| self.coordinator(&mut observer));
        let ending = Worker::new(self, me, clock, &mut Buffered(&ranks.world), journal, coordinator).run();
        if let Err(RunError::Silent { ranks: silent }) = ending {
            return Err(ranks.abandon(silent));
        }
        Ok(outcome(ranks.gather(&ranks.agree(ending)?)))
    }
}

/// MPI's buffered mode, which copies a packet and returns at once.
struct Buffered<'a>(&'a SimpleCommunicator);

impl Port for Buffered<'_> {
    /// `mpiexec` leaves a second between its SIGTERM and its SIGKILL.
    const GRACE: Option<Duration> = Some(Duration::from_millis(500));

    fn send(&mut self, to: usize, packet: Packet) {
        self.0.process_at_rank(to as i32).buffered_send(&wire::encode(&packet)[..]);
    }

    fn receive(&mut self, wait: Duration) -> Option<(usize, Packet)> {
        let deadline = Instant::now() + wait;
        let probe = || self.0.any_process().immediate_matched_probe();
        loop {
            // Open MPI looks for a match before it makes progress, so one probe misses new arrivals.
            if let Some(found) = probe().or_else(probe) {
                let (words, status) = found.matched_receive_vec::<u64>();
                let packet = wire::decode(&words).unwrap_or(Packet::Done(Stop::Interrupted));
                return Some((status.source_rank() as usize, packet));
            }
            if Instant::now() >= deadline {
                return None;
            }
            std::thread::sleep(NAP);
        }
    }

    fn now(&self) -> Time {
        time(SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default())
    }
}
