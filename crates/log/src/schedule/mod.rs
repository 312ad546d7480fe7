//! A log's events matched into updates and messages, in causal order.

mod clocks;
mod matching;
mod ordering;
mod parts;
mod router;
mod scan;
mod steps;

use std::ops::Range;

use asyspa_model::{Scalar, Time};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

pub use clocks::Skew;
pub use parts::{Message, Stray, StrayKind, Update};
pub use steps::ClockStep;

use crate::{EventLog, LogError, ROWS_PER_TASK, Routing};
use parts::{NONE, group};
pub use router::Router;
use steps::Steps;

/// Who updated when, and which update used which message: all that the augmented graph needs.
///
/// Updates are numbered from 0 in order of instant, and within an instant in order of node.
/// A **broadcast** is the sends that follow one start or update: broadcast i < n is node i's
/// initial one, at instant 0, and broadcast n + u is that of update u.
///
/// Like slices, the methods panic on an index that this schedule did not give out.
#[derive(Clone, Debug)]
pub struct Schedule {
    inits: Vec<u32>,
    last_events: Vec<u32>,
    updates: Vec<Update>,
    /// The first update of each instant from 1, and then the number of updates.
    instant_starts: Vec<u32>,
    messages: Vec<Message>,
    /// The first message of each broadcast, and then the number of messages.
    sent_starts: Vec<u32>,
    used: Vec<u32>,
    used_starts: Vec<u32>,
    /// Each message's logged share, or NaN. Empty when the log gives none.
    shares: Vec<f64>,
    /// Each update's phase and each message's channel. Empty when the routing has only one.
    phases: Vec<u16>,
    channels: Vec<u16>,
    /// For each send whose message a later one delivered, that one's recv.
    carried: FxHashMap<u32, u32>,
    links: Vec<(usize, usize)>,
    strays: Vec<Stray>,
    skew: Option<Skew>,
    steps: Steps,
    first_split: Option<usize>,
}

impl Default for Schedule {
    /// The schedule of a log without events.
    fn default() -> Self {
        Self {
            inits: Vec::new(),
            last_events: Vec::new(),
            updates: Vec::new(),
            instant_starts: vec![0],
            messages: Vec::new(),
            sent_starts: vec![0],
            used: Vec::new(),
            used_starts: vec![0],
            shares: Vec::new(),
            phases: Vec::new(),
            channels: Vec::new(),
            carried: FxHashMap::default(),
            links: Vec::new(),
            strays: Vec::new(),
            skew: None,
            steps: Steps::default(),
            first_split: None,
        }
    }
}

impl Schedule {
    /// Matches and orders the events of `log`.
    pub fn new(log: &EventLog) -> Result<Self, LogError> {
        Self::routed(log, &Routing::default())
    }

    /// Matches the messages of `log` within their links and channels. Each is used by its receiver's
    /// next update whose phase reads its channel.
    pub fn routed(log: &EventLog, routing: &Routing) -> Result<Self, LogError> {
        Self::build(log, &Router::new(log, routing, None)?)
    }

    /// The schedule of one channel alone: its messages, and the updates that read it.
    pub fn of_channel(log: &EventLog, routing: &Routing, channel: usize) -> Result<Self, LogError> {
        Self::build(log, &Router::new(log, routing, Some(channel))?)
    }

    fn build(log: &EventLog, router: &Router<'_>) -> Result<Self, LogError> {
        let mut scan = scan::Scan::of(log, router)?;
        let mut strays = matching::pair_up(log, &mut scan)?;
        clocks::size_steps(log, &mut scan);
        let skew = clocks::reconcile(log, &mut scan);
        let order = ordering::causal_order(&mut scan, &mut strays);
        let mut schedule = Self::assemble(log, scan, order, strays, skew);
        let Routing { phases, channels } = router.routing;
        schedule.phases = router.indices(log, schedule.updates.iter().map(Update::event), phases.len())?;
        schedule.channels =
            router.indices(log, schedule.messages.iter().map(Message::send_event), channels.len())?;
        schedule.check_shares(log)?;
        Ok(schedule)
    }

