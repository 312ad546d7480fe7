//! Under AsySPA the nodes' sums of steps differ, so the run minimizes a weighted objective.

use asyspa_measure::StepSums;

use super::uneven_objective::{listed, weighted_objective};
use crate::{At, Diagnosis, Evidence, Kind};

/// Sums that differ by less than this fraction count as even.
const MARGIN: f64 = 0.05;

pub(super) fn find(run: &Evidence<'_>) -> Vec<Diagnosis> {
    let Some(sums) = StepSums::of(run.schedule, &run.replayed.steps).filter(|_| run.is_asyspa) else {
        return Vec::new();
    };
    let brackets = sums_at_common_counter(run);
    let heaviest = brackets.iter().map(|(least, _)| *least).fold(0.0, f64::max);
    let lightest = (0..brackets.len()).min_by(|&a, &b| brackets[a].1.total_cmp(&brackets[b].1)).unwrap_or(0);
    let Some(last) =
        run.timing.last_updates[lightest].filter(|_| heaviest > (1.0 + MARGIN) * brackets[lightest].1)
    else {
        return Vec::new();
    };
    let weights = sums.weights();
    let cause = if run.rule().variable("l").is_none() || !run.log.logged().l {
        "Nodes that update more often step further. AsySPA's counter l mends this: a node sums ρ over the values that l skips"
    } else {
        "Each step must be the sum of ρ over the values that the counter l passes"
    };
    vec![weighted_objective(run, Kind::UnevenSteps, At::Update(last), &weights, |target| {
        format!(
            "The nodes' sums of steps are {} of their mean, so the run heads for the minimum of the fᵢ with those \
             weights{target}. {cause}.",
            listed(&weights),
        )
    })]
}

/// Each node's sum of steps just before and just after its counter passes the lowest final one.
///
/// Under Algorithm 2 a node's sum depends on its counter alone, so these ranges share a point
/// however far a node lags at the end, and whatever ρ is.
fn sums_at_common_counter(run: &Evidence<'_>) -> Vec<(f64, f64)> {
    let finals = run.timing.last_updates.iter().map(|last| last.map_or(1, |last| run.counters.after(last)));
    let common = finals.min().unwrap_or(1);
    let mut brackets = vec![(0.0, 0.0); run.nodes()];
    let mut counters = vec![1; run.nodes()];
    for (update, step) in run.replayed.steps.iter().enumerate() {
        let (node, after) = (run.node_of(update), run.counters.after(update));
        let before = std::mem::replace(&mut counters[node], after);
        brackets[node].0 += if after <= common { *step } else { 0.0 };
        brackets[node].1 += if before < common { *step } else { 0.0 };
    }
    let errors = run.replayed.step_errors.iter();
    brackets.into_iter().zip(errors).map(|((least, most), error)| (least - error, most + error)).collect()
}
