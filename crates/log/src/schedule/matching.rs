//! Pairs each link's recvs with its sends: by id, or else first in, first out.

use rustc_hash::FxHashMap;

use super::parts::{NONE, Stray, StrayKind};
use super::scan::{Arrival, Scan, Traffic};
use crate::{EventLog, LogError};

/// Fills in where each message arrived, and returns the events that belong to no message.
pub(super) fn pair_up(log: &EventLog, scan: &mut Scan) -> Result<Vec<Stray>, LogError> {
    let traffic = std::mem::take(&mut scan.traffic);
    let mut matcher = Matcher { log, scan, strays: Vec::new(), by_id: FxHashMap::default() };
    for link in traffic {
        matcher.pair_link(&link)?;
    }
    Ok(matcher.strays)
}

struct Matcher<'a> {
    log: &'a EventLog,
    scan: &'a mut Scan,
    strays: Vec<Stray>,
    by_id: FxHashMap<u64, u32>,
}

impl Matcher<'_> {
    fn pair_link(&mut self, link: &Traffic) -> Result<(), LogError> {
        let sends_have_ids = link.sends.iter().any(|&message| self.send_id(message).is_some());
        let by_id = sends_have_ids && link.arrivals.iter().any(|a| self.log.id(a.event as usize).is_some());
        let mut anonymous = Vec::new();
        if by_id {
            self.by_id.clear();
            for &message in &link.sends {
                match self.send_id(message) {
                    Some(id) => self.register(id, message)?,
                    None => anonymous.push(message),
                }
            }
        }
        let mut in_order = if by_id { anonymous.iter() } else { link.sends.iter() };
        for &arrival in &link.arrivals {
            let message = match self.log.id(arrival.event as usize).filter(|_| by_id) {
                Some(id) => self.by_id.get(&id),
                None => in_order.next(),
            };
            self.deliver(message.copied(), arrival);
        }
        Ok(())
    }

    fn send_id(&self, message: u32) -> Option<u64> {
        self.log.id(self.scan.messages[message as usize].send_event())
    }

    fn register(&mut self, id: u64, message: u32) -> Result<(), LogError> {
        let first = *self.by_id.entry(id).or_insert(message);
        if first == message {
            return Ok(());
        }
        let first = self.scan.messages[first as usize];
        let again = &mut self.scan.messages[message as usize];
        if again.broadcast != first.broadcast {
            let cause = format!(
                "the id {:?} was already used on this link at {}: give each message on a link its own id, \
                 or log no ids to match messages in order",
                self.log.id_text(again.send_event()).unwrap_or_default(),
                self.log.location(first.send_event())
            );
            return Err(LogError::Invalid { at: self.log.location(again.send_event()), cause });
        }
        let event = std::mem::replace(&mut again.send_event, NONE);
        self.strays.push(Stray {
            kind: StrayKind::Repeat { first: first.send_event() },
            event,
            used_by: NONE,
        });
        Ok(())
    }

    #[inline]
    fn deliver(&mut self, message: Option<u32>, Arrival { event, after }: Arrival) {
        let used_by = self.scan.next_update[after as usize];
        let kind = match message.map(|message| &mut self.scan.messages[message as usize]) {
            None => StrayKind::Unsent,
            Some(message) => match message.recv_event() {
                Some(first) => StrayKind::Repeat { first },
                None => return (message.recv_event, message.used_by) = (event, used_by),
            },
        };
        self.strays.push(Stray { kind, event, used_by });
    }
}
