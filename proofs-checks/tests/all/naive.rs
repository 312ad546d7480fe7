//! The measured quantities straight from their definitions, sharing no code with the audit.

use std::collections::BTreeSet;

use asyspa_log::{EventKind, EventLog};
use asyspa_model::Time;

/// A timeline's log, whose events are in order and whose messages all have ids and arrive.
pub struct Naive {
    pub nodes: usize,
    /// t(1), …, t(K).
    pub times: Vec<Time>,
    pub updates: Vec<Update>,
    pub messages: Vec<Message>,
}

#[derive(Clone, Copy)]
pub struct Update {
    pub node: usize,
    pub k: usize,
}

pub struct Message {
    pub from: usize,
    pub to: usize,
    pub share: Option<f64>,
    pub arrival: Time,
    /// The updates that made it and that use it.
    pub source: Option<usize>,
    pub user: Option<usize>,
}

impl Naive {
    pub fn of(log: &EventLog) -> Self {
        let events = log.events();
        let of_kind = |kind| (0..events.len()).filter(move |&event| events[event].kind() == kind);
        let (update_events, recvs): (Vec<_>, Vec<_>) =
            (of_kind(EventKind::Update).collect(), of_kind(EventKind::Recv).collect());
        let times: BTreeSet<Time> = update_events.iter().map(|&event| events[event].time()).collect();
        let update = |&event: &usize| Update {
            node: events[event].node(),
            k: times.range(..=events[event].time()).count(),
        };
        let message = |send: usize| {
            let (from, to) = (events[send].node(), events[send].peer().unwrap());
            let is_its = |&&recv: &&usize| {
                (events[recv].peer(), events[recv].node(), log.id(recv)) == (Some(from), to, log.id(send))
            };
            let recv = *recvs.iter().find(is_its).unwrap();
            let source =
                update_events.iter().rposition(|&event| event < send && events[event].node() == from);
            let user = update_events.iter().position(|&event| event > recv && events[event].node() == to);
            Message { from, to, share: log.share(send), arrival: events[recv].time(), source, user }
        };
        let (updates, messages) =
            (update_events.iter().map(update).collect(), of_kind(EventKind::Send).map(message).collect());
        Self { nodes: log.names().len(), times: times.into_iter().collect(), updates, messages }
    }

    pub fn instants(&self) -> usize {
        self.times.len()
    }

    pub fn times_of(&self, node: usize) -> Vec<Time> {
        self.updates
            .iter()
            .filter(|update| update.node == node)
            .map(|update| self.times[update.k - 1])
            .collect()
    }

    /// The instant at which a message is sent.
    pub fn sent(&self, message: &Message) -> usize {
        message.source.map_or(0, |source| self.updates[source].k)
    }

    /// The instant at which it is used, or else K + 1.
    pub fn due(&self, message: &Message) -> usize {
        message.user.map_or(self.instants() + 1, |user| self.updates[user].k)
    }

    pub fn tau_min(&self) -> Option<Time> {
        (0..self.nodes).flat_map(|node| gaps(self.times_of(node))).min()
    }

    pub fn tau_max(&self) -> Option<Time> {
        let with_ends =
            |node| [&self.times[..1], &self.times_of(node), &self.times[self.instants() - 1..]].concat();
        (0..self.nodes).flat_map(|node| gaps(with_ends(node))).max()
    }

    pub fn tau_delay(&self) -> Option<Time> {
        let delay = |message: &Message| message.arrival - self.times[self.sent(message).max(1) - 1];
        self.messages.iter().map(|message| delay(message).max(Time::ZERO)).max()
    }

    pub fn b1(&self) -> Option<usize> {
        let holds_all = |first: usize, width: usize| {
            let inside = self.updates.iter().filter(|update| (first..first + width).contains(&update.k));
            inside.map(|update| update.node).collect::<BTreeSet<_>>().len() == self.nodes
        };
        (1..=self.instants())
            .find(|&width| (1..=self.instants() + 1 - width).all(|first| holds_all(first, width)))
    }

    pub fn b2(&self) -> Option<usize> {
        let wait = |message: &Message| {
            Some(self.times.iter().position(|&time| time >= message.arrival)? + 1 - self.sent(message))
        };
        self.messages.iter().filter(|message| message.source.is_some()).filter_map(wait).max()
    }

    pub fn b(&self) -> Option<usize> {
        let whole = self.messages.iter().filter(|message| message.source.is_some() && message.user.is_some());
        whole.map(|message| self.due(message) - self.sent(message)).max()
    }

    /// Every node's l after each instant, from instant 0.
    pub fn counters(&self) -> Vec<Vec<u64>> {
        let mut counters = vec![vec![1; self.nodes]; self.instants() + 1];
        for (index, &Update { node, k }) in self.updates.iter().enumerate() {
            let used = self.messages.iter().filter(|message| message.user == Some(index));
            let heard = used.map(|message| counters[self.sent(message)][message.from]);
            let next = heard.fold(counters[k - 1][node], u64::max) + 1;
            counters[k..].iter_mut().for_each(|later| later[node] = next);
        }
        counters
    }
}

fn gaps(times: Vec<Time>) -> Vec<Time> {
    times.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

/// The largest value less the smallest.
pub fn spread<T: Ord + Clone + std::ops::Sub<Output = T>>(values: &[T]) -> T {
    values.iter().max().unwrap().clone() - values.iter().min().unwrap().clone()
}

/// ⌈time/unit⌉.
pub fn ceiling(time: Time, unit: Time) -> usize {
    (time.nanos() as usize).div_ceil(unit.nanos() as usize)
}
