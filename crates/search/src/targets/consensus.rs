//! Lemma 3: the printed bound needs a long run to decay, and the sharp one is met on short ones.

use asyspa_claims::Form;

use super::Target;
use crate::bound::Shape;
use crate::periodic::Limits;
use crate::runs::Runs;

pub(super) const TARGET: Target = Target {
    id: "consensus",
    shape: Shape::Upper,
    has_sharp_form: true,
    search: |search| search.over(if search.goal.form() == Form::Printed { &PRINTED } else { &REPAIRED }),
};

const PRINTED: Runs = Runs {
    limits: Limits { nodes: 3, rounds: 800 },
    remark: "Each z tends to 1ᵀx̃/n, which is b + 1 times the printed x̄, while the bound tends to 0.",
};

const REPAIRED: Runs = Runs {
    limits: Limits { nodes: 5, rounds: 60 },
    remark: "The sharp bound is met when all its terms have one sign.",
};
