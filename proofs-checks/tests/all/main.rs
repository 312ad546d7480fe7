//! One module for each claim, in the paper's order. `PROPTEST_CASES` asks for a longer run, and
//! `PROPTEST_RNG_SEED` for other cases.

mod support;

mod activation_window;

mod method;

mod asyspa_holder_rate;
mod asyspa_rate;
mod exact_convergence;
mod gsm_convergence;
mod gsm_holder_rate;
mod gsm_rate;
