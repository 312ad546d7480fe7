//! Lemma 2(b): schedules in which a node gives its weight away and gets little back.

use super::Target;
use crate::bound::Shape;
use crate::periodic::Limits;
use crate::schedules::Schedules;

pub(super) const TARGET: Target = Target {
    id: "weight-floor",
    shape: Shape::Lower,
    has_sharp_form: true,
    search: |search| search.over(&SPACE),
};

const SPACE: Schedules = Schedules { limits: Limits { nodes: 4, rounds: 30 }, remark: |_| String::new() };
