//! One module for each claim. `PROPTEST_CASES` asks for a longer run, and
//! `PROPTEST_RNG_SEED` for other cases.

mod exact;
mod naive;
mod support;

mod activation_window;
mod augmented_system;
mod consensus;
mod contraction;
mod counter_spread;
mod generators;
mod message_window;
mod step_sums;
mod weight_floor;

mod method;

mod asyspa_holder_rate;
mod asyspa_rate;
mod exact_convergence;
mod gsm_convergence;
mod gsm_holder_rate;
mod gsm_rate;
