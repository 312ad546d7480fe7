//! The vocabulary that the other `asyspa` crates share: exact time, digraphs, stepsizes, the
//! scalar trait, and figures as data.

mod algorithm;
mod digraph;
mod figure;
mod names;
mod scalar;
mod stepsize;
mod time;
mod trace;
pub mod vector;
pub mod words;

pub use algorithm::AlgorithmName;
pub use digraph::{Digraph, GraphError, Topology};
pub use figure::{Axis, Figure, Role, Scale, Series};
pub use names::natural_order;
pub use scalar::{Rational, Scalar};
pub use stepsize::{Stepsize, StepsizeError};
pub use time::{Time, TimeError};
pub use trace::Trace;
