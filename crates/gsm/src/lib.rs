//! The generalized subgradient method of arXiv 1808.04118, and the bounds on its gap.
//!
//! At step k the node s(k) advances its counter by Δr and moves the one shared iterate:
//! x(k+1) = x(k) − (ρ(r + 1) + … + ρ(r + Δr)) ∇f_s(k)(x(k) + ε(k)).
//! A [`MethodPlan`] holds those sequences and runs them on any objective, in `f64` or in exact rationals.
//!
//! ```
//! use asyspa_gsm::{Order, MethodPlan};
//! use asyspa_problems::Quadratic;
//!
//! let objective = Quadratic::new(vec![vec![0.0], vec![4.0]])?;
//! let mut plan = MethodPlan::new("0.5".parse()?, 2, vec![10.0]);
//! plan.order = Order::Full;
//! assert_eq!(plan.walk(&objective, &[2.0], |_| ())?, [2.0]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod balance;
mod error;
mod hypotheses;
mod method;
mod noise;
mod order;
mod order_file;
mod plan;
mod rate_bound;
mod run_file;
mod schedule_bound;
mod survey;

pub use error::GsmError;
pub use hypotheses::{Hypotheses, Hypothesis};
pub use noise::{Noise, Radius};
pub use order::{Increments, Order};
pub use order_file::read_order;
pub use plan::{MethodPlan, Step};
pub use rate_bound::RateBound;
pub use run_file::RunFile;
pub use schedule_bound::{ScheduleBound, Terms};
pub use survey::{Constants, Survey};

/// The earlier name of [`MethodPlan`].
#[deprecated(note = "renamed to `MethodPlan`")]
pub type Plan = MethodPlan;
