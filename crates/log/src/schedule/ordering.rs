//! Puts the updates into instants, so that each comes after all that it depends on.

use asyspa_model::Time;

use super::parts::{NONE, Stray, StrayKind, Update, group, present};
use super::scan::Scan;

pub(super) struct Order {
    pub updates: Vec<Update>,
    /// For each of the scan's updates, its place in `updates`.
    pub rank: Vec<u32>,
    pub instant_starts: Vec<u32>,
    pub first_split: Option<usize>,
}

pub(super) fn causal_order(scan: &mut Scan, strays: &mut Vec<Stray>) -> Order {
    if !times_are_causal(scan) {
        Splitter::new(scan).run(strays);
    }
    // Until they are numbered, `instant` holds an update's level within its time.
    let mut updates = std::mem::take(&mut scan.updates);
    let key = |update: &Update| (update.time, update.instant, update.node);
    let mut rank: Vec<u32> = (0..updates.len() as u32).collect();
    if !updates.is_sorted_by_key(key) {
        let mut keyed: Vec<(Update, u32)> = updates.drain(..).zip(0..).collect();
        keyed.sort_by_key(|(update, _)| key(update));
        for (update, old) in keyed {
            rank[old as usize] = updates.len() as u32;
            updates.push(update);
        }
    }
    let first_split = updates.iter().position(|update| update.instant > 0);
    let mut instant_starts = Vec::with_capacity(updates.len() + 1);
    let mut current = None;
    for (index, update) in updates.iter_mut().enumerate() {
        let moment = Some((update.time, update.instant));
        if std::mem::replace(&mut current, moment) != moment {
            instant_starts.push(index as u32);
        }
        update.instant = instant_starts.len() as u32;
    }
    instant_starts.push(updates.len() as u32);
    Order { updates, rank, instant_starts, first_split }
}

/// Whether every update is logged strictly later than those that it depends on.
fn times_are_causal(scan: &Scan) -> bool {
    let before = |earlier: Option<usize>, later: u32| match earlier.zip(present(later)) {
        Some((earlier, later)) => scan.updates[earlier].time < scan.updates[later].time,
        None => true,
    };
    let successors = &scan.next_update[scan.inits.len()..];
    successors.iter().enumerate().all(|(update, &next)| before(Some(update), next))
        && scan.messages.iter().all(|message| before(scan.source(message), message.used_by))
}

/// Visits the updates depth first, lifting each just above those that it depends on.
struct Splitter<'a> {
    scan: &'a mut Scan,
    used: Vec<u32>,
    /// For each update, the part of `used` that is still to be looked at.
    unseen: Vec<std::ops::Range<u32>>,
    /// For each node, its first update that is not yet placed.
    cursors: Vec<u32>,
    /// The nodes whose next update waits on another node.
    waiting: Vec<bool>,
}

impl<'a> Splitter<'a> {
    fn new(scan: &'a mut Scan) -> Self {
        let nodes = scan.inits.len();
        let (starts, used) = group(scan.updates.len(), scan.messages.iter().map(|message| message.used_by));
        let unseen = starts.windows(2).map(|pair| pair[0]..pair[1]).collect();
        Self { cursors: scan.next_update[..nodes].to_vec(), waiting: vec![false; nodes], scan, used, unseen }
    }

    fn run(mut self, strays: &mut Vec<Stray>) {
        // Each of these waits for the next, through its node's pending message.
        let mut wanted = Vec::new();
        for update in 0..self.scan.updates.len() {
            wanted.push(update);
            while let Some(&target) = wanted.last() {
                let node = self.node_of(target);
                self.waiting[node] = false;
                if self.is_placed(target) {
                    wanted.pop();
                } else if let Some(source) = self.advance(node) {
                    self.waiting[node] = true;
                    if self.waiting[self.node_of(source)] {
                        strays.extend(self.break_cycle(&mut wanted, self.node_of(source)));
                    } else {
                        wanted.push(source);
                    }
                }
            }
        }
    }

    fn node_of(&self, update: usize) -> usize {
        self.scan.updates[update].node()
    }

    /// The message that a node's next update looks at next.
    fn pending(&self, node: usize) -> usize {
        self.used[self.unseen[self.cursors[node] as usize].start as usize] as usize
    }

    /// The scan numbers one node's updates in that node's order.
    fn is_placed(&self, update: usize) -> bool {
        (update as u32) < self.cursors[self.node_of(update)]
    }

    /// Places a node's next update, or returns an update that must be placed first.
    fn advance(&mut self, node: usize) -> Option<usize> {
        let update = self.cursors[node] as usize;
        while !self.unseen[update].is_empty() {
            match self.scan.source(&self.scan.messages[self.pending(node)]) {
                Some(source) if !self.is_placed(source) => return Some(source),
                Some(source) => self.lift(update, source),
                None => {}
            }
            self.unseen[update].start += 1;
        }
        self.cursors[node] = self.scan.next_update[self.scan.inits.len() + update];
        if let Some(next) = present(self.cursors[node]) {
            self.lift(next, update);
        }
        None
    }

    /// The nodes of `wanted` from `first` on wait for each other. Unmatches the message among them
    /// that runs furthest back in time, and goes back to its receiver.
    fn break_cycle(&mut self, wanted: &mut Vec<usize>, first: usize) -> Option<Stray> {
        let start = wanted.iter().rposition(|&update| self.node_of(update) == first).unwrap_or(0);
        let backwards = |&position: &usize| {
            let message = &self.scan.messages[self.pending(self.node_of(wanted[position]))];
            let made = self.scan.source(message).map(|source| self.scan.updates[source].time);
            made.map(|made| made - self.scan.updates[message.used_by as usize].time)
        };
        let worst = (start..wanted.len()).max_by_key(backwards).unwrap_or(start);
        for update in wanted.drain(worst + 1..) {
            self.waiting[self.scan.updates[update].node()] = false;
        }
        let pending = self.pending(self.node_of(wanted[worst]));
        let message = &mut self.scan.messages[pending];
        self.unseen[message.used_by as usize].start += 1;
        let used_by = std::mem::replace(&mut message.used_by, NONE);
        // The later message that delivered this one is on the cycle too, and has the recv to blame.
        if self.scan.carried.remove(&message.send_event).is_some() {
            return None;
        }
        let kind = StrayKind::Circular { send: message.send_event() };
        let event = std::mem::replace(&mut message.recv_event, NONE);
        Some(Stray { kind, event, used_by })
    }

    fn lift(&mut self, update: usize, above: usize) {
        let floor: (Time, u32) = (self.scan.updates[above].time, self.scan.updates[above].instant + 1);
        let update = &mut self.scan.updates[update];
        (update.time, update.instant) = floor.max((update.time, update.instant));
    }
}
