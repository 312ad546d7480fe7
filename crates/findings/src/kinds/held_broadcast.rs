//! An update is not followed by a send to every out-neighbour, as Algorithm 2 has it.

use asyspa_measure::broadcasts_fully;
use asyspa_model::words::count;

use crate::{At, Diagnosis, Evidence, Kind};

pub(super) fn find(run: &Evidence<'_>) -> Vec<Diagnosis> {
    // Other algorithms send to some peers, or now and then, by design.
    if !run.is_asyspa {
        return Vec::new();
    }
    let is_held = |&update: &usize| {
        !broadcasts_fully(run.schedule, run.graph, update)
            && run.timing.last_updates[run.node_of(update)] != Some(update)
    };
    let held = || (0..run.updates()).filter(is_held);
    let Some(first) = held().next() else { return Vec::new() };
    let (node, total) = (run.node_of(first), held().count());
    let (sends, neighbours) =
        (run.schedule.sent(run.nodes() + first).len(), run.graph.out_neighbours(node).len());
    let message = describe(run.name(node), sends, neighbours, total);
    vec![Diagnosis::new(Kind::HeldBroadcast, At::Update(first), message).times(total as u64)]
}

pub(crate) fn describe(node: &str, sends: usize, neighbours: usize, total: usize) -> String {
    let what = match sends {
        0 => "sends nothing".to_owned(),
        _ => format!("skips some of its {}", count(neighbours, "out-neighbour")),
    };
    format!(
        "Node {node} {what} after this update; the run has {}. No mass is lost, but the counter l travels late, and the \
         paper's bounds assume a full broadcast after every update.",
        count(total, "such update"),
    )
}
