//! The augmented system: runs of the simulator, whose values the audit recomputes another way.

use super::Target;
use crate::pattern::Extent;
use crate::runs::Runs;

pub(super) const TARGET: Target = Target { id: "augmented-system", search: |hunt| hunt.over(&SPACE) };

const SPACE: Runs = Runs {
    extent: Extent { nodes: 6, rounds: 30 },
    moral: "This is an identity, so the tightest case is the one that rounds worst.",
};
