//! What to search against, and for how long.

use std::time::Duration;

use asyspa_claims::Form;

/// What to search against, and for how long.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// The form of the claim.
    pub form: Form,
    /// Search against the claim's sharp bound, whatever the `form`.
    pub sharp: bool,
    /// Search against the bound times this factor in (0, 1], or a lower bound divided by it. A case
    /// that is then found shows the search's power, and no fault of the claim.
    pub tighten: Option<f64>,
    /// The time limit, which is kept to within a second.
    pub limit: Duration,
    /// A search that ends before its limit finds the same case from the same seed.
    pub seed: u64,
}

impl Settings {
    /// A minute against `form`, from seed 0.
    pub fn new(form: Form) -> Self {
        Self { form, sharp: false, tighten: None, limit: Duration::from_secs(60), seed: 0 }
    }
}
