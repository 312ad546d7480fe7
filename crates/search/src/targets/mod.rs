//! One file for each claim's search.

mod activation_window;
mod asyspa_holder_rate;
mod asyspa_rate;
mod augmented_system;
mod consensus;
mod contraction;
mod counter_spread;
mod exact_convergence;
mod gsm_convergence;
mod gsm_holder_rate;
mod gsm_rate;
mod message_window;
mod step_sums;
mod weight_floor;

use crate::bound::Shape;
use crate::search::Search;
use crate::{Report, SearchError};

/// A claim, and where to look for a violation of it.
pub(crate) struct Target {
    pub id: &'static str,
    pub shape: Shape,
    pub has_sharp_form: bool,
    /// `|search| search.over(&space)`.
    pub search: fn(&Search<'_>) -> Result<Report, SearchError>,
}

pub(crate) const ALL: &[Target] = &[
    activation_window::TARGET,
    message_window::TARGET,
    counter_spread::TARGET,
    augmented_system::TARGET,
    contraction::TARGET,
    weight_floor::TARGET,
    consensus::TARGET,
    step_sums::TARGET,
    gsm_convergence::TARGET,
    gsm_rate::TARGET,
    gsm_holder_rate::TARGET,
    exact_convergence::TARGET,
    asyspa_rate::TARGET,
    asyspa_holder_rate::TARGET,
];
