//! A logged z is not w/y, or a logged x is not w − αg.

use std::collections::BTreeSet;

use asyspa_model::words::list;

use super::{Kind, Tier, logs_where};
use crate::replay::{Mismatch, Moment, gap};
use crate::run::Run;
use crate::{Finding, Severity};

pub(super) const KIND: Kind =
    Kind { name: "state-mismatch", severity: Severity::Error, tier: Tier::Fault, find };

fn find(run: &Run<'_>) -> Vec<Finding> {
    let (z, x) = (&run.replay.z, &run.replay.x);
    let update = |first: &Option<Mismatch>| first.as_ref().map_or(usize::MAX, |first| first.moment.update);
    let earliest = update(&z.first).min(update(&x.first));
    // Mass that arrives in the wrong amount spoils z as well as y.
    if update(&run.replay.y.first) < earliest {
        return Vec::new();
    }
    let finding = if update(&z.first) == earliest {
        z.first.as_ref().map(|first| wrong_z(run, first))
    } else {
        x.first.as_ref().map(|first| wrong_x(run, first))
    };
    finding.map(|finding| finding.times(z.mismatches + x.mismatches)).into_iter().collect()
}

fn wrong_z(run: &Run<'_>, Mismatch { moment: now, tolerance, .. }: &Mismatch) -> Finding {
    let (logged, expected) = (&now.logged.z, &now.expected_z.entries);
    let cause = if gap(logged, now.y.value, expected) <= tolerance * now.y.value.max(1.0) {
        "That is w itself, not divided by y"
    } else if now.logged.y.is_none() {
        "Log y to tell a wrong weight from a wrong value"
    } else {
        "The weights agree, so check that each message carries its share of x as it stood after the step, and that w adds them all"
    };
    let start = logs_where(run, now.node, "z", logged, "w/y is", expected);
    let message = format!("{start}. {cause}.{}", senders(run, now.update));
    Finding::new(run.place_of_update(now.update), message).comparing(expected, logged).with("field", "z")
}

/// A sentence that names the nodes whose messages an update used, since the fault may be theirs.
fn senders(run: &Run<'_>, update: usize) -> String {
    let senders: BTreeSet<usize> = run.schedule.used(update).map(|message| run.sender_of(message)).collect();
    if senders.is_empty() {
        return " It used no message, so w is the share that it kept.".to_owned();
    }
    let names = senders.iter().map(|&node| format!("node {}", run.name(node)));
    format!(" It used messages from {}.", list(names))
}

fn wrong_x(run: &Run<'_>, Mismatch { moment: now, tolerance, .. }: &Mismatch) -> Finding {
    let prescribed = run
        .replay
        .rule
        .map(|rule| now.prescribed(rule))
        .filter(|step| step.is_known() && now.logged.step.is_none());
    let step = Some(prescribed.unwrap_or(now.step).value).filter(|step| step.is_finite()).unwrap_or(0.0);
    let expected = stepped(now, &now.w.entries, step);
    let fits = |x: &[f64], factor: f64| gap(&now.logged.x, factor, x) <= tolerance / now.y.value.min(1.0);
    let cause = if fits(&stepped(now, &now.z.entries, step), 1.0) {
        "That is a step from z; it must be taken from w, which is z·y"
    } else if fits(&stepped(now, &now.w.entries, -step), 1.0) {
        "That is a step up the gradient, not down"
    } else if fits(&stepped(now, &now.w.entries, step * now.y.value), 1.0) {
        "That is as if the step were multiplied by y"
    } else if fits(&expected, run.schedule.kept(run.observed.nodes + now.update)) {
        "That is x after the split; log it as it stands before"
    } else if now.logged.z.is_empty() {
        "Log z to tell a wrong w, as from a message with the wrong value, from a wrong step"
    } else {
        "Something other than a step along the logged gradient changes x, such as momentum, clipping or a projection"
    };
    let message =
        format!("{}. {cause}.", logs_where(run, now.node, "x", &now.logged.x, "w − α·grad is", &expected));
    Finding::new(run.place_of_update(now.update), message)
        .comparing(&expected, &now.logged.x)
        .with("field", "x")
}

fn stepped(now: &Moment, from: &[f64], step: f64) -> Vec<f64> {
    let mut x = from.to_vec();
    asyspa_model::vector::add_scaled(&mut x, &-step, &now.logged.grad);
    x
}
