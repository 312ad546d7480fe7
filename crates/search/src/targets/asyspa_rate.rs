//! Theorem 4(a): short runs of AsySPA whose best gap comes near a bound.

use asyspa_claims::{Claim, Form, Verdict};

use super::Target;
use crate::bound::Shape;
use crate::periodic::Limits;
use crate::trainings::Trainings;

pub(super) const TARGET: Target = Target {
    id: "asyspa-rate",
    shape: Shape::Upper,
    has_sharp_form: true,
    search: |search| search.over(&SPACE),
};

const SPACE: Trainings = Trainings { limits: Limits { nodes: 3, rounds: 24 }, remark };

fn remark(claim: &Claim) -> String {
    if (claim.form, claim.verdict) == (Form::Printed, Verdict::Violated) {
        return "The gap scales as c, and every term of the printed bound as c².".to_owned();
    }
    String::new()
}
