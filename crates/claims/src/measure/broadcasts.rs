//! What the sharp bounds need to know of a run's graph and shares.

use asyspa_log::{Schedule, Update};

use super::Measures;

/// Finding the diameter may take about this many steps; past that, n − 1 stands in for it.
const DIAMETER_BUDGET: usize = 100_000_000;

/// D, or a bound on it.
pub(crate) fn diameter(run: &Measures<'_>) -> usize {
    let nodes = run.observed.nodes;
    let affordable = nodes.saturating_mul(run.graph.edges().count()) <= DIAMETER_BUDGET;
    affordable.then(|| run.graph.diameter()).flatten().unwrap_or(nodes - 1)
}

/// The smallest share sent or kept, which is 1/Δ when shares are equal.
pub(crate) fn smallest_share(schedule: &Schedule) -> f64 {
    let broadcasts = 0..schedule.broadcasts();
    if !schedule.has_shares() {
        return 1.0
            / (broadcasts.map(|broadcast| schedule.sent(broadcast).len()).max().unwrap_or(0) + 1) as f64;
    }
    let sent = (0..schedule.messages().len()).map(|message| schedule.share::<f64>(message));
    broadcasts.map(|broadcast| schedule.kept::<f64>(broadcast)).chain(sent).fold(1.0, f64::min)
}

/// The nodes' last updates whose broadcasts the log's end cuts short. A bound treats what they did not
/// send as still on its way.
pub(crate) fn unsent_updates<'a>(run: &'a Measures<'_>) -> impl Iterator<Item = &'a Update> {
    let unsent = run.timing.last_updates.iter().flatten().filter(|&&last| !run.broadcasts_fully(last));
    unsent.map(|&last| &run.schedule.updates()[last])
}
