//! What an audit measured: the assumptions, Lemma 1's table and the rate of mixing.

use anstyle::Style;
use asyspa_claims::{Audit, Bounds, ChannelRates, Claim, Contraction, Form, Observed, Windows};
use asyspa_model::Time;
use asyspa_model::words::{count, duration, list, number, power_of_ten, rate};

use super::layout::{BOLD, DIM, Text};

pub(super) fn write(text: &mut Text, audit: &Audit) {
    for (topic, sentence) in sentences(audit) {
        text.labelled(BOLD, &format!("{topic:13}"), &sentence);
    }
    text.blank();
    lemma_one(text, lemma_one_rows(&audit.observed, &audit.bounds, audit.follows_asyspa), &audit.claims);
}

/// What was measured, by topic.
pub(crate) fn sentences(audit: &Audit) -> Vec<(&'static str, String)> {
    let mut sentences = vec![("Assumptions", assumptions(audit)), ("Mixing", mixing(audit))];
    let range = |weights: &[(String, f64)]| {
        let weights = weights.iter().map(|(_, weight)| *weight);
        let (least, most) = (weights.clone().fold(f64::INFINITY, f64::min), weights.fold(0.0, f64::max));
        format!("between {least:.3} and {most:.3} of their mean")
    };
    if !audit.step_weights.is_empty() {
        sentences.push(("Steps", format!("The nodes' sums lie {}.", range(&audit.step_weights))));
    }
    let has_objective =
        audit.findings.iter().all(|finding| !finding.details.contains_key("depends_on_start"));
    if let Some(weights) = audit.objective_weights.as_ref().filter(|_| has_objective && !audit.follows_asyspa)
    {
        sentences.push(("Objective", format!("The run minimizes Σ wᵢfᵢ, with the wᵢ {}.", range(weights))));
    }
    sentences
}

fn assumptions(audit: &Audit) -> String {
    let (assumptions, observed) = (&audit.assumptions, &audit.observed);
    let graph = match assumptions.components.len() {
        1 => format!("Strongly connected by {}", count(assumptions.links, "link")),
        parts => format!("Not strongly connected: {parts} parts"),
    };
    let time = |observed: Option<Time>, declared: Option<Time>| {
        let declared = declared.map(|limit| format!(" (declared {})", duration(limit))).unwrap_or_default();
        observed.map_or("none".to_owned(), duration) + &declared
    };
    let declared = assumptions.declared;
    format!(
        "{graph}. Gaps between updates: least {}, most {}. Longest delay: {}.",
        time(observed.tau_min, declared.tau_min),
        time(observed.tau_max, declared.tau_max),
        time(observed.tau_delay, declared.tau_delay),
    )
}

fn mixing(audit: &Audit) -> String {
    let contraction = &audit.contraction;
    let rates: Vec<String> = match &audit.channels[..] {
        [] => return "No mixing was measured.".to_owned(),
        [_] => vec![observed_rate(contraction.lambda_observed)],
        several => {
            let named = |each: &ChannelRates| {
                format!(
                    "For {}({}): {}",
                    each.mixing,
                    each.variables.join(", "),
                    observed_rate(each.lambda_observed)
                )
            };
            several.iter().map(named).collect()
        }
    };
    let weight = Some(audit.observed.y_min).filter(|weight| !weight.is_nan());
    let weight = weight.map(|weight| format!(" Least weight: {}.", number(weight))).unwrap_or_default();
    format!("{}{weight}{}{}", rates.join(" "), paper(contraction), examined(contraction))
}

pub(super) fn observed_rate(lambda: Option<f64>) -> String {
    match lambda {
        None => "There is too little here to measure a rate.".to_owned(),
        Some(0.0) => "Observed λ = 0: the nodes agree exactly after finitely many instants.".to_owned(),
        Some(lambda) if 1.0 - lambda < 1e-12 => "Observed λ = 1: disagreement does not shrink.".to_owned(),
        Some(lambda) => {
            let halving = asyspa_model::words::digits(0.5f64.ln() / lambda.ln(), 2);
            format!("Observed λ = {}: disagreement halves every {halving} instants.", rate(lambda))
        }
    }
}

