//! Theorem 3: runs of AsySPA that approach the optimum slowly.

use super::Target;
use crate::bound::Shape;
use crate::instance::evidence_only;
use crate::periodic::Limits;
use crate::trainings::Trainings;

pub(super) const TARGET: Target = Target {
    id: "exact-convergence",
    shape: Shape::Asymptotic,
    has_sharp_form: false,
    search: |search| search.over(&SPACE),
};

const SPACE: Trainings = Trainings { limits: Limits { nodes: 4, rounds: 400 }, remark: evidence_only };
