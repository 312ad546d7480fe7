//! One pass over the events, which ties each send to the update before it and each recv to the
//! update after it.

use asyspa_model::Time;
use rustc_hash::FxHashMap;

use super::parts::{Message, NONE, Update};
use super::router::Router;
use super::steps::Steps;
use crate::{EventKind, EventLog, LogError};

/// A recv that is not yet matched.
#[derive(Clone, Copy)]
pub(super) struct Arrival {
    pub event: u32,
    /// The batch that it is part of: the recvs of one node and channel between two updates that read them.
    pub batch: u32,
    pub link: u32,
}

/// The messages of one link and channel, in the order in which they were sent.
#[derive(Default)]
pub(super) struct Traffic {
    pub sends: Vec<u32>,
    /// Those of `sends` that have an id, each after its id.
    pub ids: Vec<(u64, u32)>,
    pub recvs_have_ids: bool,
    pub cumulative: bool,
}

/// A schedule in the making. Updates, and so broadcasts, are numbered in the order of the scan.
pub(super) struct Scan {
    pub inits: Vec<u32>,
    pub updates: Vec<Update>,
    /// For each broadcast, its node's next update.
    pub next_update: Vec<u32>,
    pub messages: Vec<Message>,
    pub links: Vec<(usize, usize)>,
    pub traffic: Vec<Traffic>,
    pub arrivals: Vec<Arrival>,
    /// For each batch of arrivals, the update that uses it.
    pub users: Vec<u32>,
    /// For each send whose message a later one delivered, that one's recv.
    pub carried: FxHashMap<u32, u32>,
    pub last_events: Vec<u32>,
    pub has_shares: bool,
    pub steps: Steps,
    latest_broadcast: Vec<u32>,
    /// For each channel and node, the batch that is being filled.
    open_batches: Vec<Vec<u32>>,
    link_numbers: FxHashMap<u64, u32>,
}

impl Scan {
    pub fn of(log: &EventLog, router: &Router<'_>) -> Result<Self, LogError> {
        let nodes = log.names().len();
        let events = log.events();
        let counts = EventCounts::of(log);
        let mut next_update = Vec::with_capacity(nodes + counts.updates);
        next_update.resize(nodes, NONE);
        let mut scan = Self {
            inits: vec![NONE; nodes],
            updates: Vec::with_capacity(counts.updates),
            next_update,
            messages: Vec::with_capacity(counts.sends),
            links: Vec::new(),
            traffic: Vec::new(),
            arrivals: Vec::with_capacity(events.len() - counts.updates - counts.sends),
            users: Vec::with_capacity(counts.updates),
            carried: FxHashMap::default(),
            open_batches: vec![vec![NONE; nodes]; router.routing.channels.len()],
            last_events: vec![NONE; nodes],
            has_shares: false,
            steps: if counts.in_order { Steps::default() } else { Steps::of(log) },
            latest_broadcast: (0..nodes as u32).collect(),
            link_numbers: FxHashMap::default(),
        };
        if counts.in_order {
            (0..events.len()).try_for_each(|event| scan.take(log, router, event))?;
        } else {
            let mut by_time: Vec<u32> = (0..events.len() as u32).collect();
            by_time.sort_by_key(|&event| scan.steps.time(log, event as usize));
            by_time.into_iter().try_for_each(|event| scan.take(log, router, event as usize))?;
        }
        Ok(scan)
    }

