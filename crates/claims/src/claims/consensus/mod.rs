//! Lemma 3: each z_i nears the mean x̄. False as printed, where the mean divides by ñ and not by n.
//! The backward sweep gives a bound that is sharp for the run's own schedule.

mod paper;
mod sharp;

use asyspa_log::{LogError, Values};
use asyspa_model::vector::{distance, norm};
use asyspa_model::{Axis, Figure, Role, Series, Trace};

use super::{Check, Definition, Outcome};
use crate::hypothesis::Hypothesis;
use crate::moment::Moment;
use crate::run::Run;
use crate::{Claim, Form, Statement, Verdict};
use paper::PaperBound;
use sharp::Sweep;

pub(super) const CLAIM: Definition = Definition { statement: STATEMENT, check: Check::Asyspa(check) };

const STATEMENT: Statement = Statement {
    id: "consensus",
    paper: "Lemma 3",
    aliases: &["lemma3"],
    hypotheses: "Those of Lemma 2, with bounded subgradients. The sharp bound holds on any schedule.",
    printed: "|zᵢ(k+1) − x̄(k)| ≤ 8n^(nb) (λ^k ‖x(1)‖₁ + Σₜ λ^(k−t) ‖g(t)‖₁), where x̄ = 1ᵀx̃/(n(b+1)).",
    repaired: "The same with x̄ = 1ᵀx̃/n and the repaired b. Sharply, ‖zᵢ − x̄‖ ≤ Σᵤ |P(u)/y − 1/n| ‖αᵤgᵤ‖ over \
               the starts and earlier updates u, where P(u) is the part of u's mass that node i now reads.",
    status: "false as printed: the mean has the wrong divisor",
};

const SHARP: &str = "backward sweep";
/// How many updates get a backward sweep.
const SWEEPS: usize = 40;
/// The rounding of x̄ and z, over the sum of all inputs. It stays behind when large inputs cancel.
const CANCELLED: f64 = 1e-14;

fn check(run: &Run<'_>) -> Result<Outcome, LogError> {
    if let Some(reason) = run.unmet(&[Hypothesis::PushSum, Hypothesis::Bounded]) {
        return Ok(Outcome::both(&STATEMENT, Verdict::NotApplicable, &reason).sharpened_alike(SHARP));
    }
    let Some(errors) = Errors::of(run)? else {
        let outcome = match run.unmet(&[Hypothesis::Delivered]) {
            Some(reason) => Outcome::both(&STATEMENT, Verdict::NotApplicable, &reason),
            None => Outcome::both(
                &STATEMENT,
                Verdict::Unknown,
                "The log does not give x̄: log x on each init and update.",
            ),
        };
        return Ok(outcome.sharpened_alike(SHARP));
    };
    let sweeps: Vec<Sweep> =
        errors.samples.iter().filter_map(|sample| Sweep::of(run, &errors, sample)).collect();
    let paper = |form: Form| match &errors.paper[form as usize] {
        Ok(bound) => bound.judge(run, form),
        Err(claim) => (**claim).clone(),
    };
    let (printed, repaired) = (paper(Form::Printed), paper(Form::Repaired));
    let sharp = sharp::judge(run, &sweeps, &repaired);
    let repaired = if repaired.verdict == Verdict::Violated { repaired } else { sharp.clone() };
    let outcome = Outcome { claims: vec![printed, repaired], figures: Vec::new() }.sharpened(SHARP, sharp);
    let figure = with_printed_violation(figure(&errors, &sweeps), &errors, &outcome.claims[0]);
    Ok(outcome.with(figure))
}

/// ‖z − x̄‖ at one update, and how much of it may be rounding.
#[derive(Clone, Copy)]
struct Sample {
    update: usize,
    error: f64,
    rounding: f64,
}

/// What one walk over the log gives.
struct Errors {
    /// ‖x(0)‖ or ‖αg‖ for each broadcast.
    inputs: Vec<f64>,
    total: f64,
    /// How far rounding may have moved x̄ so far.
    mean_error: f64,
    samples: Vec<Sample>,
    trace: Trace,
    paper: [Result<PaperBound, Box<Claim>>; 2],
}

impl Errors {
    /// `None` when the log does not give x̄ throughout.
    fn of(run: &Run<'_>) -> Result<Option<Self>, LogError> {
        let (mut inputs, mut values) = (Vec::with_capacity(run.schedule.broadcasts()), Values::default());
        for node in 0..run.observed.nodes {
            let Some(init) = run.schedule.init_event(node).filter(|_| run.log.dimension() > 0) else {
                return Ok(None);
            };
            run.log.values(init, &mut values)?;
            inputs.push(norm(&values.x));
        }
        let paper =
            [Form::Printed, Form::Repaired].map(|form| PaperBound::new(run, form, inputs.iter().sum()));
        let mut errors = Self {
            total: inputs.iter().sum(),
            mean_error: 0.0,
            inputs,
            samples: Vec::new(),
            trace: Trace::geometric(),
            paper,
        };
        let mut wanted = sampled_updates(run.observed.updates).into_iter().peekable();
        let mut complete = run.schedule.strays().is_empty();
        run.walk(|now| {
            complete &= errors.take(run, now, wanted.next_if_eq(&now.update).is_some());
        })?;
        Ok(complete.then_some(errors))
    }

