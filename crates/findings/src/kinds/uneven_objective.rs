//! The probe shows that the run minimizes Σ wᵢfᵢ with unequal wᵢ, through its steps or its mixing.

use asyspa_model::words::{digits, list, point};

use crate::{At, Diagnosis, Evidence, Kind};

/// How far from their mean of 1 the weights may be without a warning, and without an error.
const WARNING: f64 = 0.05;
const ERROR: f64 = 0.25;
/// The sums of steps account for the weights if they come this near them.
const ACCOUNTS: f64 = 0.15;

pub(super) fn find(run: &Evidence<'_>) -> Vec<Diagnosis> {
    let Some(probed) = run.objective else { return Vec::new() };
    let (weights, offset) = (&probed.weights, |node: usize| (probed.weights[node] - 1.0).abs());
    let telling = (0..run.nodes()).filter(|&node| offset(node) >= WARNING.max(probed.margins[node]));
    let farthest = telling.max_by(|&a, &b| offset(a).total_cmp(&offset(b)));
    if probed.depends_on_start {
        return vec![Diagnosis {
            is_error: farthest.is_some_and(|node| offset(node) >= ERROR),
            ..lingering(run, weights)
        }];
    }
    let Some(farthest) = farthest else { return Vec::new() };
    let sums = &probed.step_sums;
    let is_by_steps = !sums.is_empty()
        && sums.iter().zip(weights).all(|(sum, weight)| (sum - weight).abs() <= ACCOUNTS)
        // Even sums come within reach of any mild bias, and explain none of it.
        && (sums[farthest] - weights[farthest]).abs() < offset(farthest) / 2.0;
    let (kind, cause) = if is_by_steps {
        (
            Kind::UnevenSteps,
            format!("The nodes' sums of steps are {} of their mean, which accounts for that.", listed(sums)),
        )
    } else {
        let cause = "The sums of steps do not account for that, so the mixing does: it counts the nodes alike only if it \
                     keeps their sum, as push-sum does, or pulling with doubly stochastic weights in lockstep.";
        (Kind::BiasedMixing, cause.to_owned())
    };
    let at = run.timing.last_updates[farthest].map_or(At::Nowhere, At::Update);
    let found = weighted_objective(run, kind, at, weights, |target| {
        format!("The run heads for the minimum of Σ wᵢfᵢ with w = {}{target}. {cause}", listed(weights))
    });
    vec![Diagnosis { is_error: offset(farthest) >= ERROR, ..found }]
}

fn lingering(run: &Evidence<'_>, weights: &[f64]) -> Diagnosis {
    let message = "On this timing, gradients from long ago never cancel, and go on moving the estimates. So the limit \
                   depends on the start, and need not be the minimum of any Σ wᵢfᵢ. A tracker does this if its sum is not \
                   kept, which takes pushing, or pulling in lockstep with doubly stochastic weights and no delay.";
    Diagnosis::new(Kind::BiasedMixing, At::Update(run.updates() - 1), message.to_owned())
        .with("weights", by_name(run, weights))
        .with("depends_on_start", true)
}

fn by_name(run: &Evidence<'_>, weights: &[f64]) -> serde_json::Map<String, serde_json::Value> {
    run.log.names().iter().cloned().zip(weights.iter().map(|&weight| weight.into())).collect()
}

pub(super) fn listed(weights: &[f64]) -> String {
    list(weights.iter().map(|&weight| digits(weight, if weight < 1.0 { 2 } else { 3 })))
}

/// A finding with the weights of the objective. `words` gets a clause on its minimizer, if that is known.
pub(super) fn weighted_objective(
    run: &Evidence<'_>,
    kind: Kind,
    at: At,
    weights: &[f64],
    words: impl FnOnce(&str) -> String,
) -> Diagnosis {
    let problem = run.setup.problem.filter(|_| !run.fails_replay() && !run.rule().clips());
    let minimizers =
        problem.and_then(|problem| Some((problem.weighted_minimizer(weights)?, &problem.optimum()?.point)));
    let target = minimizers
        .as_ref()
        .map(|(weighted, plain)| format!(", at {} and not {}", point(weighted, 4), point(plain, 4)));
    let shown = minimizers.map(|(weighted, _)| weighted).filter(|weighted| weighted.len() <= 16);
    Diagnosis::new(kind, at, words(&target.unwrap_or_default()))
        .with("weights", by_name(run, weights))
        .with("weighted_minimizer", shown)
}
