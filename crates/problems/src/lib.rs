//! Objectives, data sets, gradient kernels and reference optima.
//!
//! An algorithm needs only an [`Objective`]. A [`Problem`] is an objective together with what the
//! theory asks about it, and a [`ProblemSpec`] describes a built-in one in a log or a file.
//!
//! ```
//! use asyspa_problems::{Problem, ProblemSpec};
//!
//! let spec = ProblemSpec::parse(r#"{"kind": "quadratic", "centers": [[0.0], [4.0]]}"#)?;
//! let problem = Problem::new(&spec)?;
//! assert_eq!(problem.optimum().unwrap().point, [2.0]);
//! assert_eq!(problem.gap(&[3.0]), Some(1.0));
//! # Ok::<(), asyspa_problems::ProblemError>(())
//! ```

mod analysis;
mod custom;
mod data;
mod error;
mod kernel;
mod kinds;
mod learning;
mod objective;
mod problem;
mod random;
mod registry;
mod spec;

pub use analysis::{Holder, Optimum};
pub use error::ProblemError;
pub use kinds::{Abs, Hinge, Huber, LeastSquares, Quadratic};
pub use objective::Objective;
pub use problem::{BuildOptions, Problem};
pub use registry::{Kind, kinds};
pub use spec::ProblemSpec;