    /// Renumbers the scan's updates and messages, which are in the log's order.
    fn assemble(
        log: &EventLog,
        scan: scan::Scan,
        order: ordering::Order,
        mut strays: Vec<Stray>,
        skew: Option<Skew>,
    ) -> Self {
        let nodes = scan.inits.len();
        let renumber = |update: u32| order.rank.get(update as usize).copied().unwrap_or(NONE);
        let mut sent = scan.messages;
        if !strays.is_empty() {
            sent.retain(|message| message.send_event != NONE);
        }
        sent.par_iter_mut().with_min_len(ROWS_PER_TASK).for_each(|message| {
            message.used_by = renumber(message.used_by);
            if let Some(update) = message.broadcast.checked_sub(nodes as u32) {
                message.broadcast = nodes as u32 + renumber(update);
            }
        });
        let by_user = |sent: &[Message]| group(order.updates.len(), sent.iter().map(|m| m.used_by));
        let by_broadcast =
            |sent: &[Message]| group(nodes + order.updates.len(), sent.iter().map(|m| m.broadcast));
        if !sent.is_sorted_by_key(|message| message.broadcast) {
            sent = by_broadcast(&sent).1.iter().map(|&message| sent[message as usize]).collect();
        }
        let ((sent_starts, _), (used_starts, used)) = rayon::join(|| by_broadcast(&sent), || by_user(&sent));
        strays.iter_mut().for_each(|stray| stray.used_by = renumber(stray.used_by));
        strays.sort_by_key(|stray| (scan.steps.time(log, stray.event()), stray.event));
        let share = |message: &Message| log.share(message.send_event()).unwrap_or(f64::NAN);
        let mut links = scan.links;
        links.sort_unstable();
        links.dedup();
        Self {
            shares: if scan.has_shares { sent.iter().map(share).collect() } else { Vec::new() },
            phases: Vec::new(),
            channels: Vec::new(),
            carried: scan.carried,
            inits: scan.inits,
            last_events: scan.last_events,
            updates: order.updates,
            instant_starts: order.instant_starts,
            messages: sent,
            sent_starts,
            used,
            used_starts,
            links,
            strays,
            skew,
            steps: scan.steps,
            first_split: order.first_split,
        }
    }

    fn check_shares(&self, log: &EventLog) -> Result<(), LogError> {
        /// Room for shares that were rounded in print.
        const ROUNDING: f64 = 1e-4;
        let channels = self.channels.iter().max().map_or(1, |&last| usize::from(last) + 1);
        let broadcasts = if self.has_shares() { self.broadcasts() } else { 0 };
        for (broadcast, channel) in
            (0..broadcasts).flat_map(|broadcast| (0..channels).map(move |channel| (broadcast, channel)))
        {
            let sent = || self.sent(broadcast).filter(|&message| self.channel(message) == channel);
            let total: f64 = sent().map(|message| self.share::<f64>(message)).sum();
            if let Some(last) = sent().next_back().filter(|_| total > 1.0 + ROUNDING) {
                let last = self.messages[last];
                let cause = format!(
                    "the shares of this broadcast add up to {total}, more than the sender has: give each \
                     as a fraction of the sender's mass, and log an update between two broadcasts"
                );
                return Err(LogError::Invalid { at: log.location(last.send_event()), cause });
            }
        }
        Ok(())
    }

    /// The number n of nodes.
    #[inline]
    pub fn nodes(&self) -> usize {
        self.inits.len()
    }

    /// The `init` event of a node, if it logged one.
    pub fn init_event(&self, node: usize) -> Option<usize> {
        parts::present(self.inits[node])
    }

    /// A node's last event of any kind; `None` for a node that is only ever a peer.
    pub fn last_event(&self, node: usize) -> Option<usize> {
        parts::present(self.last_events[node])
    }

    /// All updates, in causal order.
    #[inline]
    pub fn updates(&self) -> &[Update] {
        &self.updates
    }

    /// The number K of instants, which are numbered from 1.
    #[inline]
    pub fn instants(&self) -> usize {
        self.instant_starts.len() - 1
    }

    /// The updates at an instant; none at instant 0 or after K.
    #[inline]
    pub fn updates_at(&self, instant: usize) -> Range<usize> {
        let start = |k: usize| self.instant_starts.get(k).map_or(self.updates.len(), |&u| u as usize);
        start(instant.saturating_sub(1))..start(instant)
    }

    /// t(k). The initial broadcast counts as made at t(1); later instants than K as at t(K).
    #[inline]
    pub fn time_of(&self, instant: usize) -> Time {
        let update = self.updates.get(self.updates_at(instant).start).or(self.updates.last());
        update.map_or(Time::ZERO, Update::time)
    }

    /// All messages to other nodes, in order of broadcast.
    #[inline]
    pub fn messages(&self) -> &[Message] {
        &self.messages
    }

    /// The number of broadcasts: one for each node and one for each update.
    #[inline]
    pub fn broadcasts(&self) -> usize {
        self.sent_starts.len() - 1
    }