    #[inline]
    fn take(&mut self, log: &EventLog, router: &Router<'_>, index: usize) -> Result<(), LogError> {
        let (event, number) = (log.events()[index], index as u32);
        let node = event.node();
        let latest = self.latest_broadcast[node];
        self.last_events[node] = number;
        match (event.kind(), event.peer()) {
            (EventKind::Update, _) => {
                let reads = &router.routing.phases[router.index(log, index)?].reads;
                if router.only.is_some_and(|only| !reads.contains(&only)) {
                    return Ok(());
                }
                for &channel in reads {
                    let open = self
                        .open_batches
                        .get_mut(channel)
                        .map(|open| std::mem::replace(&mut open[node], NONE));
                    if let Some(user) = open.and_then(|batch| self.users.get_mut(batch as usize)) {
                        *user = self.updates.len() as u32;
                    }
                }
                self.next_update[latest as usize] = self.updates.len() as u32;
                self.latest_broadcast[node] = self.next_update.len() as u32;
                self.next_update.push(NONE);
                self.updates.push(Update {
                    time: self.steps.time(log, index),
                    node: node as u32,
                    event: number,
                    instant: 0,
                });
            }
            (EventKind::Init, _) => self.take_init(log, index)?,
            (EventKind::Send, Some(to)) if to != node => {
                let Some(channel) = router.kept_channel(log, index)? else { return Ok(()) };
                let message = self.messages.len() as u32;
                let link = self.link(node, to, channel, router) as usize;
                self.traffic[link].sends.push(message);
                if let Some(id) = log.id(index) {
                    self.traffic[link].ids.push((id, message));
                }
                self.has_shares |= log.share(index).is_some();
                let (recv_event, used_by) = (NONE, NONE);
                self.messages.push(Message {
                    broadcast: latest,
                    to: to as u32,
                    send_event: number,
                    recv_event,
                    used_by,
                });
            }
            (EventKind::Recv, Some(from)) if from != node => {
                let Some(channel) = router.kept_channel(log, index)? else { return Ok(()) };
                let link = self.link(from, node, channel, router);
                let batch = &mut self.open_batches[channel][node];
                if *batch == NONE {
                    *batch = self.users.len() as u32;
                    self.users.push(NONE);
                }
                self.traffic[link as usize].recvs_have_ids |= log.id(index).is_some();
                self.arrivals.push(Arrival { event: number, batch: *batch, link });
            }
            // A node's share to itself is implied, whether or not the log spells it out.
            _ => {}
        }
        Ok(())
    }

    fn take_init(&mut self, log: &EventLog, index: usize) -> Result<(), LogError> {
        let node = log.events()[index].node();
        let first_update = self.updates.get(self.next_update[node] as usize).map(Update::event);
        if let Some(earlier) = super::parts::present(self.inits[node]).or(first_update) {
            let cause = format!(
                "node {:?} starts here, but it was already running at {}: audit one run at a time, \
                 and give each file once",
                log.names()[node],
                log.location(earlier)
            );
            return Err(LogError::Invalid { at: log.location(index), cause });
        }
        self.inits[node] = index as u32;
        Ok(())
    }

    #[inline]
    fn link(&mut self, from: usize, to: usize, channel: usize, router: &Router<'_>) -> u32 {
        let key = (channel as u64) << 40 | (from as u64) << 20 | to as u64;
        self.link_numbers.get(&key).copied().unwrap_or_else(|| {
            self.link_numbers.insert(key, self.links.len() as u32);
            self.links.push((from, to));
            self.traffic.push(Traffic {
                cumulative: router.routing.channels[channel].cumulative,
                ..Traffic::default()
            });
            self.links.len() as u32 - 1
        })
    }

    /// The update that made a message's broadcast, unless that is an initial one.
    #[inline]
    pub fn source(&self, message: &Message) -> Option<usize> {
        message.broadcast().checked_sub(self.inits.len())
    }
}

struct EventCounts {
    updates: usize,
    sends: usize,
    /// Whether each node's events already stand in order of time.
    in_order: bool,
}

impl EventCounts {
    fn of(log: &EventLog) -> Self {
        let mut counts = Self { updates: 0, sends: 0, in_order: true };
        let mut clocks = vec![Time::from_nanos(i64::MIN); log.names().len()];
        for event in log.events() {
            counts.updates += usize::from(event.kind() == EventKind::Update);
            counts.sends += usize::from(event.kind() == EventKind::Send);
            counts.in_order &= std::mem::replace(&mut clocks[event.node()], event.time()) <= event.time();
        }
        counts
    }
}
