//! Lemma 2(a): long schedules of few nodes, the only ones on which αλ^(k−t) falls below 2.

use super::Target;
use crate::bound::Shape;
use crate::periodic::Limits;
use crate::schedules::Schedules;

pub(super) const TARGET: Target = Target {
    id: "contraction",
    shape: Shape::Upper,
    has_sharp_form: true,
    search: |search| search.over(if search.goal.is_sharp() { &SHARP } else { &SPACE }),
};

const SPACE: Schedules = Schedules {
    limits: Limits { nodes: 3, rounds: 600 },
    remark: |_| "The bound says something only where nb is small and the run is long.".to_owned(),
};

/// The block certificate says something on short schedules too.
const SHARP: Schedules = Schedules { limits: Limits { nodes: 4, rounds: 80 }, remark: |_| String::new() };
