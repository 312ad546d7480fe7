//! One pass over the events, which ties each send to the update before it and each recv to the
//! update after it.

use asyspa_model::Time;
use rustc_hash::FxHashMap;

use super::parts::{Message, NONE, Update};
use crate::{EventKind, EventLog, LogError};

/// A recv that is not yet matched.
#[derive(Clone, Copy)]
pub(super) struct Arrival {
    pub event: u32,
    /// The receiver's latest broadcast before it; the update after that one uses it.
    pub after: u32,
    pub link: u32,
}

/// The messages of one link, in the order in which they were sent.
#[derive(Default)]
pub(super) struct Traffic {
    pub sends: Vec<u32>,
    /// Those of `sends` that have an id, each after its id.
    pub ids: Vec<(u64, u32)>,
    pub recvs_have_ids: bool,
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
    pub last_events: Vec<u32>,
    pub has_shares: bool,
    latest_broadcast: Vec<u32>,
    link_numbers: FxHashMap<u64, u32>,
}

impl Scan {
    pub fn of(log: &EventLog) -> Result<Self, LogError> {
        let nodes = log.names().len();
        let events = log.events();
        let census = Census::of(log);
        let mut next_update = Vec::with_capacity(nodes + census.updates);
        next_update.resize(nodes, NONE);
        let mut scan = Self {
            inits: vec![NONE; nodes],
            updates: Vec::with_capacity(census.updates),
            next_update,
            messages: Vec::with_capacity(census.sends),
            links: Vec::new(),
            traffic: Vec::new(),
            arrivals: Vec::with_capacity(events.len() - census.updates - census.sends),
            last_events: vec![NONE; nodes],
            has_shares: false,
            latest_broadcast: (0..nodes as u32).collect(),
            link_numbers: FxHashMap::default(),
        };
        if census.in_order {
            (0..events.len()).try_for_each(|event| scan.take(log, event))?;
        } else {
            let mut by_time: Vec<u32> = (0..events.len() as u32).collect();
            by_time.sort_by_key(|&event| events[event as usize].time());
            by_time.into_iter().try_for_each(|event| scan.take(log, event as usize))?;
        }
        Ok(scan)
    }

    #[inline]
    fn take(&mut self, log: &EventLog, index: usize) -> Result<(), LogError> {
        let (event, number) = (log.events()[index], index as u32);
        let node = event.node();
        let latest = self.latest_broadcast[node];
        self.last_events[node] = number;
        match (event.kind(), event.peer()) {
            (EventKind::Update, _) => {
                self.next_update[latest as usize] = self.updates.len() as u32;
                self.latest_broadcast[node] = self.next_update.len() as u32;
                self.next_update.push(NONE);
                self.updates.push(Update {
                    time: event.time(),
                    node: node as u32,
                    event: number,
                    instant: 0,
                });
            }
            (EventKind::Init, _) => self.take_init(log, index)?,
            (EventKind::Send, Some(to)) if to != node => {
                let message = self.messages.len() as u32;
                let link = self.link(node, to) as usize;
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
                let link = self.link(from, node);
                self.traffic[link as usize].recvs_have_ids |= log.id(index).is_some();
                self.arrivals.push(Arrival { event: number, after: latest, link });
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
    fn link(&mut self, from: usize, to: usize) -> u32 {
        let key = (from as u64) << 32 | to as u64;
        self.link_numbers.get(&key).copied().unwrap_or_else(|| {
            self.link_numbers.insert(key, self.links.len() as u32);
            self.links.push((from, to));
            self.traffic.push(Traffic::default());
            self.links.len() as u32 - 1
        })
    }

    /// The update that made a message's broadcast, unless that is an initial one.
    #[inline]
    pub fn source(&self, message: &Message) -> Option<usize> {
        message.broadcast().checked_sub(self.inits.len())
    }
}

struct Census {
    updates: usize,
    sends: usize,
    /// Whether each node's events already stand in order of time.
    in_order: bool,
}

impl Census {
    fn of(log: &EventLog) -> Self {
        let mut census = Self { updates: 0, sends: 0, in_order: true };
        let mut clocks = vec![Time::from_nanos(i64::MIN); log.names().len()];
        for event in log.events() {
            census.updates += usize::from(event.kind() == EventKind::Update);
            census.sends += usize::from(event.kind() == EventKind::Send);
            census.in_order &= std::mem::replace(&mut clocks[event.node()], event.time()) <= event.time();
        }
        census
    }
}
