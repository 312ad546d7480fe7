//! One file for each built-in problem, and the parts that the closed-form ones share.

mod abs;
mod generate;
mod hinge;
mod huber;
mod least_squares;
pub(crate) mod logistic;
mod power;
mod profile;
mod quadratic;
mod rows;
mod separable;
pub(crate) mod svm;

pub use abs::Abs;
pub use hinge::Hinge;
pub use huber::Huber;
pub use least_squares::LeastSquares;
pub use quadratic::Quadratic;

pub(crate) const ALL: &[crate::Kind] = &[
    abs::KIND,
    huber::KIND,
    hinge::KIND,
    quadratic::KIND,
    least_squares::KIND,
    power::KIND,
    logistic::KIND,
    svm::KIND,
];
