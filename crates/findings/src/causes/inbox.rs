//! The messages on their way to one node, and which of them an update uses under a hypothesis.

use std::collections::VecDeque;
use std::rc::Rc;

use asyspa_replay::{Bounded, BoundedPacket, Turn, Used};

use super::Misdelivery;

/// So many messages that were passed over stay on a link, in case they arrive after all.
const PASSED_OVER: usize = 64;

/// A message, with what a hypothesis may put in its place.
#[derive(Clone)]
pub(super) struct Envelope {
    pub message: BoundedPacket,
    /// The row of its send.
    pub line: u64,
    pub sender: Rc<Broadcast>,
}

impl Envelope {
    /// The message as a turn names it.
    pub fn as_used(&self) -> Used {
        let BoundedPacket { from, channel, share, weight, .. } = self.message;
        Used { turn: self.sender.turn, from, channel, share, weight, line: self.line }
    }
}

/// A sender at one of its broadcasts. The lists have an entry for each variable of the rule.
pub(super) struct Broadcast {
    pub turn: u64,
    pub sends: usize,
    /// Its values before the update.
    pub previous: Vec<Bounded>,
    /// Its mixed values, before the step.
    pub mixed: Vec<Bounded>,
}

#[derive(Clone)]
pub(super) struct Link {
    pub from: usize,
    pub channel: usize,
    pub has_ids: bool,
    queue: VecDeque<Envelope>,
    pub last: Option<Envelope>,
    /// Whether a misdelivery has put the recvs out of step with the sends that the log matches them to.
    is_shifted: bool,
    /// How many messages were received before they were posted, and are to be passed over when they are.
    owed: usize,
}

#[derive(Clone, Default)]
pub(super) struct Inbox {
    pub links: Vec<Link>,
    /// What the node's last update of each channel used.
    pub previous: Vec<Envelope>,
    /// Messages whose recv is logged, and that wait for the next update.
    pub waiting: Vec<Envelope>,
    /// Whether its last update used a message whose content is not known.
    pub is_blind: bool,
}

/// A misdelivery at one of the recvs of an update, or for [`Misdelivery::Early`] on one of the links.
#[derive(Clone, Copy)]
pub(super) struct Misdelivered {
    pub misdelivery: Misdelivery,
    pub place: usize,
}

impl Inbox {
    pub fn post(&mut self, envelope: Envelope, has_ids: bool) {
        let (from, channel) = (envelope.message.from, envelope.message.channel);
        let known = self.links.iter().position(|link| (link.from, link.channel) == (from, channel));
        let index = known.unwrap_or_else(|| {
            self.links.push(Link {
                from,
                channel,
                has_ids,
                queue: VecDeque::new(),
                last: None,
                is_shifted: false,
                owed: 0,
            });
            self.links.len() - 1
        });
        let link = &mut self.links[index];
        match link.owed.checked_sub(1) {
            Some(owed) => (link.owed, link.last) = (owed, Some(envelope)),
            None => link.queue.push_back(envelope),
        }
    }

    /// On a shifted link, a recv that the log matches to no send takes the next message all the same.
    pub fn take_stray(&mut self, from: usize) {
        for link in self.links.iter_mut().filter(|link| link.from == from && link.is_shifted) {
            match link.queue.pop_front() {
                Some(envelope) => link.last = Some(envelope),
                None => link.owed += 1,
            }
        }
    }

    /// Takes out the messages of an update. Also returns the one that was misdelivered, and `None` if that misdelivery cannot happen here.
    pub fn open(
        &mut self,
        turn: &Turn,
        misdelivered: Option<Misdelivered>,
    ) -> Option<(Vec<Envelope>, Option<Envelope>)> {
        let (mut used, mut affected) = (Vec::new(), None);
        self.is_blind = false;
        for (place, logged) in turn.used.iter().enumerate() {
            let Some(link) =
                self.links.iter_mut().find(|link| (link.from, link.channel) == (logged.from, logged.channel))
            else {
                self.is_blind = true;
                continue;
            };
            let misdelivery = misdelivered
                .filter(|misdelivered| {
                    misdelivered.place == place && misdelivered.misdelivery != Misdelivery::Early
                })
                .map(|s| s.misdelivery);
            let needs_order = misdelivery.is_some_and(Misdelivery::shifts_link);
            (!(needs_order && link.has_ids)).then_some(())?;
            link.is_shifted |= needs_order;
            let (taken, misdelivered) = match misdelivery {
                None => (link.take(logged.line), None),
                Some(Misdelivery::Late | Misdelivery::Ignored | Misdelivery::Early) => {
                    (None, Some(link.take(logged.line)?))
                }
                Some(Misdelivery::Skipped) => (Some(link.queue.remove(1)?), link.queue.pop_front()),
                Some(Misdelivery::Overtaken) => (Some(link.queue.remove(1)?), link.queue.front().cloned()),
                Some(Misdelivery::Repeated) => (Some(link.last.clone()?), link.queue.front().cloned()),
                Some(Misdelivery::LoggedTwice) => (None, Some(link.queue.front()?.clone())),
            };
            let weighted = |mut envelope: Envelope| {
                envelope.message.weight = logged.weight;
                envelope
            };
            used.extend(taken.map(weighted).inspect(|envelope| link.last = Some(envelope.clone())));
            affected = misdelivered.map(weighted).or(affected);
        }
        if let Some(Misdelivered { misdelivery: Misdelivery::Early, place }) = misdelivered {
            let link = self.links.get_mut(place)?;
            link.is_shifted |= !link.has_ids;
            link.last = Some(link.queue.pop_front()?);
            affected.clone_from(&link.last);
            used.extend(affected.clone());
        }
        Some((used, affected))
    }
}

impl Link {
    /// The newest message that was sent on it.
    pub fn newest(&self) -> Option<&Envelope> {
        self.queue.back().or(self.last.as_ref())
    }

    /// The message that was sent at the row `line`, if it is still on its way.
    pub fn sent_at(&self, line: u64) -> Option<&Envelope> {
        self.queue.iter().find(|envelope| envelope.line == line)
    }

    /// The message that a recv gets: the one that the log matches it to, or on a shifted link the oldest.
    fn take(&mut self, line: u64) -> Option<Envelope> {
        let place =
            if self.is_shifted { 0 } else { self.queue.iter().position(|envelope| envelope.line == line)? };
        let taken = self.queue.remove(place);
        self.queue.drain(..place.saturating_sub(PASSED_OVER));
        taken
    }
}
