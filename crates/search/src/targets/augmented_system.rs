//! The augmented system: runs of the simulator, whose values the audit recomputes another way.

use super::Target;
use crate::bound::Shape;
use crate::periodic::Limits;
use crate::runs::Runs;

pub(super) const TARGET: Target = Target {
    id: "augmented-system",
    shape: Shape::Identity,
    has_sharp_form: false,
    search: |search| search.over(&SPACE),
};

const SPACE: Runs = Runs {
    limits: Limits { nodes: 6, rounds: 30 },
    remark: "This is an identity, so the tightest case is the one that rounds worst.",
};
