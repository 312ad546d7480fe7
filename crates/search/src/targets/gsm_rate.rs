//! Theorem 2(a): short runs of the method whose best gap comes near a bound.

use asyspa_claims::{Claim, Form, Verdict};

use super::Target;
use crate::bound::Shape;
use crate::method_runs::MethodRuns;

pub(super) const TARGET: Target = Target {
    id: "gsm-rate",
    shape: Shape::Upper,
    has_sharp_form: true,
    search: |search| search.over(&SPACE),
};

const SPACE: MethodRuns = MethodRuns { steps: (1, 200), remark };

fn remark(claim: &Claim) -> String {
    if (claim.form, claim.verdict) != (Form::Printed, Verdict::Violated) {
        return String::new();
    }
    "The gap scales as c and the printed bound as c², because the proof's last line drops d²/s(k).".to_owned()
}
