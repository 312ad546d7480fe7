//! Theorem 2(b): runs of the method whose d² falls more slowly than k^(−2θα).

use asyspa_claims::{Claim, Form, Verdict};

use super::Target;
use crate::method_runs::MethodRuns;
use crate::setting::{evidence_only, slowness};

pub(super) const TARGET: Target = Target { id: "gsm-holder-rate", search: |hunt| hunt.over(&SPACE) };

const SPACE: MethodRuns = MethodRuns { steps: (300, 1000), score: slowness, moral };

fn moral(claim: &Claim) -> String {
    match (claim.form, claim.verdict) {
        (_, Verdict::Violated) => {
            "With θ = ½ and α = 1 the exponent depends on c_h, and is below 1 when c_h is small.".to_owned()
        }
        (Form::Printed, _) => {
            "Only a single quadratic with α = 1 has a closed form that refutes this form.".to_owned()
        }
        (Form::Repaired, _) => evidence_only(claim),
    }
}
