//! Checks a run against the claims of arXiv 1808.04118, and finds what went wrong in it.

mod claim;
mod finding;
mod place;

pub use claim::{Claim, Form, Statement, Verdict};
pub use finding::{Finding, Severity};
pub use place::Place;
