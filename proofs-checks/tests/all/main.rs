//! One module for each claim. `PROPTEST_CASES` asks for a longer run, and
//! `PROPTEST_RNG_SEED` for other cases.

mod dense;
mod exact;
mod naive;
mod support;

mod activation_window;
mod augmented_system;
mod block_certificate;
mod consensus;
mod contraction;
mod counter_spread;
mod generators;
mod message_window;
mod polynomial_bound;
mod step_sums;
mod weight_floor;

mod method;

mod accuracy_certificate;
mod asyspa_holder_rate;
mod asyspa_rate;
mod exact_convergence;
mod gsm_convergence;
mod gsm_holder_rate;
mod gsm_rate;
