//! Pairs each link's recvs with its sends: by id, or else first in, first out.

use super::parts::{NONE, Stray, StrayKind};
use super::scan::{Arrival, Scan, Traffic};
use crate::{EventLog, LogError};

/// Fills in where each message arrived, and returns the events that belong to no message.
pub(super) fn pair_up(log: &EventLog, scan: &mut Scan) -> Result<Vec<Stray>, LogError> {
    let mut strays = Vec::new();
    let traffic = std::mem::take(&mut scan.traffic).into_iter();
    let mut links =
        traffic.map(|link| Link::new(log, scan, link, &mut strays)).collect::<Result<Vec<_>, _>>()?;
    // All links together, in the log's order: one link at a time would sweep the memory once for each.
    for Arrival { event, batch, link } in std::mem::take(&mut scan.arrivals) {
        let (used_by, link) = (scan.users[batch as usize], &mut links[link as usize]);
        let kind = match (link.take(log.id(event as usize)), &mut link.undelivered) {
            (None, _) => StrayKind::Unsent,
            (Some(arrived), Some(undelivered)) => {
                while let Some(index) = undelivered.next_if(|&index| index <= arrived) {
                    let message = &mut scan.messages[index as usize];
                    message.used_by = used_by;
                    scan.carried.extend((index != arrived).then_some((message.send_event, event)));
                }
                // Adding a running sum's difference twice adds nothing, so a repeat is harmless.
                let message = &mut scan.messages[arrived as usize];
                message.recv_event = message.recv_event().map_or(event, |first| first as u32);
                continue;
            }
            (Some(arrived), None) => {
                let message = &mut scan.messages[arrived as usize];
                let Some(first) = message.recv_event() else {
                    (message.recv_event, message.used_by) = (event, used_by);
                    continue;
                };
                StrayKind::Repeat { first }
            }
        };
        strays.push(Stray { kind, event, used_by });
    }
    Ok(strays)
}

/// The messages of one link that recvs can claim.
struct Link {
    /// Those that go first in, first out.
    in_order: std::vec::IntoIter<u32>,
    /// Those with ids, sorted by id; empty unless both ends of the link log ids.
    by_id: Vec<(u64, u32)>,
    /// Where in `by_id` the next recv is likeliest to find its id.
    next: usize,
    /// On a cumulative channel, the messages that no arrival has delivered yet.
    undelivered: Option<std::iter::Peekable<std::vec::IntoIter<u32>>>,
}

impl Link {
    fn new(
        log: &EventLog,
        scan: &mut Scan,
        traffic: Traffic,
        strays: &mut Vec<Stray>,
    ) -> Result<Self, LogError> {
        let Traffic { mut sends, ids: mut by_id, recvs_have_ids, cumulative } = traffic;
        let undelivered = cumulative.then(|| sends.clone().into_iter().peekable());
        if !recvs_have_ids {
            by_id.clear();
        }
        let mut identified = by_id.iter().map(|&(_, message)| message).peekable();
        sends.retain(|message| identified.next_if_eq(message).is_none());
        by_id.sort_unstable();
        for same_id in by_id.chunk_by(|a, b| a.0 == b.0) {
            for &(_, again) in &same_id[1..] {
                strays.push(repeated_send(log, scan, same_id[0].1, again)?);
            }
        }
        by_id.dedup_by_key(|(id, _)| *id);
        Ok(Self { in_order: sends.into_iter(), by_id, next: 0, undelivered })
    }

    #[inline]
    fn take(&mut self, id: Option<u64>) -> Option<u32> {
        let Some(id) = id.filter(|_| !self.by_id.is_empty()) else { return self.in_order.next() };
        if self.by_id.get(self.next).is_none_or(|&(next, _)| next != id) {
            self.next = self.by_id.binary_search_by_key(&id, |&(id, _)| id).ok()?;
        }
        self.next += 1;
        Some(self.by_id[self.next - 1].1)
    }
}

/// Takes a second send with the same id out of its broadcast. In another broadcast it would be
/// another message, and then the ids cannot be used.
fn repeated_send(log: &EventLog, scan: &mut Scan, first: u32, again: u32) -> Result<Stray, LogError> {
    let first = scan.messages[first as usize];
    let again = &mut scan.messages[again as usize];
    if again.broadcast != first.broadcast {
        let cause = format!(
            "the id {:?} was already used on this link at {}: give each message on a link its own id, \
             or log no ids to match messages in order",
            log.id_text(again.send_event()).unwrap_or_default(),
            log.location(first.send_event())
        );
        return Err(LogError::Invalid { at: log.location(again.send_event()), cause });
    }
    let event = std::mem::replace(&mut again.send_event, NONE);
    Ok(Stray { kind: StrayKind::Repeat { first: first.send_event() }, event, used_by: NONE })
}
