//! The iterates blow up, or stop being numbers.

use asyspa_model::words::number;

use super::small_weight::{describe, heaviest_node};
use super::{Kind, Tier};
use crate::run::Run;
use crate::{Finding, Severity};

pub(super) const KIND: Kind = Kind { name: "diverged", severity: Severity::Error, tier: Tier::Failure, find };

/// Weights above this do not explain a blow-up.
const HARMLESS_WEIGHT: f64 = 0.1;

fn find(run: &Run<'_>) -> Vec<Finding> {
    let replay = &run.replay;
    let Some(onset) = [blow_up(run), replay.first_not_finite].into_iter().flatten().min() else {
        return Vec::new();
    };
    let name = run.name(run.node_of(onset));
    let farthest = replay.farthest.map(|farthest| farthest.value);
    let what = if Some(onset) == replay.first_not_finite {
        format!("Node {name} logs a value that is NaN or infinite")
    } else {
        let reach = farthest.map(|size| format!(", and z reaches {}", number(size))).unwrap_or_default();
        let end = if replay.first_not_finite.is_some() { " before the values overflow" } else { "" };
        format!("Node {name}'s x has grown to {} here{reach}{end}", number(replay.sizes[onset]))
    };
    let lightest = (0..=onset).min_by(|&a, &b| run.weights[a].total_cmp(&run.weights[b])).unwrap_or(onset);
    let finding = |cause: String| {
        Finding::new(run.place_of_update(onset), format!("{what}. {cause}")).with("largest_z", farthest)
    };
    if run.weights[lightest] > HARMLESS_WEIGHT {
        return vec![finding(
            "No weight is small before that, so look for a stepsize that is too large, or a faulty gradient."
                .to_owned(),
        )];
    }
    let holder = run.name(heaviest_node(run, lightest).0);
    let traced = finding(format!(
        "A small weight magnifies the steps until they overshoot. {}",
        describe(run, lightest)
    ));
    vec![
        traced
            .with_peer(holder)
            .with("small_weight", run.place_of_update(lightest))
            .with("mass_held_by", holder),
    ]
}

/// The first update whose x is too large for anything but exponential growth, if the run ends so.
///
/// z alone would mislead: a tiny weight throws it far, and the next message brings it back.
fn blow_up(run: &Run<'_>) -> Option<usize> {
    let sizes = &run.replay.sizes;
    let mut seen = vec![false; run.observed.nodes];
    let is_early = |&(update, _): &(usize, &f64)| {
        !std::mem::replace(&mut seen[run.node_of(update)], true) || update < 2 * run.observed.nodes
    };
    let early = sizes
        .iter()
        .enumerate()
        .filter(is_early)
        .map(|(_, &size)| size)
        .filter(|size| size.is_finite())
        .fold(0.0, f64::max);
    let scale = if early > 0.0 { early } else { *sizes.iter().find(|&&size| size > 0.0)? };
    // Steps no larger than the first add up to a hundredth of this.
    let limit = scale * (100.0 * sizes.len() as f64).max(1e4);
    let ends_there = run.timing.last_updates.iter().flatten().any(|&last| sizes[last] > limit)
        || run.replay.first_not_finite.is_some();
    sizes.iter().position(|&size| size > limit).filter(|_| ends_there)
}
