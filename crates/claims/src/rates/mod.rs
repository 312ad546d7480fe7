//! What the paper's four theorems are checked on: a run of the generalized subgradient method, and
//! a log of AsySPA seen as such a run.

mod descent;
mod evidence;
mod gap_check;
mod reduction;
mod report;
mod sampler;
mod trend;
mod trial;

pub(crate) use descent::{Descent, shared_among};
pub(crate) use evidence::{convergence, excluded, holder_rate, may_be_slow};
pub(crate) use gap_check::{GapCheck, gap_figure};
pub use reduction::{Reduction, reduce};
pub use report::{MethodReport, judge_method};
pub(crate) use trend::{Fit, Trend};
pub(crate) use trial::{Trial, unmet};
