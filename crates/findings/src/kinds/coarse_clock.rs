//! The clock gives one time to an update and to another that depends on it.

use asyspa_model::Time;
use asyspa_model::words::duration;

use crate::{At, Diagnosis, Evidence, Kind};

pub(super) fn find(run: &Evidence<'_>) -> Vec<Diagnosis> {
    let Some((first, tick)) = run.schedule.first_split().zip(tick(run)) else { return Vec::new() };
    let has_id = |message: usize| run.log.id(run.schedule.messages()[message].send_event()).is_some();
    let message = describe(run.name(run.node_of(first)), Some(tick), run.schedule.used(first).all(has_id));
    vec![Diagnosis::new(Kind::CoarseClock, At::Update(first), message)]
}

pub(crate) fn describe(node: &str, tick: Option<Time>, has_ids: bool) -> String {
    let rival = if has_ids { "" } else { super::duplicate_message::WITHOUT_IDS };
    let resolution =
        tick.filter(|tick| tick.nanos() > 1).map(|tick| format!(", which ticks every {},", duration(tick)));
    format!(
        "The clock{} gives this update of node {node} the same time as one that it depends on. The audit put them in \
         causal order, but cannot tell τ̲, nor the bounds built from it. Log times to the nanosecond.{rival}",
        resolution.unwrap_or_default(),
    )
}

/// The resolution of a clock that is too coarse; `None` when it is fine enough.
pub(super) fn tick(run: &Evidence<'_>) -> Option<Time> {
    // Clocks that contradict each other split instants too, and are reported as skew.
    run.schedule.first_split().filter(|_| run.schedule.skew().is_none_or(|skew| skew.restored))?;
    let origin = run.log.events().first()?.time();
    let mut tick = 0;
    for event in run.log.events() {
        let mut rest = (event.time() - origin).nanos().saturating_abs();
        // Euclid's algorithm.
        while tick != 0 {
            (tick, rest) = (rest % tick, tick);
        }
        tick = rest;
    }
    Some(Time::from_nanos(tick))
}
