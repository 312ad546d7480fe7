//! `asyspa-rate`, Theorem 4(a): each node's best gap after bk instants is O(n^(2nb)/s(k)).
//!
//! The printed bound scales as c², so it fails for small c, and is otherwise astronomically large. The
//! repaired form is the schedule bound for x̄, and the sharp one the accuracy certificate.

use asyspa_gsm::RateBound;
use asyspa_log::LogError;
use asyspa_model::words::{number, power_of_ten};
use asyspa_model::{Figure, Role, Series, Stepsize, Trace};

use super::{Check, Definition, Outcome};
use crate::hypothesis::Hypothesis;
use crate::measure::LemmaTwo;
use crate::rates::{Descent, GapCheck, gap_figure};
use crate::run::Run;
use crate::{Certificate, Claim, Form, Place, Statement, Verdict};

pub(super) const CLAIM: Definition = Definition { statement: STATEMENT, check: Check::Asyspa(check) };

const STATEMENT: Statement = Statement {
    id: "asyspa-rate",
    paper: "Theorem 4(a)",
    aliases: &["theo2"],
    hypotheses: "Assumptions 1(a), 1(c), 2 and 3, ρ(k) = k^(−α) with 0.5 ≤ α ≤ 1, every x_i(0) = 0, and k ≥ 2. \
                 Write c_ε = 8n^(nb+1)·c·b^α/(1 − λ), d = d(0), and s(k) as in gsm-rate. The repaired form holds \
                 for any start and any positive ρ.",
    printed: "The best gap of z_i(1), …, z_i(bk) is at most (4b³c/s(k)) (2(c_ε + 3b²c)/(2α − 1) + 3b²c·d²) for \
              every i. When α = 0.5 it is at most (ln k/√k) (8b³c·c_ε + 12b⁵c²(d² + 2)).",
    repaired: "x̄ = 1ᵀx̃/n follows the generalized subgradient method with r_i = l_i − 1, the stepsize ρ/n and \
               ε = z_i − x̄, so its best gap is at most that run's schedule bound. Sharply, the logged \
               gradients bound the gap at a weighted mean of the z, under any rule.",
    status: "false for small c, as gsm-rate is",
};

/// The reduction asks only that the steps be Algorithm 2's: any error of consensus is its noise.
const REDUCTION: &[Hypothesis] =
    &[Hypothesis::Bounded, Hypothesis::PushSum, Hypothesis::AdaptiveSteps, Hypothesis::Subgradients];

/// A claim with its bound as a curve, or a verdict and the reason why there is no bound.
type Checked = Result<(Claim, Option<Series>), (Verdict, String)>;

fn check(run: &Run<'_>) -> Result<Outcome, LogError> {
    let [(printed, far), (repaired, near)] = [Form::Printed, Form::Repaired].map(|form| {
        check_form(run, form)
            .unwrap_or_else(|(verdict, reason)| (Claim::new(&STATEMENT, form, verdict, reason), None))
    });
    let descent = run.descent().ok().filter(|descent| !descent.checkpoints.is_empty());
    let certificate = run.certificate()?;
    let figures = descent.map(|descent| figure(run, descent, [near, far], certificate.as_ref().ok()));
    let sharp = match certificate {
        Ok(certificate) => judge_certificate(run, certificate),
        Err(refusal) => Claim::new(&STATEMENT, Form::Repaired, refusal.verdict, &refusal.reason),
    };
    let outcome = Outcome { claims: vec![printed, repaired], figures: figures.into_iter().collect() };
    Ok(outcome.sharpened("accuracy certificate", sharp))
}

fn judge_certificate(run: &Run<'_>, certificate: &Certificate) -> Claim {
    let claim = |verdict, message: String| Claim::new(&STATEMENT, Form::Repaired, verdict, message);
    let bound = number(certificate.bound);
    let Some(gap) = certificate.gap else {
        let message =
            format!("The certificate is {bound}. To set the true gap beside it, pass --problem FILE.");
        return Claim { bound: Some(certificate.bound), ..claim(Verdict::Unknown, message) };
    };
    let figures =
        |relation| format!("The gap at the certificate's point is {} {relation} {bound}", number(gap));
    let first_gap = run.descent().ok().and_then(|descent| descent.checkpoints.first()).map(|first| first.gap);
    let judged = match first_gap.filter(|&first| first > 0.0 && first <= certificate.bound) {
        _ if certificate.is_exceeded(run) => claim(Verdict::Violated, format!("{}.", figures(">"))),
        Some(first) => {
            claim(Verdict::Vacuous, format!("{}, but it was {} at the start.", figures("≤"), number(first)))
        }
        None => claim(Verdict::Holds, format!("{}.", figures("≤"))),
    };
    judged
        .below(gap, certificate.bound)
        .at(Place { k: Some(certificate.window.to as u64), ..Place::default() })
}

