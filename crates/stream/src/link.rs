//! The messages of one link and channel that have been sent and not received.

use std::collections::VecDeque;

use asyspa_replay::Used;

use crate::{Id, Row};

/// So many ids that have arrived are remembered, to tell a second arrival.
const REMEMBERED: usize = 64;
/// So many messages that later ones have passed are kept, in case they arrive after all.
const MOST_PASSED: usize = 1024;
/// The most recvs that wait for their sends to be logged.
const MOST_OWED: usize = 1 << 16;

#[derive(Clone, Debug)]
pub(crate) struct InFlight {
    pub send: Row,
    pub id: Option<Id>,
    pub share: Option<f64>,
    pub content: Content,
    /// How many were sent on its link before it.
    pub order: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    /// Its turn has not been given yet.
    Queued,
    /// The same, and its recv has gone without it already.
    Claimed,
    /// That of this turn. The share is in doubt if the turn may have had more sends.
    Turn { number: u64, is_in_doubt: bool },
    /// It was logged after its turn had been given.
    Unknown,
}

/// A message without a recv.
#[derive(Clone, Debug)]
pub struct Unanswered {
    /// Its send.
    pub send: Row,
    /// Its receiver.
    pub to: usize,
    /// The rule's channel.
    pub channel: usize,
    /// Its id.
    pub id: Option<Id>,
    /// How many later messages of its link have arrived.
    pub overtaken: u64,
    /// How many messages it stands for: itself, and those after it that there was no room to keep.
    pub count: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct Link {
    pub from: usize,
    pub to: usize,
    pub channel: usize,
    /// In the order of sending. The last `queued` are of turns that have not been given.
    pub waiting: VecDeque<InFlight>,
    pub queued: usize,
    /// How many of `waiting` a later message has passed.
    passed: usize,
    sent: u64,
    /// The order of the newest message to have arrived.
    newest: u64,
    has_ids: bool,
    /// Whether the ids so far are numbers that only rise.
    ids_rise: bool,
    last_id: Option<u64>,
    arrived: VecDeque<(Id, u64)>,
    /// The ids of recvs that went without a send.
    owed: VecDeque<Option<Id>>,
    /// The first message that there was no room for, and how many such have not arrived since.
    forgotten: Option<(InFlight, u64)>,
    pub reorders: bool,
}

impl Link {
    pub fn new(from: usize, to: usize, channel: usize) -> Self {
        Self {
            from,
            to,
            channel,
            waiting: VecDeque::new(),
            queued: 0,
            passed: 0,
            sent: 0,
            newest: 0,
            has_ids: false,
            ids_rise: true,
            last_id: None,
            arrived: VecDeque::new(),
            owed: VecDeque::new(),
            forgotten: None,
            reorders: false,
        }
    }

    /// Adds a send, of a turn that is still queued or not. Returns whether a recv has been waiting for it.
    #[inline]
    pub fn post(&mut self, send: Row, id: Option<Id>, share: Option<f64>, is_queued: bool) -> bool {
        let is_its = |owed: &Option<Id>| owed.is_none() || id.is_none() || *owed == id;
        let owed =
            self.owed.iter().take(REMEMBERED).position(is_its).and_then(|place| self.owed.remove(place));
        let number = if let Some(Id::Number(number)) = id { Some(number) } else { None };
        self.ids_rise &= std::mem::replace(&mut self.last_id, number) < number;
        self.has_ids |= id.is_some();
        let content = match (is_queued, &owed) {
            (false, Some(_)) => return true,
            (false, None) => Content::Unknown,
            (true, Some(_)) => Content::Claimed,
            (true, None) => Content::Queued,
        };
        self.waiting.push_back(InFlight { send, id, share, content, order: self.sent });
        (self.sent, self.queued) = (self.sent + 1, self.queued + usize::from(is_queued));
        owed.is_some()
    }

    /// Gives the oldest queued message its turn. Returns it if no recv will take it.
    #[inline]
    pub fn stamp(&mut self, number: u64, is_in_doubt: bool) -> Option<Used> {
        let place = self.waiting.len() - self.queued;
        self.queued -= 1;
        let before =
            std::mem::replace(&mut self.waiting[place].content, Content::Turn { number, is_in_doubt });
        let claimed = (before == Content::Claimed).then(|| self.waiting.remove(place))??;
        self.used(&claimed, None)
    }

