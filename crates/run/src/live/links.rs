//! One node's accounts with its neighbours.

use std::collections::{BTreeMap, BTreeSet};

use asyspa_model::Digraph;

use super::port::{ACK_BATCH, WINDOW};

pub(super) struct Links {
    /// For each out-neighbour, the messages that it has not acknowledged.
    sent: BTreeMap<usize, u32>,
    /// For each in-neighbour, the messages that this node has not acknowledged.
    used: BTreeMap<usize, u32>,
}

impl Links {
    pub fn new(graph: &Digraph, node: usize) -> Self {
        Self {
            sent: graph.out_neighbours(node).iter().map(|&to| (to, 0)).collect(),
            used: (0..graph.nodes())
                .filter(|&from| graph.has_edge(from, node))
                .map(|from| (from, 0))
                .collect(),
        }
    }

    pub fn in_degree(&self) -> usize {
        self.used.len()
    }

    /// Every node that this one exchanges any packet with. Node 0 polls them all.
    pub fn contacts(&self, node: usize, nodes: usize) -> BTreeSet<usize> {
        let polling = if node == 0 { 0..nodes } else { 0..1 };
        self.sent.keys().chain(self.used.keys()).copied().chain(polling).collect()
    }

    /// Whether every out-neighbour has room for another message.
    pub fn have_room(&self) -> bool {
        self.sent.values().all(|&unacknowledged| unacknowledged < WINDOW)
    }

    pub fn broadcast(&mut self) {
        self.sent.values_mut().for_each(|unacknowledged| *unacknowledged += 1);
    }

    pub fn acknowledged_by(&mut self, peer: usize) {
        self.sent.entry(peer).and_modify(|unacknowledged| *unacknowledged -= ACK_BATCH);
    }

    /// Counts a message from `peer`, and says whether an acknowledgement is due.
    pub fn use_one_from(&mut self, peer: usize) -> bool {
        let used = self.used.entry(peer).or_default();
        *used = (*used + 1) % ACK_BATCH;
        *used == 0
    }
}
