//! One file for each kind of finding, each with a `find` for a whole log. A pass shares their words.

mod biased_average;
pub(crate) mod clock_skew;
pub(crate) mod coarse_clock;
pub(crate) mod declared_bound_exceeded;
pub(crate) mod diverged;
pub(crate) mod duplicate_message;
pub(crate) mod held_broadcast;
pub(crate) mod lost_message;
mod mismatch;
pub(crate) mod not_strongly_connected;
pub(crate) mod small_weight;
pub(crate) mod stalled_node;
pub(crate) mod truncated_log;
mod uneven_objective;
mod uneven_steps;
pub(crate) mod unlogged_recv;
pub(crate) mod unsent_message;

use asyspa_model::Time;
use rayon::prelude::*;

use crate::kind::Tier;
use crate::{Diagnosis, Evidence, Kind};

/// Each gives at most one finding for each cause.
const FINDERS: [fn(&Evidence<'_>) -> Vec<Diagnosis>; 17] = [
    not_strongly_connected::find,
    unlogged_recv::find,
    clock_skew::find,
    lost_message::find,
    duplicate_message::find,
    unsent_message::find,
    mismatch::find,
    stalled_node::find,
    declared_bound_exceeded::find,
    uneven_steps::find,
    uneven_objective::find,
    biased_average::find,
    small_weight::find,
    diverged::find,
    held_broadcast::find,
    coarse_clock::find,
    truncated_log::find,
];

/// Everything that went wrong, root cause first. What follows from one finding is no finding of its own.
pub fn diagnose(run: &Evidence<'_>) -> Vec<Diagnosis> {
    let found = FINDERS.par_iter().flat_map_iter(|find| find(run));
    let found = found.map(|found| Diagnosis { at: run.in_schedule(found.at.clone()), ..found }).collect();
    root_causes(found, |found| run.event_at(&found.at).map(|event| run.time_of_event(event)))
}

/// Sorts findings from cause to effect, and drops those that only follow from another.
pub(crate) fn root_causes(
    mut found: Vec<Diagnosis>,
    time: impl Fn(&Diagnosis) -> Option<Time>,
) -> Vec<Diagnosis> {
    found.sort_by_key(|found| (found.kind.tier(), time(found).filter(|_| found.kind.tier() != Tier::Setup)));
    let mut stands = vec![true; found.len()];
    for (place, cause) in found.iter().enumerate() {
        if stands[place] {
            for (other_place, other) in found.iter().enumerate().filter(|(other, _)| *other != place) {
                stands[other_place] &=
                    !follows(cause, other, other_place > place && time(other) >= time(cause));
            }
        }
    }
    found.into_iter().zip(stands).filter_map(|(found, stands)| stands.then_some(found)).collect()
}

/// Whether `other` is only an effect of `cause`.
fn follows(cause: &Diagnosis, other: &Diagnosis, is_later: bool) -> bool {
    use Kind::{
        ClockSkew, HeldBroadcast, LostMessage, SmallWeight, StalledNode, TruncatedLog, UnloggedRecv,
        UnsentMessage, WeightMismatch,
    };
    let is_about_values = other.kind.is_mismatch() || matches!(other.kind.tier(), Tier::Drift | Tier::Hazard);
    match cause.kind {
        // Nothing that is computed from the wrong rule, or without the recvs, says anything of the run.
        _ if cause.is_another_rule => {
            is_about_values || other.kind.is_message_fault() || other.kind == HeldBroadcast
        }
        UnloggedRecv => is_about_values || other.kind == LostMessage,
        // Once recvs are matched to the wrong sends, they look early, one is left over, and the values differ.
        _ if cause.misaligns && other.misaligns => is_later,
        _ if cause.misaligns
            && matches!(
                other.kind,
                ClockSkew | Kind::CoarseClock | LostMessage | UnsentMessage | TruncatedLog
            ) =>
        {
            !matches!(other.at, crate::At::Line(_))
        }
        _ if cause.misaligns && other.kind.is_mismatch() => is_later,
        LostMessage if other.kind == Kind::BiasedMixing => true,
        WeightMismatch | LostMessage | StalledNode => other.kind == SmallWeight && is_later,
        _ => false,
    }
}
