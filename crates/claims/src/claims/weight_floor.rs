//! Lemma 2(b): no real node's weight falls below n^(−nb). No counterexample is known.

use asyspa_log::LogError;
use asyspa_model::words::{number, power_of_ten};
use asyspa_model::{Axis, Figure, Role, Series};

use super::contraction::lemma_two;
use super::{Check, Definition, Outcome, per_node};
use crate::measure::{Extreme, LemmaTwo, keep_smallest};
use crate::run::Run;
use crate::{Claim, Form, Statement, Verdict};

pub(super) const CLAIM: Definition = Definition { statement: STATEMENT, check: Check::Log(check) };

const STATEMENT: Statement = Statement {
    id: "weight-floor",
    paper: "Lemma 2(b)",
    aliases: &["lemma2"],
    hypotheses: "A strongly connected graph, Assumptions 2 and 3, and a broadcast after every update.",
    printed: "ỹᵢ(k) ≥ n^(−nb) for every real node i and every k.",
    repaired: "The same with the repaired b.",
    status: "no counterexample known",
};

fn check(run: &Run<'_>) -> Result<Outcome, LogError> {
    let lightest = lightest_row(run);
    let outcome = Outcome::of(|form| match lemma_two(run, &STATEMENT, form) {
        Ok(lemma) => judge(run, form, lemma, lightest),
        Err(claim) => *claim,
    });
    Ok(outcome.with(figure(run)))
}

/// The smallest ỹ_i of a real node. Between its updates a node holds only the share that it kept,
/// so this may be below the smallest weight at an update.
fn lightest_row(run: &Run<'_>) -> Extreme<f64> {
    let (schedule, nodes) = (run.schedule, run.observed.nodes);
    let mut lightest = Some(Extreme { value: run.weights[run.lightest], at: run.lightest });
    let mut latest: Vec<(f64, usize)> = (0..nodes).map(|node| (schedule.kept(node), 0)).collect();
    for (index, update) in schedule.updates().iter().enumerate() {
        let kept = run.weights[index] * schedule.kept::<f64>(nodes + index);
        let (held, since) = std::mem::replace(&mut latest[update.node()], (kept, update.instant()));
        if update.instant() > since + 1 {
            keep_smallest(&mut lightest, held, index);
        }
    }
    for (&(held, since), last) in latest.iter().zip(&run.timing.last_updates) {
        if let Some(last) = last.filter(|_| since < schedule.instants()) {
            keep_smallest(&mut lightest, held, last);
        }
    }
    lightest.unwrap_or(Extreme { value: 1.0, at: 0 })
}

fn judge(run: &Run<'_>, form: Form, lemma: LemmaTwo, lightest: Extreme<f64>) -> Claim {
    let log10_floor = -lemma.log10_growth;
    let figures = |relation| {
        format!(
            "The least weight held is {} {relation} {}",
            number(lightest.value),
            power_of_ten(log10_floor)
        )
    };
    let (verdict, message) = if log10_floor < f64::MIN_POSITIVE.log10() {
        (Verdict::Vacuous, format!("{}, a floor below every positive f64.", figures("against")))
    } else if lightest.value.log10() < log10_floor - 1e-9 {
        (Verdict::Violated, format!("{}.", figures("<")))
    } else if lemma.nb >= run.observed.instants as u64 {
        (Verdict::Vacuous, format!("{}, but no log this short could fall lower.", figures("≥")))
    } else {
        (Verdict::Holds, format!("{}.", figures("≥")))
    };
    let mut claim = Claim::new(&STATEMENT, form, verdict, message).below_log10(lightest.value, log10_floor);
    // This bound is a lower one.
    claim.slack = claim.slack.map(|slack| -slack);
    claim.bound = claim.bound.filter(|&bound| bound > 0.0);
    claim.at(run.place_of_update(lightest.at))
}

/// Beyond this, the nodes' swings would paint over each other.
const DENSE_INSTANTS: usize = 2000;

/// The lowest point of each of at most 80 stretches.
fn lowest(points: &[(f64, f64)]) -> Vec<(f64, f64)> {
    // Even stretches: a short last one would miss the lows, and end the curve in a spike.
    let stretches = (0..80).map(|part| &points[part * points.len() / 80..(part + 1) * points.len() / 80]);
    stretches.filter_map(|stretch| stretch.iter().copied().min_by(|a, b| a.1.total_cmp(&b.1))).collect()
}

fn figure(run: &Run<'_>) -> Figure {
    let mut least = vec![f64::INFINITY; run.observed.nodes];
    for (update, &weight) in run.schedule.updates().iter().zip(&run.weights) {
        least[update.node()] = least[update.node()].min(weight);
    }
    let figure = Figure::new(
        "weights",
        "The weights",
        Axis::linear("instant k"),
        Axis::log("weight y at each update"),
    )
    .captioned("A step moves z by α/y times the gradient, so a small weight magnifies it.");
    let mut figure = per_node::curves(run, figure, &least, |update| run.weights[update]);
    if run.observed.instants > DENSE_INSTANTS {
        figure.series.iter_mut().for_each(|series| series.points = lowest(&series.points));
        figure.y.label = "least weight y in each stretch".to_owned();
    }
    if let Ok(lemma) = lemma_two(run, &STATEMENT, Form::Repaired) {
        let ends = [1, run.observed.instants].map(|instant| (instant as f64, -lemma.log10_growth));
        figure.series.push(Series::of_log10("the paper's floor", Role::Bound, ends.into()));
    }
    figure
}
