//! One file for each claim's search.

use crate::hunt::Hunt;
use crate::{Report, SearchError};

/// A claim's id, and its search: `|hunt| hunt.over(&space)`.
pub(crate) struct Target {
    pub id: &'static str,
    pub search: fn(&Hunt<'_>) -> Result<Report, SearchError>,
}

asyspa_model::register! {
    TARGET: Target;
    activation_window,
    message_window,
    counter_spread,
    augmented_system,
    contraction,
    weight_floor,
    consensus,
    step_sums,
    gsm_convergence,
    gsm_rate,
    gsm_holder_rate,
    exact_convergence,
    asyspa_rate,
    asyspa_holder_rate,
}
