//! Theorem 1: runs of the method that approach the optimum slowly.

use super::Target;
use crate::bound::Shape;
use crate::instance::evidence_only;
use crate::method_runs::MethodRuns;

pub(super) const TARGET: Target = Target {
    id: "gsm-convergence",
    shape: Shape::Asymptotic,
    has_sharp_form: false,
    search: |search| search.over(&SPACE),
};

const SPACE: MethodRuns = MethodRuns { steps: (300, 1000), remark: evidence_only };
