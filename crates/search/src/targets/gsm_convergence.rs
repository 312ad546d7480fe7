//! Theorem 1: runs of the method that approach the optimum slowly.

use super::Target;
use crate::method_runs::MethodRuns;
use crate::setting::{evidence_only, slowness};

pub(super) const TARGET: Target = Target { id: "gsm-convergence", search: |hunt| hunt.over(&SPACE) };

const SPACE: MethodRuns = MethodRuns { steps: (300, 1000), score: slowness, moral: evidence_only };