    /// Where the message of a recv waits: the one with its id, or else the oldest.
    #[inline]
    pub fn find(&self, id: Option<&Id>) -> Option<usize> {
        let is_its = |&place: &usize| {
            let message = &self.waiting[place];
            message.content != Content::Claimed && (!self.goes_by(id) || message.id.as_ref() == id)
        };
        let near = self.waiting.len().min(self.passed + REMEMBERED);
        let far = || (near..self.waiting.len()).take_while(|_| self.repeats(id).is_none()).find(is_its);
        (self.passed..near).chain((0..self.passed).rev()).find(is_its).or_else(far)
    }

    /// Whether a recv with this id is matched by it, and not in order.
    #[inline]
    pub fn goes_by(&self, id: Option<&Id>) -> bool {
        self.has_ids && id.is_some()
    }

    /// Takes out the message at `place`, which the recv at the row `line` delivers.
    #[inline]
    pub fn take(&mut self, place: usize, line: u64) -> Option<InFlight> {
        let message = self.waiting.remove(place)?;
        self.reorders |= place < self.passed;
        self.passed = place.max(self.passed.saturating_sub(1));
        self.newest = self.newest.max(message.order);
        if let Some(id) = &message.id {
            if self.arrived.len() == REMEMBERED {
                self.arrived.pop_front();
            }
            self.arrived.push_back((id.clone(), line));
        }
        Some(message)
    }

    /// For a recv that no waiting message matches, whether its message has arrived before, and where.
    pub fn repeats(&self, id: Option<&Id>) -> Option<Option<u64>> {
        let recent =
            self.arrived.iter().rfind(|(arrived, _)| Some(arrived) == id).map(|(_, line)| Some(*line));
        let is_old = matches!((id, self.arrived.front()), (Some(Id::Number(id)), Some((Id::Number(oldest), _))) if id < oldest);
        let is_complete = self.ids_rise && self.forgotten.is_none() && self.arrived.len() == REMEMBERED;
        recent.or((is_old && is_complete).then_some(None))
    }

    /// Counts a recv against the messages that there was no room for. Returns whether there was one.
    #[inline]
    pub fn recall(&mut self) -> bool {
        let Some((_, count)) = &mut self.forgotten else { return false };
        *count -= 1;
        self.forgotten.take_if(|(_, count)| *count == 0);
        true
    }

    pub fn owe(&mut self, id: Option<Id>) {
        if self.owed.len() < MOST_OWED {
            self.owed.push_back(id);
        }
    }

    /// Forgets the oldest message, if more than `room` are in flight or too many have been passed.
    #[inline]
    pub fn make_room(&mut self, room: usize) -> Option<Used> {
        (self.waiting.len() - self.queued > room || self.passed > MOST_PASSED).then_some(())?;
        let oldest = self.waiting.pop_front()?;
        self.passed = self.passed.saturating_sub(1);
        let used = self.used(&oldest, None);
        self.forgotten.get_or_insert((oldest, 0)).1 += 1;
        used
    }

    /// `None` unless the message's turn is known.
    #[inline]
    pub fn used(&self, message: &InFlight, weight: Option<f64>) -> Option<Used> {
        let Content::Turn { number, .. } = message.content else { return None };
        let (from, channel) = (self.from, self.channel);
        Some(Used { turn: number, from, channel, share: message.share, weight, line: message.send.line })
    }

    /// The messages of the turns given so far that have not arrived.
    pub fn unanswered(&self) -> impl Iterator<Item = Unanswered> {
        let kept = self.waiting.iter().take(self.waiting.len() - self.queued).map(|message| (message, 1));
        let mut after = self.passed as u64 + self.forgotten.as_ref().map_or(0, |(_, count)| *count);
        self.forgotten.iter().map(|(first, count)| (first, *count)).chain(kept).map(
            move |(message, count)| {
                after = after.saturating_sub(count);
                let overtaken = self.newest.saturating_sub(message.order + count - 1 + after);
                Unanswered {
                    send: message.send,
                    to: self.to,
                    channel: self.channel,
                    id: message.id.clone(),
                    overtaken,
                    count,
                }
            },
        )
    }
}
