//! Objectives, data sets, gradient kernels and reference optima.

mod objective;

pub use objective::Objective;
