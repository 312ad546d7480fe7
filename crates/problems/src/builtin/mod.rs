//! The problems whose optimum has a closed form, one to a file.

pub(crate) mod abs;
mod generate;
pub(crate) mod hinge;
pub(crate) mod huber;
pub(crate) mod least_squares;
pub(crate) mod power;
mod profile;
pub(crate) mod quadratic;
mod rows;
mod separable;

pub use abs::Abs;
pub use hinge::Hinge;
pub use huber::Huber;
pub use least_squares::LeastSquares;
pub use quadratic::Quadratic;