    /// Returns whether the update's push and x̄ are known.
    fn take(&mut self, run: &Run<'_>, now: &Moment, sampled: bool) -> bool {
        // Where the replay takes w from a rounded z, the difference is one more input, and x̄ misses it.
        let differences =
            now.w.entries.iter().zip(&now.expected_z.entries).map(|(w, z)| (w - z * now.y.value).powi(2));
        // `max` turns the NaN of an unknown w into 0.
        let difference = differences.sum::<f64>().sqrt().max(0.0);
        self.mean_error += difference / run.observed.nodes as f64;
        let push = norm(&now.push.entries) + difference;
        self.inputs.push(push);
        let error = distance(&now.z.entries, &now.mean);
        let rounding = rounding_of_z(now, run.weights[now.update]);
        let sample = Sample {
            update: now.update,
            error,
            rounding: rounding + self.mean_error + CANCELLED * self.total,
        };
        self.total += push;
        self.paper.iter_mut().flatten().for_each(|bound| bound.take(now, push, sample));
        self.trace.push(now.instant as f64, error);
        self.samples.extend(sampled.then_some(sample));
        push.is_finite() && now.mean.iter().all(|entry| entry.is_finite())
    }
}

/// How far, in the 2-norm, rounding may put the logged z from the one that exact weights give.
fn rounding_of_z(now: &Moment, exact_weight: f64) -> f64 {
    let drift = (now.y.value / exact_weight - 1.0).abs() + now.y.error / now.y.value;
    (now.z.entries.len() as f64).sqrt() * (now.z.error + now.expected_z.error + drift * now.z.size())
}

/// Updates spaced evenly in their logarithm, from the first to the last.
fn sampled_updates(updates: usize) -> Vec<usize> {
    let at = |sweep: usize| (updates as f64).powf(sweep as f64 / (SWEEPS - 1) as f64).round() as usize - 1;
    let mut sampled: Vec<usize> = (0..SWEEPS).map(at).collect();
    sampled.dedup();
    sampled
}

fn figure(errors: &Errors, sweeps: &[Sweep]) -> Figure {
    let sharp = sweeps.iter().map(|sweep| (sweep.instant as f64, sweep.bound)).collect();
    let bounded = sweeps.iter().map(|sweep| (sweep.instant as f64, sweep.sample.error)).collect();
    let mut figure = Figure::new("consensus", "The consensus error", Axis::log("instant k"), Axis::log("‖z − x̄‖ at each update"))
        .captioned(format!("The sharp bound takes one backward sweep for each update, so it is shown at {} of them. Each square bounds only the triangle below it.", sweeps.len()))
        .with(Series::new("error", Role::Data, errors.trace.points()))
        .with(Series::new("sharp bound", Role::Marks, sharp))
        .with(Series::new("error at the same update", Role::Marks, bounded));
    if let Ok(paper) = &errors.paper[Form::Repaired as usize] {
        let points =
            paper.trace.points().into_iter().map(|(k, decayed)| (k, paper.log10_bound(decayed))).collect();
        figure.series.push(Series::of_log10("the paper's bound, repaired", Role::Bound, points));
    }
    figure
}

/// The printed form measures from another x̄, so its failure would not show otherwise.
fn with_printed_violation(figure: Figure, errors: &Errors, printed: &Claim) -> Figure {
    let instant =
        printed.tightest.as_ref().and_then(|place| place.k).filter(|_| printed.verdict == Verdict::Violated);
    let (Some((instant, error)), Ok(paper)) =
        (instant.zip(printed.observed), &errors.paper[Form::Printed as usize])
    else {
        return figure;
    };
    let bound =
        paper.trace.points().into_iter().map(|(k, decayed)| (k, paper.log10_bound(decayed))).collect();
    figure.with(Series::of_log10("the paper's bound, printed", Role::Bound, bound)).with(Series::new(
        "error from the printed x̄, above it",
        Role::Marks,
        vec![(instant as f64, error)],
    ))
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;
    use crate::test_runs::on_ring;

    pub(super) fn last_moment(run: &Run<'_>) -> Moment {
        let mut last = None;
        run.walk(|now| last = Some(now.clone())).unwrap();
        last.unwrap()
    }

    #[test]
    fn the_sweeps_run_from_the_first_update_to_the_last_at_even_ratios() {
        assert_eq!(sampled_updates(1 << 39), (0..40).map(|power| (1 << power) - 1).collect::<Vec<usize>>());
    }

    #[test]
    fn each_source_of_rounding_adds_to_the_allowance() {
        let mut now = on_ring(1, |run| last_moment(run));
        (now.z.entries, now.z.error, now.expected_z.error) = (vec![-30.0; 4], 0.01, 0.02);
        (now.y.value, now.y.error) = (5.0, 0.005);
        // y is 25% above the exact 4 and known to 0.1%, and four equal entries double the norm.
        assert_relative_eq!(rounding_of_z(&now, 4.0), 2.0 * (0.03 + 7.5 + 0.03), max_relative = 1e-12);
    }

    #[test]
    fn a_rounded_w_is_one_more_input_and_moves_the_mean_by_its_share() {
        on_ring(1, |run| {
            let mut errors = Errors::of(run).unwrap().unwrap();
            let mut now = last_moment(run);
            (now.expected_z.entries, now.y.value, now.push.entries) = (vec![2.0], 4.0, vec![0.5]);
            (now.w.entries, errors.total) = (vec![8.0 + 3.0], 1e13);
            errors.take(run, &now, true);
            assert_eq!((errors.inputs.last(), errors.total), (Some(&3.5), 1e13 + 3.5));
            // A sixth of the difference, and 1e-14 of all inputs.
            let beyond_z = errors.samples.last().unwrap().rounding - rounding_of_z(&now, 1.0);
            assert_relative_eq!(beyond_z, 0.5 + 0.1, max_relative = 1e-9);
        });
    }
}
