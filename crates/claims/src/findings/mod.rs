//! One file for each kind of finding.

mod weight_cause;

use std::cmp::Ordering;

use asyspa_model::Time;
use asyspa_model::words::point;
use rayon::prelude::*;

use crate::run::Run;
use crate::{Finding, Severity};

// Findings of one tier at the same time are reported in this order.
asyspa_model::register! {
    KIND: Kind;
    not_strongly_connected,
    clock_skew,
    lost_message,
    duplicate_message,
    unsent_message,
    weight_mismatch,
    state_mismatch,
    counter_mismatch,
    step_mismatch,
    gradient_mismatch,
    stalled_node,
    declared_bound_exceeded,
    uneven_steps,
    small_weight,
    diverged,
    held_broadcast,
    coarse_clock,
    truncated_log,
}

/// A kind of finding, and how to look for it.
pub(crate) struct Kind {
    name: &'static str,
    severity: Severity,
    tier: Tier,
    /// At most one finding for each cause.
    find: fn(&Run<'_>) -> Vec<Finding>,
}

/// Where a kind stands from cause to effect. Findings are reported by tier, and then by time.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Tier {
    /// Something broke at one place.
    Fault,
    /// The run as a whole is not what it was meant to be, perhaps through a fault.
    Drift,
    /// A state that may lead to a failure.
    Hazard,
    /// The run failed.
    Failure,
    /// A limit on what the audit or the theory covers.
    Caveat,
}

/// Every finding, root cause first.
pub(crate) fn find_all(run: &Run<'_>) -> Vec<Finding> {
    let of_kind = |kind: &Kind| {
        let (name, severity, tier) = (kind.name, kind.severity, kind.tier);
        (kind.find)(run).into_iter().map(move |finding| (tier, Finding { kind: name, severity, ..finding }))
    };
    let mut found: Vec<(Tier, Finding)> = ALL.par_iter().flat_map_iter(of_kind).collect();
    let time = |finding: &Finding| {
        finding.place.event.map_or(Time::from_nanos(i64::MIN), |event| run.time_of_event(event))
    };
    found.sort_by_key(|(tier, finding)| (*tier, time(finding)));
    let mut findings: Vec<Finding> = found.into_iter().map(|(_, finding)| finding).collect();
    if let Some(cause) = findings.iter().position(|finding| finding.misaligns) {
        let mut index = 0..;
        findings.retain(|finding| !follows_from_misalignment(finding, index.next().cmp(&Some(cause))));
    }
    findings
}

/// Recvs that meet the wrong sends look early, leave a send over, and bring the wrong values.
fn follows_from_misalignment(finding: &Finding, position: Ordering) -> bool {
    match finding.kind {
        _ if position.is_eq() => false,
        _ if finding.misaligns => true,
        "clock-skew" | "lost-message" | "unsent-message" | "truncated-log" => finding.place.event.is_some(),
        kind => kind.ends_with("-mismatch") && position.is_gt(),
    }
}

/// "Node 1 logs y = 0.75 where `source` 0.5", with enough digits to tell the two apart.
fn logs_where(
    run: &Run<'_>,
    node: usize,
    field: &str,
    logged: &[f64],
    source: &str,
    expected: &[f64],
) -> String {
    let digits = (4..17).find(|&digits| point(expected, digits) != point(logged, digits)).unwrap_or(4);
    format!(
        "Node {} logs {field} = {} where {source} {}",
        run.name(node),
        point(logged, digits),
        point(expected, digits)
    )
}
