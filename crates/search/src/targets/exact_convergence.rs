//! Theorem 3: runs of AsySPA that approach the optimum slowly.

use super::Target;
use crate::pattern::Extent;
use crate::setting::{evidence_only, slowness};
use crate::trainings::Trainings;

pub(super) const TARGET: Target = Target { id: "exact-convergence", search: |hunt| hunt.over(&SPACE) };

const SPACE: Trainings =
    Trainings { extent: Extent { nodes: 4, rounds: 400 }, score: slowness, moral: evidence_only };
