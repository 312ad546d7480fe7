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
    let Some(farthest) = telling.max_by(|&a, &b| offset(a).total_cmp(&offset(b))) else { return Vec::new() };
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
    let by_name: serde_json::Map<_, _> =
        run.log.names().iter().cloned().zip(weights.iter().map(|&weight| weight.into())).collect();
    let shown = minimizers.map(|(weighted, _)| weighted).filter(|weighted| weighted.len() <= 16);
    Diagnosis::new(kind, at, words(&target.unwrap_or_default()))
        .with("weights", by_name)
        .with("weighted_minimizer", shown)
}
