//! Theorem 4(a): short runs of AsySPA whose best gap comes near a bound.

use asyspa_claims::{Claim, Form, Verdict};
use asyspa_model::words::number;

use super::Target;
use crate::pattern::Extent;
use crate::space::Score;
use crate::trainings::Trainings;

pub(super) const TARGET: Target = Target { id: "asyspa-rate", search: |hunt| hunt.over(&SPACE) };

const SPACE: Trainings = Trainings { extent: Extent { nodes: 3, rounds: 24 }, score: Score::of, moral };

fn moral(claim: &Claim) -> String {
    if (claim.form, claim.verdict) == (Form::Printed, Verdict::Violated) {
        return "The gap scales as c, and every term of the printed bound as c².".to_owned();
    }
    let load = claim.observed.zip(claim.bound).map(|(gap, bound)| number(gap / bound));
    load.map(|load| format!("The best gap reaches {load} of the bound.")).unwrap_or_default()
}
