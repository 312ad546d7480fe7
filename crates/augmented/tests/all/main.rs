//! The matrix-free paths against plain dense matrices, in exact arithmetic.

mod matrices;
mod products;
mod pulled;
mod rates;
mod support;
