//! Why a search cannot run.

/// Why a search cannot run, or its case cannot be judged.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message shows what its fields mean")]
pub enum SearchError {
    #[error("no search has the id {0:?}: `asyspa claims` lists the claims")]
    UnknownClaim(String),
    #[error("{0}")]
    Invalid(String),
    #[error(transparent)]
    Io(#[from] std::io::Error),
    #[error(transparent)]
    Log(#[from] asyspa_log::LogError),
    #[error(transparent)]
    Audit(#[from] asyspa_claims::AuditError),
    #[error(transparent)]
    Method(#[from] asyspa_gsm::GsmError),
    #[error(transparent)]
    Problem(#[from] asyspa_problems::ProblemError),
    #[error(transparent)]
    Run(#[from] asyspa_run::RunError),
}