fn check_form(run: &Run<'_>, form: Form) -> Checked {
    let descent = run.descent().map_err(unknown)?;
    let rho = run.stepsize.ok_or_else(|| unknown(Descent::NO_STEPSIZE))?;
    let (claim, series) =
        if form == Form::Printed { printed(run, descent, rho) } else { repaired(run, descent, rho) }?;
    Ok((allow_for_sampling(claim, run, descent), series))
}

fn unknown(reason: &str) -> (Verdict, String) {
    (Verdict::Unknown, reason.to_owned())
}

fn require(run: &Run<'_>, hypotheses: &[Hypothesis], other: Option<String>) -> Result<(), (Verdict, String)> {
    run.unmet(hypotheses).or(other).map_or(Ok(()), |reason| Err((Verdict::NotApplicable, reason)))
}

/// The minimum over a sample may lie above the true one, so it refutes nothing.
fn allow_for_sampling(mut claim: Claim, run: &Run<'_>, descent: &Descent) -> Claim {
    let Some(evaluated) = descent.sampled else { return claim };
    if claim.verdict == Verdict::Violated {
        claim.verdict = Verdict::Unknown;
    }
    let note = format!(
        "f was evaluated at {evaluated} of the {} updates, so the best gap may be smaller.",
        run.observed.updates
    );
    claim.adding(&note).with("evaluated", evaluated)
}

fn repaired(run: &Run<'_>, descent: &Descent, rho: Stepsize) -> Checked {
    require(run, REDUCTION, rho.is_zero().then(|| "The stepsize is 0, so nothing is minimized.".into()))?;
    let first = descent
        .checkpoints
        .first()
        .ok_or_else(|| unknown("The log does not give x̄: log `x` on each `init`."))?;
    let mut checked = GapCheck::new(first.gap, descent.optimal_value);
    for point in &descent.checkpoints {
        if let Some(terms) = point.terms {
            checked.push(point.update as u64 + 1, point.gap, terms.value(descent.c, descent.d));
        }
    }
    let (Some(claim), Some(tightest)) =
        (checked.claim(&STATEMENT, Form::Repaired, "the schedule bound", "update"), checked.tightest)
    else {
        return Err(unknown(
            "x̄ cannot be followed until every node has updated: log `x` or `grad` on each update.",
        ));
    };
    let gaps: serde_json::Map<_, _> =
        descent.node_gaps.iter().map(|&(node, gap)| (run.name(node).to_owned(), gap.into())).collect();
    let worst = descent.node_gaps.iter().map(|&(_, gap)| gap).fold(0.0, f64::max);
    let claim = claim
        .adding(&format!("That is x̄'s gap; the nodes' own end at {} or less.", number(worst)))
        .at(run.place_of_update(tightest.k as usize - 1))
        .with("c", descent.c)
        .with("d", descent.d)
        .with("gap", checked.last.map(|last| last.gap))
        .with("schedule_bound", checked.last.map(|last| last.bound))
        .with("node_gaps", gaps);
    Ok((claim, checked.series("schedule bound")))
}

