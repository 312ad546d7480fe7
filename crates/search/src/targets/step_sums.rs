//! The sums of steps. No finite run refutes a limit, but one could break the bound that gives it.

use super::Target;
use crate::bound::Shape;
use crate::periodic::Limits;
use crate::runs::Runs;

pub(super) const TARGET: Target = Target {
    id: "step-sums",
    shape: Shape::Upper,
    has_sharp_form: false,
    search: |search| search.over(&SPACE),
};

const SPACE: Runs = Runs {
    limits: Limits { nodes: 5, rounds: 60 },
    remark: "No finite run can refute a limit, so the search is against the bound l-spread × ρ(min l) that gives it.",
};
