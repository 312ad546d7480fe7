//! Lemma 2(a): Φ(k,t) tends to rank one, at a geometric rate. No counterexample is known, and on real
//! runs the bound says nothing. Beside it stand a bound that is polynomial in the least weight, and the
//! certificate from the log's own blocks.

use std::f64::consts::LOG10_2;

use asyspa_augmented::Uncertified;
use asyspa_log::LogError;
use asyspa_model::words::{count, number, power_of_ten};
use asyspa_model::{Axis, Figure, Role, Series, Trace};

use super::{Check, Definition, Outcome, lemma_one};
use crate::hypothesis::Hypothesis;
use crate::measure::{LemmaTwo, Measures, PolynomialBound};
use crate::run::Run;
use crate::{Claim, Contraction, CurvePoint, Form, Statement, Verdict};

pub(super) const CLAIM: Definition = Definition { statement: STATEMENT, check: Check::Log(check) };

const STATEMENT: Statement = Statement {
    id: "contraction",
    paper: "Lemma 2(a)",
    aliases: &["lemma2"],
    hypotheses: "A strongly connected graph, Assumptions 2 and 3, and a broadcast after every update.",
    printed: "‖Φ(k,t) − φ(k)1ᵀ‖₁ ≤ αλ^(k−t) for some stochastic φ(k), where α = 4n(1 + n^(nb)) and \
              λ = (1 − n^(−nb))^(1/(nb)).",
    repaired: "The same with the repaired b. Sharply, on any schedule, it is at most 2∏δⱼ over the blocks of \
               instants inside [t + b, k − b], where δⱼ is the Dobrushin coefficient of block j.",
    status: "no counterexample known; vacuous on real runs",
};

const NOT_PUSHED: &str = "Lemma 2 is about column-stochastic matrices, and the rule pushes no variable.";
const ONE_NODE: &str = "With one node there is nothing to mix.";
/// Bounds below this are not compared: the measures are then mostly rounding error.
const LOG10_NOISE: f64 = -11.0;
/// What rounding may add to a measured distance.
const NOISE: f64 = 1e-12;

fn check(run: &Run<'_>) -> Result<Outcome, LogError> {
    if run.channels.is_empty() {
        return Ok(Outcome::both(&STATEMENT, Verdict::NotApplicable, NOT_PUSHED));
    }
    let (channel, contraction) = (run.mixing(), run.mixing().contraction());
    let mut outcome = Outcome::of(|form| match lemma_two(run, &STATEMENT, form) {
        Ok(lemma) => judge(channel, form, lemma, contraction),
        Err(claim) => *claim,
    });
    let applies = run.pushes() && run.unmet(Hypothesis::SCHEDULE).is_none() && run.observed.nodes > 1;
    let polynomial = applies.then(|| PolynomialBound::of(channel)).flatten();
    if let Some(polynomial) = polynomial {
        outcome.claims =
            outcome.claims.into_iter().map(|claim| with_polynomial(claim, polynomial, contraction)).collect();
    }
    let outcome = outcome.sharpened("block certificate", judge_certificate(channel, contraction));
    Ok(if contraction.curves.is_empty() {
        outcome
    } else {
        outcome.with(figure(run, contraction, polynomial))
    })
}

/// Gives the polynomial bound beside the paper's. It is part of the repair, which fails with it.
pub(super) fn with_polynomial(mut claim: Claim, bound: PolynomialBound, contraction: &Contraction) -> Claim {
    let exceeds = |point: &CurvePoint| point.distance > 10f64.powf(bound.log10_bound(point.lag)) + NOISE;
    let sentence = match contraction.points().find(|(_, point)| exceeds(point)) {
        Some((_, point)) if claim.form == Form::Repaired => {
            claim.verdict = Verdict::Violated;
            format!("At k − t = {} the distance is above the polynomial bound.", point.lag)
        }
        _ => format!(
            "The polynomial bound from the least weight has the rate {}, and falls below 2 at k − t = {}.",
            number(bound.rate),
            power_of_ten(bound.vacuous_until.max(1.0).log10())
        ),
    };
    claim.adding(&sentence).with("polynomial", bound)
}

