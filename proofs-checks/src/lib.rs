//! Property tests of the paper's lemmas and theorems.
