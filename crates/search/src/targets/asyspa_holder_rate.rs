//! Theorem 4(b): runs of AsySPA whose d² falls slowly.

use super::Target;
use crate::bound::Shape;
use crate::instance::evidence_only;
use crate::periodic::Limits;
use crate::trainings::Trainings;

pub(super) const TARGET: Target = Target {
    id: "asyspa-holder-rate",
    shape: Shape::Asymptotic,
    has_sharp_form: false,
    search: |search| search.over(&SPACE),
};

const SPACE: Trainings = Trainings { limits: Limits { nodes: 4, rounds: 400 }, remark: evidence_only };
