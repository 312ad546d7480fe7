//! The paper's numerical experiments, in virtual time.