fn paper(contraction: &Contraction) -> String {
    let logarithms =
        [contraction.log10_alpha, contraction.log10_one_minus_lambda, contraction.log10_vacuous_until];
    match logarithms.map(|log10| log10.map(power_of_ten)) {
        [Some(alpha), Some(decay), Some(lag)] => {
            format!(" Lemma 2 has α = {alpha} and 1 − λ = {decay}, and says nothing until k − t = {lag}.")
        }
        _ => String::new(),
    }
}

fn examined(contraction: &Contraction) -> String {
    let pairs = count(contraction.pairs_examined, "pair");
    if contraction.exhaustive {
        return format!(" Φ(k,t) was examined at all {pairs}.");
    }
    if contraction.curves.is_empty() {
        return " Φ(k,t) was not examined: some mass waits to the log's end.".to_owned();
    }
    format!(
        " Φ(k,t) was examined at {pairs}, from t = {}.",
        list(contraction.curves.iter().map(|curve| curve.t))
    )
}

/// Each of Lemma 1's quantities: its name, its JSON key, and its observed value, printed bound,
/// repaired bound and slack. Those about AsySPA's counters come last, if `with_counters`.
pub(crate) fn lemma_one_rows(
    observed: &Observed,
    bounds: &Bounds,
    with_counters: bool,
) -> impl Iterator<Item = (&'static str, &'static str, [String; 4])> {
    type Bound = fn(Windows) -> Option<u64>;
    let [b1, b2, b] =
        [observed.b1, observed.b2, observed.b].map(|instants| instants.map(|instants| instants as u64));
    let rows: [(&str, &str, Option<u64>, Bound); 5] = [
        ("b₁", "b1", b1, |windows| windows.b1),
        ("b₂", "b2", b2, |windows| windows.b2),
        ("b", "b", b, |windows| windows.b),
        ("l-spread", "l_spread", Some(observed.l_spread), |windows| windows.nb),
        ("l-jump", "l_jump", Some(observed.l_jump), |windows| windows.nb.map(|nb| nb.saturating_add(1))),
    ];
    rows.into_iter().take(if with_counters { 5 } else { 3 }).map(|(name, key, observed, bound)| {
        let [printed, repaired] = [bounds.printed, bounds.repaired].map(bound);
        let slack = repaired.zip(observed).map(|(bound, observed)| i128::from(bound) - i128::from(observed));
        let figures = [observed.map(i128::from), printed.map(i128::from), repaired.map(i128::from), slack];
        (name, key, figures.map(|figure| figure.map_or("-".to_owned(), |figure| figure.to_string())))
    })
}

pub(super) fn lemma_one(
    text: &mut Text,
    rows: impl Iterator<Item = (&'static str, &'static str, [String; 4])>,
    claims: &[Claim],
) {
    text.cell(
        BOLD,
        &format!(
            "{:11}{:>10}{:>10}{:>10}{:>10}  tightest at",
            "Lemma 1", "observed", "printed", "repaired", "slack"
        ),
        0,
    );
    text.blank();
    for (name, key, figures) in rows {
        let figures = figures.map(|figure| format!(" {figure:>9}"));
        text.cell(Style::new(), &format!("  {name:9}{}", figures.concat()), 0);
        let repaired = claims.iter().filter(|claim| claim.form == Form::Repaired);
        if let Some(place) = repaired.filter_map(|claim| claim.details.get(key)?.get("tightest")).next() {
            text.cell(DIM, &format!("  {}:{}", place["file"].as_str().unwrap_or_default(), place["line"]), 0);
        }
        text.blank();
    }
}
