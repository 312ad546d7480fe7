//! The sums of steps. No finite run refutes a limit, but one could break the bound that gives it.

use super::Target;
use crate::pattern::Extent;
use crate::runs::Runs;

pub(super) const TARGET: Target = Target { id: "step-sums", search: |hunt| hunt.over(&SPACE) };

const SPACE: Runs = Runs {
    extent: Extent { nodes: 5, rounds: 60 },
    moral: "No finite run can refute a limit, so the search is against the bound l-spread × ρ(min l) that gives it.",
};
