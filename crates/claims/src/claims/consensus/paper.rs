//! Lemma 3's own bound, checked at every update.

use asyspa_model::Trace;
use asyspa_model::words::{number, power_of_ten};

use super::{STATEMENT, Sample};
use crate::claims::contraction::lemma_two;
use crate::measure::{Extreme, LemmaTwo, keep_largest};
use crate::moment::Moment;
use crate::run::Run;
use crate::{Claim, Form, Verdict};

/// The paper's bound in one form, kept running.
pub(super) struct PaperBound {
    lemma: LemmaTwo,
    lambda: f64,
    /// 8n^(nb), which may be infinite.
    factor: f64,
    /// What x̄ = 1ᵀx̃/n is multiplied by to give this form's mean.
    mean_factor: f64,
    instant: usize,
    /// λ^k ‖x(1)‖₁ + Σ λ^(k−t) ‖g(t)‖₁, and the same with λ = 1.
    decayed: f64,
    total: f64,
    beats_trivial: bool,
    /// The error beyond rounding over `decayed`, the error, and `decayed`, where the first is largest.
    tightest: Option<Extreme<(f64, f64, f64)>>,
    pub trace: Trace,
}

impl PaperBound {
    pub fn new(run: &Run<'_>, form: Form, start: f64) -> Result<Self, Box<Claim>> {
        let lemma = lemma_two(run, &STATEMENT, form)?;
        let depth = run.bounds.printed.b.filter(|_| form == Form::Printed).unwrap_or(0);
        Ok(Self {
            lemma,
            lambda: lemma.ln_lambda().exp(),
            factor: 8.0 * 10f64.powf(lemma.log10_growth),
            mean_factor: 1.0 / (depth as f64 + 1.0),
            instant: 0,
            decayed: start,
            total: start,
            beats_trivial: false,
            tightest: None,
            trace: Trace::geometric(),
        })
    }

    #[inline]
    pub fn take(&mut self, now: &Moment, push: f64, sample: Sample) {
        if std::mem::replace(&mut self.instant, now.instant) != now.instant {
            self.decayed *= self.lambda;
        }
        self.decayed += push;
        self.total += push;
        // No mixing at all would still keep z within the sum of all inputs over y.
        self.beats_trivial |= self.factor * self.decayed < self.total / now.y.value.min(1.0);
        let squares =
            now.z.entries.iter().zip(&now.mean).map(|(z, mean)| (z - self.mean_factor * mean).powi(2));
        let error = squares.sum::<f64>().sqrt();
        let ratio = (error - sample.rounding).max(0.0) / self.decayed.max(f64::MIN_POSITIVE);
        if error.is_finite() {
            keep_largest(&mut self.tightest, (ratio, error, self.decayed), now.update);
        }
        self.trace.push(now.instant as f64, self.decayed);
    }

    pub fn log10_bound(&self, decayed: f64) -> f64 {
        8f64.log10() + self.lemma.log10_growth + decayed.log10()
    }

    pub fn judge(&self, run: &Run<'_>, form: Form) -> Claim {
        let Some(Extreme { value: (ratio, error, decayed), at }) = self.tightest else {
            return Claim::new(
                &STATEMENT,
                form,
                Verdict::Unknown,
                "The log does not give z: log it on each update.",
            );
        };
        let figures = format!(
            "‖z − x̄‖ is {} where the bound is {}",
            number(error),
            power_of_ten(self.log10_bound(decayed))
        );
        let (verdict, message) = if ratio > self.factor {
            (Verdict::Violated, format!("{figures}."))
        } else if self.beats_trivial {
            (Verdict::Holds, format!("{figures}."))
        } else {
            (Verdict::Vacuous, format!("{figures}, more than a run that never mixed could reach."))
        };
        Claim::new(&STATEMENT, form, verdict, message)
            .below_log10(error, self.log10_bound(decayed))
            .at(run.place_of_update(at))
    }
}

#[cfg(test)]
mod tests {
    use super::super::tests::last_moment;
    use super::*;
    use crate::test_runs::on_ring;

    /// The verdict and the bound after five updates in each instant, all with this weight.
    fn after(instants: usize, weight: f64) -> (Verdict, f64) {
        on_ring(2, |run| {
            run.whole.bounds.repaired.nb = Some(1);
            let (mut bound, mut now) = (PaperBound::new(run, Form::Repaired, 7.0).unwrap(), last_moment(run));
            now.y.value = weight;
            for update in 0..5 * instants {
                now.instant = 1 + update / 5;
                now.mean.clone_from(&now.z.entries);
                bound.take(&now, 0.0, Sample { update: 0, error: 0.0, rounding: 0.0 });
            }
            (bound.judge(run, Form::Repaired).verdict, 10f64.powf(bound.log10_bound(bound.decayed)))
        })
    }

    #[test]
    fn the_bound_decays_once_an_instant_and_speaks_below_the_inputs_over_y() {
        // With nb = 1 it is 48·(5/6)^k times the start.
        approx::assert_relative_eq!(after(3, 1.0).1, 7.0 * 48.0 * (5f64 / 6.0).powi(3), max_relative = 1e-12);
        assert_eq!([after(21, 2.0).0, after(22, 2.0).0], [Verdict::Vacuous, Verdict::Holds]);
        assert_eq!([after(17, 0.5).0, after(18, 0.5).0], [Verdict::Vacuous, Verdict::Holds]);
    }
}
