//! The constants of Lemmas 1 and 2.

use std::f64::consts::{LN_10, LOG10_2};

use asyspa_log::Schedule;
use asyspa_model::Time;
use serde::Serialize;

use crate::{Form, Observed};

/// Lemma 1's bounds in both forms.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Bounds {
    /// With the paper's floors.
    pub printed: Windows,
    /// With ceilings.
    pub repaired: Windows,
}

/// One form of Lemma 1's bounds. All are `None` when the log gives no positive τ̲.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Windows {
    /// (n − 1)[τ̄/τ̲] + 1.
    pub b1: Option<u64>,
    /// n[τ/τ̲].
    pub b2: Option<u64>,
    /// b₁ + b₂.
    pub b: Option<u64>,
    /// n·b.
    pub nb: Option<u64>,
}

impl Windows {
    /// The bounds for n nodes and the times τ̲, τ̄ and τ, with the ratios taken exactly.
    pub fn new(form: Form, nodes: usize, tau_min: Time, tau_max: Time, tau_delay: Time) -> Self {
        if tau_min <= Time::ZERO {
            return Self::default();
        }
        let ratio = |time: Time| {
            let (time, unit) = (time.nanos().max(0) as u64, tau_min.nanos() as u64);
            if form == Form::Printed { time / unit } else { time.div_ceil(unit) }
        };
        let nodes = nodes as u64;
        let b1 = nodes.saturating_sub(1).saturating_mul(ratio(tau_max)).saturating_add(1);
        let b2 = nodes.saturating_mul(ratio(tau_delay));
        let b = b1.saturating_add(b2);
        Self { b1: Some(b1), b2: Some(b2), b: Some(b), nb: Some(nodes.saturating_mul(b)) }
    }
}

impl Bounds {
    /// There are none unless the clocks put every update after those that it depends on.
    pub(crate) fn of(observed: &Observed, times_are_causal: bool) -> Self {
        let times = observed.tau_min.zip(observed.tau_max).filter(|_| times_are_causal);
        let Some((tau_min, tau_max)) = times else { return Self::default() };
        let windows = |form| {
            Windows::new(form, observed.nodes, tau_min, tau_max, observed.tau_delay.unwrap_or_default())
        };
        Self { printed: windows(Form::Printed), repaired: windows(Form::Repaired) }
    }

    /// The bounds of one form.
    pub fn form(&self, form: Form) -> Windows {
        if form == Form::Printed { self.printed } else { self.repaired }
    }
}

/// Lemma 2's α and λ, in logarithms: on real runs α overflows and λ rounds to 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LemmaTwo {
    /// log₁₀ of n^(nb), with the smallest share standing in for 1/n when the shares are unequal.
    pub log10_growth: f64,
    pub log10_alpha: f64,
    /// log₁₀(−ln λ), which is log₁₀(1 − λ) to many digits on any real run.
    pub log10_decay: f64,
}

impl LemmaTwo {
    /// `None` without bounds, with one node, or when a node keeps nothing for itself.
    pub fn of(schedule: &Schedule, windows: Windows) -> Option<Self> {
        let (nodes, nb) = (schedule.nodes() as f64, windows.nb?);
        let share = smallest_unequal_share(schedule).unwrap_or(1.0 / nodes);
        let log10_growth = -(nb as f64) * share.log10();
        let floor = 10f64.powf(-log10_growth);
        let log10_window_decay =
            if log10_growth > 15.0 { -log10_growth } else { (-(-floor).ln_1p()).log10() };
        (share > 0.0 && share < 1.0).then(|| Self {
            log10_growth,
            log10_alpha: (4.0 * nodes).log10() + log10_growth + floor.ln_1p() / LN_10,
            log10_decay: log10_window_decay - (nb as f64).log10(),
        })
    }

    /// ln λ.
    pub fn ln_lambda(&self) -> f64 {
        -(10f64.powf(self.log10_decay))
    }

    /// log₁₀(αλ^lag).
    pub fn log10_bound(&self, lag: usize) -> f64 {
        self.log10_alpha + lag as f64 * self.ln_lambda() / LN_10
    }

    /// log₁₀ of the lag k − t at which αλ^lag falls to 10^`log10_level`.
    pub fn log10_lag_to(&self, log10_level: f64) -> f64 {
        ((self.log10_alpha - log10_level) * LN_10).log10() - self.log10_decay
    }

    /// log₁₀ of the lag at which the bound falls to the trivial 2.
    pub fn log10_vacuous_until(&self) -> f64 {
        self.log10_lag_to(LOG10_2)
    }
}

/// The smallest share sent or kept, unless every broadcast splits equally.
fn smallest_unequal_share(schedule: &Schedule) -> Option<f64> {
    let (mut smallest, mut unequal) = (1f64, false);
    for broadcast in (0..schedule.broadcasts()).take_while(|_| schedule.has_shares()) {
        let kept: f64 = schedule.kept(broadcast);
        for share in schedule.sent(broadcast).map(|message| schedule.share::<f64>(message)) {
            unequal |= (share - kept).abs() > 1e-4;
            smallest = smallest.min(share).min(kept);
        }
    }
    unequal.then_some(smallest)
}
