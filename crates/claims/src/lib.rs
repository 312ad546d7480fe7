//! Checks a run against the claims of arXiv 1808.04118, and finds what went wrong in it.
//!
//! [`audit`] takes an event log and gives an [`Audit`]: what was measured, a [`Claim`] for each form
//! of each of the paper's [`statements`], and a [`Finding`] for each thing that went wrong.
//! [`judge_method`] does the same for a run of the generalized subgradient method.

mod audit;
mod certificate;
mod channel;
mod claim;
mod claims;
mod coverage;
mod error;
mod finding;
mod hypothesis;
mod lookup;
mod measure;
mod moment;
mod options;
mod place;
mod rates;
mod replayer;
mod run;
mod setting;
mod stable_steps;
mod streaming;
mod summary;
#[cfg(test)]
mod test_runs;
mod walk;

pub use audit::{Assumptions, Audit, ChannelRates, FinalState, audit, check};
pub use certificate::{Certificate, FunctionClass, Weighting, Window};
pub use channel::ChannelSchedule;
pub use claim::{Claim, Form, Sharp, Statement, Verdict};
pub use claims::statements;
pub use error::AuditError;
pub use finding::{Finding, Severity};
pub use lookup::find_statements;
pub use measure::{Bounds, Contraction, Curve, CurvePoint, Observed, Windows};
pub use options::{Declared, Options};
pub use place::Place;
pub use rates::{MethodReport, Reduction, judge_method, reduce};
pub use stable_steps::{StabilityOptions, StableSteps, linear_forms, stable_steps};
pub use streaming::{StreamAudit, StreamContraction, StreamEvent, audit_stream};
pub use summary::Summary;
