//! Why an analysis has no answer.

use asyspa_log::LogError;
use asyspa_model::words::digits;

/// Why an analysis has no answer. Each message continues a sentence such as "This is unknown: …".
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LinearError {
    /// The log's values cannot be read back.
    #[error(transparent)]
    Log(#[from] LogError),
    /// An equation is not linear.
    #[error(
        "the rule is not linear: it multiplies, divides or compares values that come from x or a gradient"
    )]
    NotLinear,
    /// The rule clips its points or adds a constant to them, and the analysis may not ignore that.
    #[error("the rule is not linear: it clips x or a gradient, or adds a constant to it")]
    Offset,
    /// This variable has no equation, and the log does not show what it stands for.
    #[error("the rule has no equation for {0}, and the log does not show it to be an earlier estimate")]
    Input(String),
    /// The rule needs ρ.
    #[error("the steps are not known: log them, or give --stepsize")]
    NoStepsize,
    /// No gradient reaches an estimate through a step.
    #[error("the run takes no steps along a gradient")]
    NoSteps,
    /// A coefficient is NaN or infinite.
    #[error("on this schedule the rule overflows or divides by 0, as it does once a weight has vanished")]
    NotFinite,
    /// The nodes drift towards different objectives, whose weights differ by so much.
    #[error(
        "the nodes weigh the functions differently{}, as they do in a short run or a graph that is not connected",
        if .0.is_finite() { format!(" (by up to {})", digits(*.0, 2)) } else { String::new() }
    )]
    Disagreement(f64),
    /// The problem has no second derivatives to go by.
    #[error("the problem has no curvature to go by, since it is {0}: give one with --curvature")]
    NoCurvature(&'static str),
    /// The problem is split over another number of nodes.
    #[error("the problem has {problem} nodes, but the run has {run}")]
    WrongProblem {
        /// The problem's nodes.
        problem: usize,
        /// The run's.
        run: usize,
    },
}
