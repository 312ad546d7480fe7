//! Theorem 2(a): short runs of the method whose best gap comes near a bound.

use asyspa_claims::{Claim, Form, Verdict};
use asyspa_model::words::number;

use super::Target;
use crate::method_runs::MethodRuns;
use crate::space::Score;

pub(super) const TARGET: Target = Target { id: "gsm-rate", search: |hunt| hunt.over(&SPACE) };

const SPACE: MethodRuns = MethodRuns { steps: (1, 200), score, moral };

/// The largest best gap over its schedule bound, which only the repaired form carries.
fn schedule_load(claim: &Claim) -> Option<f64> {
    let tightest = claim.details.get("schedule")?.get("tightest")?;
    Some(tightest.get("gap")?.as_f64()? / tightest.get("bound")?.as_f64()?)
}

/// The repaired form fails if either of its bounds does, and the schedule bound is far the tighter.
fn score(claim: &Claim) -> Option<Score> {
    let score = Score::of(claim)?;
    let Some(load) = schedule_load(claim).filter(|_| !score.violated) else { return Some(score) };
    let load = load.log10().clamp(score.log10_load.min(0.0), 0.0);
    let informative = claim.details.get("schedule")?.get("verdict")? == "holds";
    Some(Score { informative: informative || score.informative, log10_load: load, guide: load, ..score })
}

fn moral(claim: &Claim) -> String {
    match (claim.form, claim.verdict, schedule_load(claim)) {
        (Form::Printed, Verdict::Violated, _) => {
            "The gap scales as c and the printed bound as c², because the proof's last line drops d²/s(k)."
                .to_owned()
        }
        (_, _, Some(load)) => format!("The best gap reaches {} of the schedule bound.", number(load)),
        _ => String::new(),
    }
}
