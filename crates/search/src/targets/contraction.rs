//! Lemma 2(a): long schedules of few nodes, the only ones on which αλ^(k−t) falls below 2.

use super::Target;
use crate::pattern::Extent;
use crate::schedules::Schedules;
use crate::space::Score;

pub(super) const TARGET: Target = Target { id: "contraction", search: |hunt| hunt.over(&SPACE) };

const SPACE: Schedules = Schedules {
    extent: Extent { nodes: 3, rounds: 600 },
    score: Score::of,
    moral: |_| "The bound says something only where nb is small and the run is long.".to_owned(),
};
