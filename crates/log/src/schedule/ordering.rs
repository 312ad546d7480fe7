//! Puts the updates into instants, so that each comes after all that it depends on.

use asyspa_model::Time;

use super::group;
use super::parts::{NONE, Stray, StrayKind, Update, present};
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
        let mut wanted = Vec::new();
        for update in 0..self.scan.updates.len() {
            wanted.push(update);
            while let Some(&target) = wanted.last() {
                let node = self.scan.updates[target].node();
                self.waiting[node] = false;
                if self.is_placed(target) {
                    wanted.pop();
                } else if let Some(source) = self.advance(node, strays) {
                    self.waiting[node] = true;
                    wanted.push(source);
                }
            }
        }
    }

    /// The scan numbers one node's updates in that node's order.
    fn is_placed(&self, update: usize) -> bool {
        (update as u32) < self.cursors[self.scan.updates[update].node()]
    }

    /// Places a node's next update, or returns an update that must be placed first.
    fn advance(&mut self, node: usize, strays: &mut Vec<Stray>) -> Option<usize> {
        let update = self.cursors[node] as usize;
        while !self.unseen[update].is_empty() {
            let message = self.used[self.unseen[update].start as usize] as usize;
            match self.scan.source(&self.scan.messages[message]) {
                None => {}
                Some(source) if self.is_placed(source) => self.lift(update, source),
                Some(source) if !self.waiting[self.scan.updates[source].node()] => return Some(source),
                Some(_) => strays.push(self.unmatch(message)),
            }
            self.unseen[update].start += 1;
        }
        self.cursors[node] = self.scan.next_update[self.scan.inits.len() + update];
        if let Some(next) = present(self.cursors[node]) {
            self.lift(next, update);
        }
        None
    }

    /// Breaks a cycle: this message's sender is waiting on its receiver.
    fn unmatch(&mut self, message: usize) -> Stray {
        let message = &mut self.scan.messages[message];
        let kind = StrayKind::Circular { send: message.send_event() };
        let event = std::mem::replace(&mut message.recv_event, NONE);
        Stray { kind, event, used_by: std::mem::replace(&mut message.used_by, NONE) }
    }

    fn lift(&mut self, update: usize, above: usize) {
        let floor: (Time, u32) = (self.scan.updates[above].time, self.scan.updates[above].instant + 1);
        let update = &mut self.scan.updates[update];
        (update.time, update.instant) = floor.max((update.time, update.instant));
    }
}
