//! One node of a real run, the same on a thread and in an MPI rank.

use std::collections::BTreeSet;
use std::io;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use asyspa_model::Time;
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::Training;
use super::coordinator::{Coordinator, share};
use super::links::Links;
use super::port::{Packet, Port, Report, Task};
use crate::algorithm::Pacing;
use crate::journal::{Journal, Link};
use crate::timing::Clock;
use crate::{Node, Payload, RunError, Stop};

/// How often a waiting node looks for an interrupt.
const HEARTBEAT: Duration = Duration::from_millis(20);

/// What one node leaves.
pub(super) struct Ending {
    pub state: Node,
    pub sent: u64,
    pub last_update: Time,
    pub stop: Stop,
    pub accepted: Option<Vec<f64>>,
}

pub(super) struct Worker<'a, 's, 'o, P> {
    job: &'a Training<'a>,
    me: usize,
    port: &'a mut P,
    journal: Journal<'s>,
    coordinator: Option<Coordinator<'o>>,
    state: Node,
    links: Links,
    clock: Clock,
    random: Random,
    started: Instant,
    /// The last time in the log, which the next must exceed.
    stamped: Time,
    last_update: Duration,
    not_before: Duration,
    /// Messages that wait out their delay or for SynSPA's next round, and when each is due.
    held: Vec<(Duration, Link, Arc<Payload>)>,
    heard_since_update: usize,
    allowance: u64,
    sent: u64,
    /// The contacts that may still send.
    open: BTreeSet<usize>,
    stop: Option<Stop>,
    failure: Option<io::Error>,
}

impl<'a, 's, 'o, P: Port> Worker<'a, 's, 'o, P> {
    pub fn new(
        job: &'a Training<'a>,
        me: usize,
        clock: Clock,
        port: &'a mut P,
        journal: Journal<'s>,
        coordinator: Option<Coordinator<'o>>,
    ) -> Self {
        let (plan, links) = (job.plan, Links::new(&job.plan.graph, me));
        Self {
            job,
            me,
            port,
            journal,
            coordinator,
            state: plan.node(me, job.objective.dimension()),
            open: links.contacts(me, plan.nodes()),
            links,
            clock,
            random: Random::seed_from_u64(job.seed ^ (me as u64) << 32),
            started: Instant::now(),
            stamped: Time::ZERO,
            last_update: Duration::ZERO,
            not_before: Duration::ZERO,
            held: Vec::new(),
            heard_since_update: 0,
            allowance: share(plan.updates.unwrap_or(u64::MAX), plan.nodes(), me),
            sent: 0,
            stop: None,
            failure: None,
        }
    }

    pub fn run(mut self) -> Result<Ending, RunError> {
        self.log(|worker, time| worker.journal.init(time, worker.me, &worker.state));
        self.broadcast(Duration::ZERO);
        let stop = loop {
            self.listen(if self.may_update() { Duration::ZERO } else { self.patience() });
            if let Some(stop) = self.stop.or_else(|| self.limit_reached()) {
                break stop;
            }
            let elapsed = self.started.elapsed();
            if let Some(coordinator) =
                self.coordinator.as_mut().filter(|c| c.due().is_some_and(|due| due <= elapsed))
            {
                coordinator.poll(self.port);
            }
            if self.may_update() {
                self.update(elapsed);
            }
        };
        self.drain(stop)?;
        let (last_update, accepted) = (time(self.last_update), self.coordinator.and_then(|c| c.accepted));
        let ending = Ending { state: self.state, sent: self.sent, last_update, stop, accepted };
        self.failure.map_or(Ok(ending), |failure| Err(failure.into()))
    }

