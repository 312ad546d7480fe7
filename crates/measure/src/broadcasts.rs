//! Whether updates are followed by all the sends that the graph allows.

use asyspa_log::Schedule;
use asyspa_model::Digraph;

/// Whether an update is followed by a send to each of its node's out-neighbours.
#[inline]
pub fn broadcasts_fully(schedule: &Schedule, graph: &Digraph, update: usize) -> bool {
    let sent = &schedule.messages()[schedule.sent(schedule.nodes() + update)];
    let neighbours = graph.out_neighbours(schedule.updates()[update].node());
    let receivers = || sent.iter().map(|message| message.to());
    receivers().eq(neighbours.iter().copied()) || {
        let mut receivers: Vec<usize> = receivers().collect();
        receivers.sort_unstable();
        neighbours.iter().all(|neighbour| receivers.binary_search(neighbour).is_ok())
    }
}
