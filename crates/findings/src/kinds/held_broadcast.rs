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
    let what = match run.schedule.sent(run.nodes() + first).len() {
        0 => "sends nothing".to_owned(),
        _ => format!("skips some of its {}", count(run.graph.out_neighbours(node).len(), "out-neighbour")),
    };
    let message = format!(
        "Node {} {what} after this update; the run has {}. No mass is lost, but the counter l travels late, and the \
         paper's bounds assume a full broadcast after every update.",
        run.name(node),
        count(total, "such update"),
    );
    vec![Diagnosis::new(Kind::HeldBroadcast, At::Update(first), message).times(total as u64)]
}