    /// The broadcasts at an instant.
    #[inline]
    pub fn broadcasts_at(&self, instant: usize) -> Range<usize> {
        let updates = self.updates_at(instant);
        let first = if instant == 0 { 0 } else { self.nodes() + updates.start };
        first..self.nodes() + updates.end
    }

    /// The update that made a broadcast, or `None` for an initial one.
    #[inline]
    pub fn update_of(&self, broadcast: usize) -> Option<&Update> {
        broadcast.checked_sub(self.nodes()).map(|update| &self.updates[update])
    }

    /// The node that made a broadcast.
    #[inline]
    pub fn sender(&self, broadcast: usize) -> usize {
        self.update_of(broadcast).map_or(broadcast, Update::node)
    }

    /// The instant of a broadcast.
    #[inline]
    pub fn instant_of(&self, broadcast: usize) -> usize {
        self.update_of(broadcast).map_or(0, Update::instant)
    }

    /// The messages of a broadcast.
    #[inline]
    pub fn sent(&self, broadcast: usize) -> Range<usize> {
        self.sent_starts[broadcast] as usize..self.sent_starts[broadcast + 1] as usize
    }

    /// The messages that an update used.
    #[inline]
    pub fn used(&self, update: usize) -> impl ExactSizeIterator<Item = usize> + Clone + '_ {
        let range = self.used_starts[update] as usize..self.used_starts[update + 1] as usize;
        self.used[range].iter().map(|&message| message as usize)
    }

    /// An update's phase, as an index into the [`Routing`].
    #[inline]
    pub fn phase(&self, update: usize) -> usize {
        self.phases.get(update).map_or(0, |&phase| phase.into())
    }

    /// A message's channel, as an index into the [`Routing`].
    #[inline]
    pub fn channel(&self, message: usize) -> usize {
        self.channels.get(message).map_or(0, |&channel| channel.into())
    }

    /// The recv that delivered a message: its own or, on a cumulative channel, that of a later
    /// message which arrived first.
    #[inline]
    pub fn delivery_event(&self, message: usize) -> Option<usize> {
        let message = &self.messages[message];
        self.carried.get(&message.send_event).map(|&recv| recv as usize).or(message.recv_event())
    }

    /// Whether any send logs its share.
    #[inline]
    pub fn has_shares(&self) -> bool {
        !self.shares.is_empty()
    }

    /// The fraction of its sender's mass that a message carries.
    #[inline]
    pub fn share<S: Scalar>(&self, message: usize) -> S {
        match self.shares.get(message) {
            Some(share) if !share.is_nan() => S::of(*share),
            _ if self.channels.is_empty() => self.equal_share(self.messages[message].broadcast()),
            _ => {
                let sent = &self.channels[self.sent(self.messages[message].broadcast())];
                S::one()
                    / S::count(sent.iter().filter(|&&channel| channel == self.channels[message]).count() + 1)
            }
        }
    }

    /// The fraction of its mass that the sender of a broadcast keeps. With several channels, ask
    /// [`Self::of_channel`].
    #[inline]
    pub fn kept<S: Scalar>(&self, broadcast: usize) -> S {
        if !self.has_shares() {
            return self.equal_share(broadcast);
        }
        let kept = self.sent(broadcast).fold(S::one(), |kept, message| kept - self.share::<S>(message));
        // Rounded shares may add up to a hair over 1.
        if kept.is_negative() { S::zero() } else { kept }
    }

    #[inline]
    fn equal_share<S: Scalar>(&self, broadcast: usize) -> S {
        S::one() / S::count(self.sent(broadcast).len() + 1)
    }

    /// The links `(from, to)` that some send or recv names, in increasing order.
    pub fn links(&self) -> &[(usize, usize)] {
        &self.links
    }

    /// The sends and recvs that belong to no message, in order of time.
    pub fn strays(&self) -> &[Stray] {
        &self.strays
    }

    /// The evidence that the nodes' clocks differ, if there is any.
    pub fn skew(&self) -> Option<&Skew> {
        self.skew.as_ref()
    }

    /// The places where a node's clock is set back, in order of node and then of event.
    pub fn clock_steps(&self) -> &[ClockStep] {
        &self.steps.0
    }

    /// The time of one of `log`'s events, corrected for its node's clock offset and steps.
    #[inline]
    pub fn event_time(&self, log: &EventLog, event: usize) -> Time {
        let offset = |skew: &Skew| skew.offsets[log.events()[event].node()];
        self.steps.time(log, event) + self.skew.as_ref().map_or(Time::ZERO, offset)
    }

    /// The first update that was moved to a later instant than its time gives, because it depends
    /// on an update that is logged no earlier.
    pub fn first_split(&self) -> Option<usize> {
        self.first_split
    }
}
