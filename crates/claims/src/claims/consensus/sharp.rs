//! The bound on the consensus error that is sharp for a run's own schedule.

use asyspa_augmented::BackwardSweep;
use asyspa_model::words::{count, number};

use super::{Errors, STATEMENT, Sample};
use crate::run::Run;
use crate::{Claim, Form, Verdict};

/// A sweep stops once |P/y − 1/n| has stayed below this for longer than any message waits.
const MIXED: f64 = 1e-13;

/// The sharp bound at one update.
pub(super) struct Sweep {
    pub sample: Sample,
    pub instant: usize,
    pub bound: f64,
}

impl Sweep {
    /// `None` where the weight has underflowed, or z is not known.
    pub fn of(run: &Run<'_>, errors: &Errors, &sample: &Sample) -> Option<Self> {
        let (schedule, weight) = (run.schedule, run.weights[sample.update]);
        let share = 1.0 / run.observed.nodes as f64;
        let instant = schedule.updates()[sample.update].instant();
        let memory = run.observed.b1.unwrap_or(instant).max(run.augmented.depth() + 1);
        let (mut bound, mut unmixed) = (0.0, instant);
        let sweep = BackwardSweep::<f64>::new(schedule, sample.update).filter(|_| weight.is_normal())?;
        for (broadcast, fraction) in sweep {
            let (deviation, sent) = ((fraction / weight - share).abs(), schedule.instant_of(broadcast));
            bound += deviation * errors.inputs[broadcast];
            if deviation > MIXED {
                unmixed = sent;
            } else if unmixed > sent + memory {
                // Each earlier P is a mixture of these, so it is no further from y/n.
                bound += MIXED * errors.inputs[..broadcast].iter().sum::<f64>();
                break;
            }
        }
        (sample.error + sample.rounding + bound).is_finite().then_some(Self { sample, instant, bound })
    }
}

pub(super) fn judge(run: &Run<'_>, sweeps: &[Sweep], paper: &Claim) -> Claim {
    let claim = |verdict, message: String| Claim::new(&STATEMENT, Form::Repaired, verdict, message);
    let load = |sweep: &Sweep| {
        sweep.sample.error / (sweep.bound * (1.0 + 1e-9) + 4.0 * sweep.sample.rounding).max(f64::MIN_POSITIVE)
    };
    let Some((tightest, last)) = sweeps.iter().max_by(|a, b| load(a).total_cmp(&load(b))).zip(sweeps.last())
    else {
        return claim(Verdict::Unknown, "The weights underflow, so z cannot be bounded.".to_owned());
    };
    let figures = |sweep: &Sweep| {
        format!("‖z − x̄‖ is {} and its sharp bound {}", number(sweep.sample.error), number(sweep.bound))
    };
    let judged = if load(tightest) > 1.0 {
        claim(Verdict::Violated, format!("{}.", figures(tightest)))
    } else {
        claim(
            Verdict::Holds,
            format!("At the last of {} swept, {}.", count(sweeps.len(), "update"), figures(last)),
        )
    };
    judged
        .below(tightest.sample.error, tightest.bound)
        .at(run.place_of_update(tightest.sample.update))
        .with("swept_instants", sweeps.iter().map(|sweep| sweep.instant).collect::<Vec<_>>())
        .with("last", serde_json::json!({"observed": last.sample.error, "bound": last.bound}))
        .with("paper_bound", serde_json::json!({"verdict": paper.verdict, "log10_bound": paper.log10_bound}))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_runs::on_ring;

    #[test]
    fn an_error_beyond_the_bound_and_its_rounding_is_violated() {
        let verdict = |error, rounding| {
            let sweep =
                |error| Sweep { sample: Sample { update: 0, error, rounding }, instant: 1, bound: 2.0 };
            let paper = Claim::new(&STATEMENT, Form::Repaired, Verdict::Vacuous, "");
            on_ring(2, |run| judge(run, &[sweep(error), sweep(0.0)], &paper).verdict)
        };
        assert_eq!([verdict(2.0, 0.0), verdict(2.000_001, 0.0)], [Verdict::Holds, Verdict::Violated]);
        assert_eq!([verdict(2.39, 0.1), verdict(2.41, 0.1)], [Verdict::Holds, Verdict::Violated]);
    }
}
