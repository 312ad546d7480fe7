//! Lemma 3: the printed bound needs a long run to decay, and the sharp one is met on short ones.

use asyspa_claims::Form;

use super::Target;
use crate::pattern::Extent;
use crate::runs::Runs;

pub(super) const TARGET: Target = Target {
    id: "consensus",
    search: |hunt| hunt.over(if hunt.aim.form == Form::Printed { &PRINTED } else { &REPAIRED }),
};

const PRINTED: Runs = Runs {
    extent: Extent { nodes: 3, rounds: 800 },
    moral: "Each z tends to 1ᵀx̃/n, which is b + 1 times the printed x̄, while the bound tends to 0.",
};

const REPAIRED: Runs = Runs {
    extent: Extent { nodes: 5, rounds: 60 },
    moral: "The sharp bound is met when all its terms have one sign.",
};