    fn interrupted(&self) -> bool {
        self.job.interrupt.is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    fn limit_reached(&self) -> Option<Stop> {
        if self.interrupted() || self.failure.is_some() {
            return Some(Stop::Interrupted);
        }
        self.job.plan.time.filter(|&limit| time(self.started.elapsed()) >= limit).map(|_| Stop::Time)
    }

    fn may_update(&self) -> bool {
        let plan = self.job.plan;
        let in_step =
            plan.algorithm.pacing != Pacing::Rounds || self.heard_since_update == self.links.in_degree();
        let too_light = plan.weight_floor().is_some_and(|floor| *self.state.y() < floor);
        let rested = self.started.elapsed() >= self.not_before;
        in_step && !too_light && rested && self.allowance > 0 && self.links.have_room()
    }

    /// How long nothing but a packet can give this node work.
    fn patience(&self) -> Duration {
        let elapsed = self.started.elapsed();
        let timers =
            self.held.iter().map(|held| held.0).chain([self.not_before]).filter(|&due| due > elapsed);
        let poll = self.coordinator.as_ref().and_then(Coordinator::due);
        timers.chain(poll).map(|due| due.saturating_sub(elapsed)).fold(HEARTBEAT, Duration::min)
    }

    fn update(&mut self, begun: Duration) {
        let Training { plan, objective, .. } = *self.job;
        self.state.update(|z, grad| plan.subgradient(objective, self.me, z, grad));
        self.allowance -= 1;
        self.heard_since_update = 0;
        self.last_update = self.started.elapsed();
        self.log(|worker, time| worker.journal.update(time, worker.me, &worker.state));
        self.broadcast(begun);
        self.use_due_messages();
        // Where nodes share a core, taking turns keeps the mass from piling up at one of them.
        std::thread::yield_now();
    }

    /// The sends reach the log first, so that no other log can show a message that this one lacks.
    fn broadcast(&mut self, begun: Duration) {
        let peers = self.job.plan.graph.out_neighbours(self.me);
        let mut message = Payload::empty();
        self.state.split(peers.len(), &mut message);
        let (from, first, message) = (self.me, self.sent, Arc::new(message));
        let links = || peers.iter().zip(first..).map(|(&to, id)| Link { from, to, id });
        self.log(|worker, time| {
            links().try_for_each(|link| worker.journal.send(time, link, None, None))?;
            if P::GRACE.is_some() { worker.journal.flush() } else { Ok(()) }
        });
        links().for_each(|Link { to, id, .. }| {
            self.port.send(to, Packet::Push { id, message: message.clone() })
        });
        self.sent += peers.len() as u64;
        self.links.broadcast();
        self.not_before = begun + duration(self.clock.gap(&mut self.random));
    }

    /// Waits for a packet, and takes all that have come. Says whether any had.
    fn listen(&mut self, wait: Duration) -> bool {
        let mut heard = false;
        while let Some((from, packet)) = self.port.receive(if heard { Duration::ZERO } else { wait }) {
            heard = true;
            self.handle(from, packet);
        }
        self.use_due_messages();
        heard
    }

    fn handle(&mut self, from: usize, packet: Packet) {
        match packet {
            Packet::Push { id, message } => {
                let due = self.started.elapsed() + duration(self.job.timing.delay.draw(&mut self.random));
                self.held.push((due, Link { from, to: self.me, id }, message));
            }
            Packet::Done(stop) => {
                self.open.remove(&from);
                self.stop.get_or_insert(stop);
            }
            _ if self.stop.is_some() => {}
            Packet::Ack => self.links.acknowledged_by(from),
            Packet::Poll { grant, task } => self.report(grant, &task),
            Packet::Report(report) => {
                self.stop = self
                    .coordinator
                    .as_mut()
                    .and_then(|coordinator| coordinator.count(report, self.started.elapsed()));
            }
        }
    }

    fn report(&mut self, grant: u64, task: &Task) {
        let numbers = match task {
            Task::Count => Vec::new(),
            Task::Estimate => self.state.z().to_vec(),
            Task::Evaluate(point) => vec![self.job.plan.value(self.job.objective, self.me, point)],
        };
        let (returned, exhausted) = (self.allowance.div_ceil(2), self.allowance == 0);
        self.allowance = self.allowance - returned + grant;
        self.port
            .send(0, Packet::Report(Report { updates: self.state.updates(), returned, exhausted, numbers }));
    }

    /// Once the node has stopped, every message is due.
    fn use_due_messages(&mut self) {
        let (elapsed, stopped) = (self.started.elapsed(), self.stop.is_some());
        let round = (self.job.plan.algorithm.pacing == Pacing::Rounds).then_some(self.state.l());
        let mut held = std::mem::take(&mut self.held);
        let is_due = |(due, _, message): &mut (Duration, Link, Arc<Payload>)| {
            stopped || *due <= elapsed && round.is_none_or(|round| message.l == round)
        };
        for (_, link, message) in held.extract_if(.., is_due) {
            self.state.receive(&message);
            self.heard_since_update += 1;
            self.log(|worker, time| worker.journal.recv(time, link, None, None));
            if self.links.use_one_from(link.from) && !stopped {
                self.port.send(link.from, Packet::Ack);
            }
        }
        self.held = held;
    }

    /// Tells every contact that this node is done, and receives until each has said the same.
    fn drain(&mut self, stop: Stop) -> Result<(), RunError> {
        self.stop = Some(stop);
        for contact in self.links.contacts(self.me, self.job.plan.nodes()) {
            self.port.send(contact, Packet::Done(stop));
        }
        let mut last_heard = Instant::now();
        while !self.open.is_empty() {
            if self.listen(HEARTBEAT) || !self.interrupted() {
                last_heard = Instant::now();
            }
            self.log(|worker, _| worker.journal.flush());
            if P::GRACE.is_some_and(|grace| last_heard.elapsed() > grace) {
                return Err(RunError::Silent { ranks: self.open.iter().copied().collect() });
            }
        }
        self.use_due_messages();
        Ok(())
    }

    /// A node whose log fails stops the run, but still drains, so that the others can end.
    fn log(&mut self, write: impl FnOnce(&mut Self, Time) -> io::Result<()>) {
        if self.failure.is_none() {
            self.stamped = self.port.now().max(self.stamped + Time::from_nanos(1));
            self.failure = write(self, self.stamped).err();
        }
    }
}

pub(super) fn time(duration: Duration) -> Time {
    i64::try_from(duration.as_nanos()).map_or(Time::MAX, Time::from_nanos)
}

fn duration(time: Time) -> Duration {
    Duration::from_nanos(time.nanos().max(0) as u64)
}
