//! The end of Section III: the nodes' sums of steps approach each other. Asymptotic; no
//! counterexample is known.

use asyspa_log::LogError;
use asyspa_model::words::number;
use asyspa_model::{Axis, Figure};

use super::{Check, Definition, Outcome, per_node};
use crate::hypothesis::Hypothesis;
use crate::measure::{Extreme, StepSums, keep_largest};
use crate::run::Run;
use crate::{Claim, Form, Statement, Verdict};

pub(super) const CLAIM: Definition = Definition { statement: STATEMENT, check: Check::Asyspa(check) };

const STATEMENT: Statement = Statement {
    id: "step-sums",
    paper: "Section III",
    aliases: &[],
    hypotheses: "Those of Lemma 1(c), Algorithm 2's steps, and ρ(k) → 0.",
    printed: "The difference between any two nodes' sums of steps tends to 0.",
    repaired: "The same. Node i's sum is ρ(1) + … + ρ(lᵢ − 1), so two sums differ by at most the l-spread \
               times ρ(min l).",
    status: "asymptotic; no counterexample known",
};

/// A trend needs this many updates of each node.
const FEWEST_UPDATES: usize = 8;
/// The relative error of a sum of steps that were computed in `f32`, whatever digits the log shows.
const SINGLE_PRECISION: f64 = 1e-5;

fn check(run: &Run<'_>) -> Result<Outcome, LogError> {
    let Some(sums) = &run.step_sums else {
        return Ok(match run.unmet(&[Hypothesis::PushSum, Hypothesis::Bounded]) {
            Some(reason) => Outcome::both(&STATEMENT, Verdict::NotApplicable, &reason),
            None => Outcome::both(
                &STATEMENT,
                Verdict::Unknown,
                "The log does not give the steps: log step, or x and grad.",
            ),
        });
    };
    let constant = run
        .stepsize
        .is_some_and(|stepsize| stepsize.alpha() == 0.0 && (stepsize.scale() > 0.0 || stepsize.is_zero()));
    let unmet = run
        .unmet(&[Hypothesis::AdaptiveSteps])
        .or_else(|| constant.then(|| "The stepsize stays constant, and does not tend to 0.".to_owned()))
        .or_else(|| run.unmet(Hypothesis::SCHEDULE));
    let outcome = match unmet {
        Some(reason) => Outcome::both(&STATEMENT, Verdict::NotApplicable, &reason),
        None => {
            let gaps = Gaps::of(run);
            Outcome::of(|form| gaps.judge(run, form))
        }
    };
    Ok(outcome.with(figure(run, sums)))
}

/// Each node's sum of steps, as the leaves of a tournament tree for the least and the most.
struct Sums(Vec<(f64, f64)>);

impl Sums {
    fn new(nodes: usize) -> Self {
        Self(vec![(0.0, 0.0); 2 * nodes])
    }

    #[inline]
    fn add(&mut self, node: usize, step: f64) {
        let mut index = self.0.len() / 2 + node;
        self.0[index] = (self.0[index].0 + step, self.0[index].1 + step);
        while index > 1 {
            let (own, other) = (self.0[index], self.0[index ^ 1]);
            index /= 2;
            self.0[index] = (own.0.min(other.0), own.1.max(other.1));
        }
    }

    fn range(&self) -> (f64, f64) {
        self.0[1]
    }
}

/// The gap between the largest and the smallest sum, in the first and in the last quarter of the run.
#[derive(Default)]
struct Gaps {
    widest: [Option<Extreme<f64>>; 2],
    /// The gap over l-spread × ρ(min l) with rounding, the gap and that bound, where the first is largest.
    tightest: Option<Extreme<(f64, f64, f64)>>,
}