pub(super) fn judge_certificate(run: &Measures<'_>, contraction: &Contraction) -> Claim {
    let claim = |verdict, message: &str| Claim::new(&STATEMENT, Form::Repaired, verdict, message);
    let certificate = match contraction.certificate {
        Ok(ref certificate) => certificate,
        Err(Uncertified::OneNode) => return claim(Verdict::NotApplicable, ONE_NODE),
        Err(cause) => return claim(Verdict::Unknown, &format!("There is no certificate, as {cause}.")),
    };
    // The worst distance of a lag may be from another t than its worst coefficient, which is no larger.
    let exhausted = contraction.worst.iter().map(|&(t, point)| (t, point.lag, point.dobrushin));
    let curves = contraction.curves.iter();
    let sampled =
        curves.flat_map(|curve| curve.points.iter().map(|point| (curve.t, point.lag, point.distance)));
    let sides = sampled
        .chain(exhausted)
        .map(|(t, lag, distance)| (t, lag, distance, certificate.bound(t + lag, t) + NOISE));
    let load = |&(.., distance, bound): &(usize, usize, f64, f64)| distance / bound;
    let blocks =
        format!("{} of {}", count(certificate.blocks(), "block"), count(certificate.length(), "instant"));
    let Some(tightest) = sides.filter(|sides| sides.3 < 2.0).max_by(|a, b| load(a).total_cmp(&load(b)))
    else {
        let margin = certificate.margin();
        let message = format!(
            "Of {blocks}, none that contracts lies b = {margin} inside a pair (k,t) that was measured."
        );
        return claim(Verdict::Vacuous, &message);
    };
    let (t, lag, distance, bound) = tightest;
    let figures = |relation| {
        format!("Φ({},{t}) is {} {relation} {} from rank one", t + lag, number(distance), number(bound))
    };
    let observed = contraction.lambda_observed.filter(|&rate| rate > 0.0);
    let judged = match certificate.rate() {
        _ if load(&tightest) > 1.0 => claim(Verdict::Violated, &format!("{}.", figures(">"))),
        0.0 => claim(Verdict::Holds, &format!("{}, but not all of {blocks} contract.", figures("≤"))),
        rate => {
            let beside = observed.map(|observed| format!(", where {} is observed", number(-observed.ln())));
            let proved =
                format!("A rate of {} is proved by {blocks}{}", number(rate), beside.unwrap_or_default());
            claim(Verdict::Holds, &format!("{proved}. {}.", figures("≤")))
        }
    };
    judged.below(distance, bound).at(run.place_of_update(run.schedule.updates_at((t + lag).max(1)).start))
}

/// Lemma 2's constants for a run, or else the verdict that says why there are none.
pub(super) fn lemma_two(run: &Run<'_>, statement: &Statement, form: Form) -> Result<LemmaTwo, Box<Claim>> {
    let inapplicable = |reason: &str| Box::new(Claim::new(statement, form, Verdict::NotApplicable, reason));
    if !run.pushes() {
        return Err(inapplicable(NOT_PUSHED));
    }
    if let Some(reason) = run.unmet(Hypothesis::SCHEDULE) {
        return Err(inapplicable(&reason));
    }
    if run.observed.nodes == 1 {
        return Err(inapplicable(ONE_NODE));
    }
    let (channel, windows) = (run.mixing(), run.mixing().bounds.form(form));
    windows.nb.ok_or_else(|| lemma_one::without_bounds(statement, form, channel))?;
    LemmaTwo::of(channel.schedule, windows).ok_or_else(|| inapplicable("A node keeps no share for itself."))
}

pub(super) fn judge(run: &Measures<'_>, form: Form, lemma: LemmaTwo, contraction: &Contraction) -> Claim {
    let claim = |verdict, message: String| {
        Claim::new(&STATEMENT, form, verdict, message)
            .with("log10_alpha", lemma.log10_alpha)
            .with("log10_vacuous_until", lemma.log10_vacuous_until())
    };
    let bound = |point: &CurvePoint| lemma.log10_bound(point.lag);
    let tightest = |measure: fn(&CurvePoint) -> f64, highest: f64| {
        let spoken_for =
            contraction.points().filter(|(_, point)| (LOG10_NOISE..highest).contains(&bound(point)));
        spoken_for.max_by(|(_, a), (_, b)| {
            (measure(a).log10() - bound(a)).total_cmp(&(measure(b).log10() - bound(b)))
        })
    };
    let placed = |claim: Claim, (t, point): (usize, CurvePoint), observed| {
        let update = run.schedule.updates_at((t + point.lag).max(1)).start;
        claim.below_log10(observed, bound(&point)).at(run.place_of_update(update)).with("t", t)
    };
    // The best φ may be nearer than ours, but no nearer than Dobrushin's coefficient.
    if let Some(worst) =
        tightest(|point| point.dobrushin, 0.0).filter(|(_, point)| point.dobrushin.log10() > bound(point))
    {
        let message = format!(
            "Dobrushin's coefficient is {} at k − t = {}, above αλ^(k−t).",
            number(worst.1.dobrushin),
            worst.1.lag
        );
        return placed(claim(Verdict::Violated, message), worst, worst.1.dobrushin);
    }
    match tightest(|point| point.distance, LOG10_2) {
        Some(worst) if worst.1.distance.log10() <= bound(&worst.1) => {
            let message = format!(
                "The bound falls below 2 at k − t = {}, and the distance stays under it.",
                power_of_ten(lemma.log10_vacuous_until())
            );
            placed(claim(Verdict::Holds, message), worst, worst.1.distance)
        }
        Some(worst) => {
            let message = "The distance from ỹ/n is above the bound, but another φ may do.".to_owned();
            placed(claim(Verdict::Unknown, message), worst, worst.1.distance)
        }
        None => {
            let message = format!(
                "αλ^(k−t) is above the trivial 2 until k − t = {}; the log has {}.",
                power_of_ten(lemma.log10_vacuous_until()),
                count(run.observed.instants, "instant")
            );
            let vacuous = claim(Verdict::Vacuous, message);
            match tightest(|point| point.distance, f64::INFINITY) {
                Some(worst) => placed(vacuous, worst, worst.1.distance),
                None => vacuous,
            }
        }
    }
}

