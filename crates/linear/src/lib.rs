//! What follows from a rule being linear on a fixed schedule.
//!
//! Once the schedule is fixed, so is every share, weight and step, and each value of a run is a
//! linear combination of the starts and the gradients. One pass over the turns records these
//! combinations on a tape, and sweeps over the tape answer three questions:
//!
//! - [`ObjectiveWeights`]: which sum Σ wᵢfᵢ does the run minimize?
//! - [`Stability`]: up to which step does a disturbance die out?
//! - [`Forms`]: what are the coefficients of each point, for a performance estimation problem?

mod curvature;
mod driver;
mod error;
mod forms;
mod norm;
mod probe;
mod stability;
mod tape;
mod trace;
mod tracer;
mod trajectory;

pub use curvature::Curvature;
pub use error::LinearError;
pub use forms::{Forms, GradientCall, LinearForm};
pub use probe::ObjectiveWeights;
pub use stability::Stability;
pub use trajectory::Trajectory;
