//! Theorem 2(b): runs of the method whose d² falls more slowly than k^(−2θα).

use asyspa_claims::{Claim, Form, Verdict};

use super::Target;
use crate::bound::Shape;
use crate::instance::evidence_only;
use crate::method_runs::MethodRuns;

pub(super) const TARGET: Target = Target {
    id: "gsm-holder-rate",
    shape: Shape::Asymptotic,
    has_sharp_form: false,
    search: |search| search.over(&SPACE),
};

const SPACE: MethodRuns = MethodRuns { steps: (300, 1000), remark };

fn remark(claim: &Claim) -> String {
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