impl Gaps {
    fn of(run: &Run<'_>) -> Self {
        let (nodes, instants) = (run.observed.nodes, run.observed.instants);
        let (mut sums, mut counters, mut gaps, mut unscanned) =
            (Sums::new(nodes), vec![1; nodes], Self::default(), 0);
        let rounding: f64 = run.replay.step_errors.iter().sum();
        // A message that the log does not send carries a counter that the schedule does not know.
        let stepsize = run.stepsize.filter(|_| run.schedule.strays().is_empty());
        for instant in 1..=instants {
            let updates = run.schedule.updates_at(instant);
            for update in updates.clone() {
                sums.add(run.node_of(update), run.replay.steps[update]);
                counters[run.node_of(update)] = run.counters.after(update);
            }
            // Every instant counts: a sample could fall on the ends of rounds, where the sums are equal.
            let ((least, most), quarter) = (sums.range(), 4 * (instant - 1) / instants);
            if quarter == 1 || quarter == 2 {
                continue;
            }
            keep_largest(&mut gaps.widest[quarter / 3], most - least, updates.end - 1);
            // Reading the counters once for every n updates keeps the cost linear.
            unscanned += updates.len();
            if let Some(stepsize) = stepsize.filter(|_| unscanned > nodes) {
                unscanned = 0;
                let (lowest, highest) =
                    counters.iter().fold((u64::MAX, 0), |(low, high), &l| (low.min(l), high.max(l)));
                let bound = if stepsize.is_power_law() {
                    (highest - lowest) as f64 * stepsize.at(lowest)
                } else {
                    // Pieces may rise, as in a warm-up.
                    stepsize.sum(lowest, highest - 1)
                };
                let load =
                    (most - least) / (bound + rounding + SINGLE_PRECISION * most).max(f64::MIN_POSITIVE);
                keep_largest(&mut gaps.tightest, (load, most - least, bound), updates.end - 1);
            }
        }
        gaps
    }

    /// The trend, unless the bound that gives the limit is broken.
    fn judge(&self, run: &Run<'_>, form: Form) -> Claim {
        let trend = trend(run, form, self.widest);
        let Some(Extreme { value: (load, gap, bound), at }) = self.tightest else { return trend };
        let broken =
            || format!("Two sums differ by {}, where l-spread × ρ(min l) is {}.", number(gap), number(bound));
        let claim =
            if load > 1.0 { Claim::new(&STATEMENT, form, Verdict::Violated, broken()) } else { trend };
        claim.below(gap, bound).at(run.place_of_update(at))
    }
}

fn trend(run: &Run<'_>, form: Form, gaps: [Option<Extreme<f64>>; 2]) -> Claim {
    let long_enough = run.timing.update_counts.iter().all(|&count| count >= FEWEST_UPDATES);
    let Some((early, late)) = gaps[0].zip(gaps[1]).filter(|_| long_enough) else {
        return Claim::new(
            &STATEMENT,
            form,
            Verdict::Unknown,
            "The run is too short to show a trend: log a longer one.",
        );
    };
    let figures = format!(
        "The widest gap between sums goes from {} in the first quarter to {} in the last",
        number(early.value),
        number(late.value)
    );
    let rounding: f64 = run.replay.step_errors.iter().sum();
    let (verdict, message) = if late.value < 0.9 * early.value || late.value <= rounding {
        (Verdict::Consistent, format!("{figures}."))
    } else {
        (Verdict::Unknown, format!("{figures}: log a longer run to see a trend."))
    };
    let mut claim = Claim::new(&STATEMENT, form, verdict, message)
        .at(run.place_of_update(late.at))
        .with("first_quarter", early.value)
        .with("last_quarter", late.value);
    claim.observed = Some(late.value);
    claim
}

fn figure(run: &Run<'_>, sums: &StepSums) -> Figure {
    let figure = Figure::new(
        "step-sums",
        "Each node's sum of steps",
        Axis::linear("instant k"),
        Axis::linear("Σ α so far"),
    )
    .captioned("The run minimizes the sum of the fᵢ weighted by these, so they must agree.");
    let mut so_far = vec![0.0; run.observed.nodes];
    per_node::curves(run, figure, &sums.totals, |update| {
        let sum = &mut so_far[run.node_of(update)];
        *sum += run.replay.steps[update];
        *sum
    })
}
