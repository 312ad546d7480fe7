//! The generalized subgradient method and its bounds.
