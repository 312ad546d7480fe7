//! One module for each claim, in the paper's order. `PROPTEST_CASES` asks for a longer run, and
//! `PROPTEST_RNG_SEED` for other cases.

mod support;

mod activation_window;