fn printed(run: &Run<'_>, descent: &Descent, rho: Stepsize) -> Checked {
    let stepsize = format!("The theorem needs ρ(k) = a/k^α with 0.5 ≤ α ≤ 1, and this run has {rho}.");
    let start = (!descent.starts_at_zero).then(|| "The theorem needs every x_i(0) to be 0.".to_owned());
    require(run, Descent::HYPOTHESES, Some(stepsize).filter(|_| !RateBound::covers(rho)).or(start))?;
    let constants = run.bounds.printed.b.zip(LemmaTwo::of(run.schedule, run.bounds.printed));
    let (b, lemma) =
        constants.ok_or_else(|| unknown("The log does not give Lemma 1's b and Lemma 2's λ."))?;
    let first = descent.checkpoints.first().filter(|_| descent.laggards.len() >= 2);
    let first = first.ok_or_else(|| {
        unknown(&format!("The bound starts at instant 2b = {}: run longer.", b.saturating_mul(2)))
    })?;

    let log10_bound = |k| log10_printed(run.observed.nodes as f64, b as f64, &lemma, descent, rho, k);
    let (mut checked, mut curve) = (GapCheck::new(first.gap, descent.optimal_value), Trace::geometric());
    for (&(_, gap), k) in descent.laggards.iter().zip(1..).skip(1) {
        checked.push(k * b, gap, 10f64.powf(log10_bound(k)));
        curve.push(run.schedule.updates_at((k * b) as usize).end as f64, log10_bound(k));
    }
    let (Some(mut claim), Some(tightest)) =
        (checked.claim(&STATEMENT, Form::Printed, "the bound", "instant"), checked.tightest)
    else {
        return Err(unknown("No instant was checked."));
    };
    if claim.verdict == Verdict::Vacuous {
        let last = power_of_ten(log10_bound(descent.laggards.len() as u64));
        claim.message = format!(
            "The gap starts at {}, and the bound never falls below that: it ends at {last}.",
            number(first.gap)
        );
    }
    let k = tightest.k / b;
    let node = Some(run.name(descent.laggards[k as usize - 1].0).to_owned());
    let claim = claim.below_log10(tightest.gap, log10_bound(k)).at(Place {
        node,
        k: Some(tightest.k),
        ..Place::default()
    });
    Ok((claim, Some(Series::of_log10("Theorem 4(a) as printed, for each z_i", Role::Bound, curve.points()))))
}

/// log₁₀ of the printed bound. A run with ρ = a·k^(−α) on f is the paper's run on a·f.
fn log10_printed(nodes: f64, b: f64, lemma: &LemmaTwo, descent: &Descent, rho: Stepsize, k: u64) -> f64 {
    let (alpha, d) = (rho.alpha(), descent.d);
    // 1 − λ, which −ln λ equals to all digits once λ is near 1.
    let log10_mixing =
        if lemma.log10_decay < -15.0 { lemma.log10_decay } else { (-lemma.ln_lambda().exp_m1()).log10() };
    let log10_noise = (8.0 * nodes * b.powf(alpha)).log10() + lemma.log10_growth - log10_mixing;
    // The bound is a·c²·b³ (on_noise · c_ε/c + rest) / s(k).
    let (on_noise, rest) = if alpha == 0.5 {
        let log = (k as f64).ln();
        (8.0 * log, 12.0 * b * b * (d * d + 2.0) * log)
    } else {
        (8.0 / (2.0 * alpha - 1.0), 12.0 * b * b * (2.0 / (2.0 * alpha - 1.0) + d * d))
    };
    let moderate =
        rho.scale() * b.powi(3) * (on_noise + rest / 10f64.powf(log10_noise)) / RateBound::pace(alpha, k);
    moderate.log10() + log10_noise + 2.0 * descent.c.log10()
}

fn figure(
    run: &Run<'_>,
    descent: &Descent,
    bounds: [Option<Series>; 2],
    certificate: Option<&Certificate>,
) -> Figure {
    let mut gaps = Trace::geometric();
    descent.checkpoints.iter().for_each(|point| gaps.push(point.update as f64 + 1.0, point.gap));
    let gaps = Series::new("best gap of x̄ so far", Role::Data, gaps.points());
    let updates = run.observed.updates;
    let evaluated = descent.sampled.unwrap_or(updates);
    let figure = gap_figure("asyspa-rate", "update", gaps, bounds).captioned(format!(
        "x̄ is the network's mean. f was evaluated at {evaluated} of the {updates} updates."
    ));
    let Some(certificate) = certificate else { return figure };
    let mark =
        |label, value: Option<f64>| Some(Series::new(label, Role::Marks, vec![(updates as f64, value?)]));
    let marks = [
        mark("sharp: accuracy certificate", Some(certificate.bound)),
        mark("gap at the certificate's point", certificate.gap),
    ];
    marks.into_iter().flatten().fold(figure, Figure::with)
}
