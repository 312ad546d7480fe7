//! One file for each built-in problem, and the parts that the closed-form ones share.

mod generate;
mod profile;
mod rows;
mod separable;

asyspa_model::register! {
    KIND: crate::Kind;
    abs,
    huber,
    hinge,
    quadratic,
    least_squares,
    power,
    logistic,
    svm,
}

pub use abs::Abs;
pub use hinge::Hinge;
pub use huber::Huber;
pub use least_squares::LeastSquares;
pub use quadratic::Quadratic;
