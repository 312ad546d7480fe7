//! Lemma 2(b): no real node's weight falls below n^(−nb). Counting the splits that mass
//! goes through on its way to a node proves it, and gives a higher floor.

use asyspa_log::LogError;
use asyspa_model::words::{number, power_of_ten};
use asyspa_model::{Axis, Figure, Role, Series, Time};

use super::contraction::lemma_two;
use super::{Check, Definition, Outcome, per_node};
use crate::measure::{Extreme, Measures, diameter, keep_smallest, smallest_share, unsent_updates};
use crate::run::Run;
use crate::{Claim, Form, Statement, Verdict};

pub(super) const CLAIM: Definition = Definition { statement: STATEMENT, check: Check::Log(check) };

const STATEMENT: Statement = Statement {
    id: "weight-floor",
    paper: "Lemma 2(b)",
    aliases: &["lemma2"],
    hypotheses: "A strongly connected graph, Assumptions 2 and 3, and a broadcast after every update.",
    printed: "ỹᵢ(k) ≥ n^(−nb) for every real node i and every k.",
    repaired: "The same with the repaired b. Sharply, ỹᵢ ≥ Δ^−(D + ⌈L/τ̲⌉), where L = D(τ̄ + τ) + τ, D is the \
               graph's diameter and Δ its largest out-degree, with the node itself counted.",
    status: "true as printed",
};

const SHARP: &str = "counted splits";

fn check(run: &Run<'_>) -> Result<Outcome, LogError> {
    let channel = run.mixing();
    let (lightest, log10_trivial) = (lightest_row(channel), log10_trivial_floor(channel));
    let judge = |form, log10_floor| judge(channel, form, lightest, log10_floor, log10_trivial);
    let outcome = Outcome::of(|form| match lemma_two(run, &STATEMENT, form) {
        Ok(lemma) => judge(form, -lemma.log10_growth),
        Err(claim) => *claim,
    });
    let paper = lemma_two(run, &STATEMENT, Form::Repaired).ok().map(|lemma| -lemma.log10_growth);
    let counted = paper.and_then(|_| log10_counted_floor(channel));
    let outcome = match counted {
        Some(floor) => {
            outcome.sharpened(SHARP, judge(Form::Repaired, floor).with("log10_sharp_bound", floor))
        }
        None => outcome.sharpened_alike(SHARP),
    };
    let floors = [("sharp: counted splits", counted), ("the paper's floor", paper)];
    Ok(if run.pushes() { outcome.with(figure(channel, floors)) } else { outcome })
}

/// A node that never received anything would still hold the product of the shares that it kept.
fn log10_trivial_floor(run: &Measures<'_>) -> f64 {
    let schedule = run.schedule;
    // Each product with the logarithm of what was taken out of it, so that it cannot underflow.
    let mut kept = vec![(1f64, 0.0); schedule.nodes()];
    for broadcast in 0..schedule.broadcasts() {
        let (product, log10) = &mut kept[schedule.sender(broadcast)];
        *product *= schedule.kept::<f64>(broadcast);
        if *product < 1e-200 {
            *log10 += std::mem::replace(product, 1.0).log10();
        }
    }
    kept.iter().map(|(product, log10)| log10 + product.log10()).fold(0.0, f64::min)
}

/// All mass can reach a node within L through at most D splits, while it splits at most ⌈L/τ̲⌉ times.
fn log10_counted_floor(run: &Measures<'_>) -> Option<f64> {
    let (schedule, observed) = (run.schedule, &run.observed);
    // What the log's end leaves unsent or in flight has been on its way at least this long.
    let in_flight = schedule.messages().iter().filter(|message| message.recv_event().is_none());
    let sent = in_flight.map(|message| schedule.time_of(schedule.instant_of(message.broadcast())));
    let ages = sent
        .chain(unsent_updates(run).map(|update| update.time()))
        .map(|time| schedule.time_of(observed.instants) - time);
    let delay = ages.fold(observed.tau_delay.unwrap_or_default(), Time::max);
    let [shortest, longest, delay] =
        [observed.tau_min?, observed.tau_max?, delay].map(|time| time.nanos().max(0) as u128);
    let hops = diameter(run) as u128;
    let splits = hops + (hops * (longest + delay) + delay).div_ceil(shortest);
    // The proof for D = 1 leans on the initial broadcast, and costs one more split without it.
    let started =
        (0..observed.nodes).all(|node| schedule.sent(node).len() >= run.graph.out_neighbours(node).len());
    let (splits, share) = (splits + u128::from(hops == 1 && !started), smallest_share(schedule));
    Some(splits as f64 * share.log10() + (observed.nodes as f64 * share).min(1.0).log10())
}

/// The smallest ỹ_i of a real node. Between its updates a node holds only the share that it kept,
/// so this may be below the smallest weight at an update.
fn lightest_row(run: &Measures<'_>) -> Extreme<f64> {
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

fn judge(
    run: &Measures<'_>,
    form: Form,
    lightest: Extreme<f64>,
    log10_floor: f64,
    log10_trivial: f64,
) -> Claim {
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
    } else if log10_floor <= log10_trivial + 1e-9 {
        let trivial = power_of_ten(log10_trivial);
        (Verdict::Vacuous, format!("{}, but this log's own shares cannot go below {trivial}.", figures("≥")))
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

fn figure(run: &Measures<'_>, floors: [(&str, Option<f64>); 2]) -> Figure {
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
    for (label, log10_floor) in floors {
        let level = |floor| [1, run.observed.instants].map(|instant| (instant as f64, floor)).into();
        figure.series.extend(log10_floor.map(|floor| Series::of_log10(label, Role::Bound, level(floor))));
    }
    figure
}