fn figure(run: &Run<'_>, contraction: &Contraction, polynomial: Option<PolynomialBound>) -> Figure {
    let sampled = contraction.curves.iter().any(|curve| curve.sampled_columns);
    let caption = format!(
        "{}, at depth {}.{}",
        if run.pushes() {
            "‖Φ(k,t) − φ(k)1ᵀ‖₁ with φ(k) = ỹ(k+1)/n"
        } else {
            "The transposes of the row-stochastic matrices, with t counted back from the log's end"
        },
        contraction.depth,
        if sampled { " From a sample of the columns, so these are lower bounds." } else { "" }
    );
    let mut figure = Figure::new(
        "contraction",
        "How fast Φ(k,t) nears rank one",
        Axis::linear("k − t (instants)"),
        Axis::log("distance from rank one"),
    )
    .captioned(caption);
    let line = |points: &[CurvePoint], measure: fn(&CurvePoint) -> f64| {
        points.iter().map(|point| (point.lag as f64, measure(point))).collect()
    };
    for curve in &contraction.curves {
        figure.series.push(Series::new(
            format!("from t = {}", curve.t),
            Role::Data,
            line(&curve.points, |point| point.distance),
        ));
    }
    let longest = &contraction.curves[0];
    let label = format!("Dobrushin, from t = {}", longest.t);
    figure.series.push(Series::new(label, Role::Marks, line(&longest.points, |point| point.dobrushin)));
    if contraction.exhaustive {
        let mut worst = Trace::even();
        contraction.worst.iter().for_each(|(_, point)| worst.push(point.lag as f64, point.distance));
        figure.series.push(Series::new("worst over all t", Role::Data, worst.points()));
    }
    let ends = [0, contraction.points().map(|(_, point)| point.lag).max().unwrap_or(0)];
    if let Some(rate) = contraction.lambda_observed.filter(|&rate| rate > 0.0) {
        let points = ends.map(|lag| (lag as f64, LOG10_2 + lag as f64 * rate.log10()));
        figure.series.push(Series::of_log10(
            format!("observed rate {}", asyspa_model::words::rate(rate)),
            Role::Guide,
            points.into(),
        ));
    }
    if let Ok(certificate) = &contraction.certificate {
        let mut steps = Trace::even();
        let last = longest.points.last().map_or(0, |point| point.lag);
        // The bound changes only where a block ends, so both sides of each such place are enough.
        let ends = (0..=(longest.t + last) / certificate.length())
            .map(|block| block * certificate.length() + certificate.margin());
        let lags =
            ends.flat_map(|k| [k - 1, k]).filter_map(|k| k.checked_sub(longest.t)).filter(|&lag| lag < last);
        for lag in [0].into_iter().chain(lags).chain([last]) {
            steps.push(lag as f64, certificate.bound(longest.t + lag, longest.t));
        }
        figure.series.push(Series::new(
            format!("sharp: block certificate, from t = {}", longest.t),
            Role::Bound,
            steps.points(),
        ));
    }
    if let Some(polynomial) = polynomial {
        let points = ends.map(|lag| (lag as f64, polynomial.log10_bound(lag)));
        figure.series.push(Series::of_log10("the polynomial bound", Role::Bound, points.into()));
    }
    if let Ok(lemma) = lemma_two(run, &STATEMENT, Form::Repaired) {
        let points = ends.map(|lag| (lag as f64, lemma.log10_bound(lag)));
        figure.series.push(Series::of_log10("the paper's αλ^(k−t)", Role::Bound, points.into()));
    }
    figure
}
