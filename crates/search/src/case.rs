//! A case as the checkers take it.

use asyspa_gsm::RunFile;
use asyspa_log::EventLog;

/// One run to judge a claim on.
#[derive(Debug)]
#[non_exhaustive]
pub enum Case {
    /// A run of push-sum, which `asyspa audit` replays.
    Log(Box<EventLog>),
    /// A run of the generalized subgradient method, which `asyspa gsm` replays.
    Method(Box<RunFile>),
}

impl From<EventLog> for Case {
    fn from(log: EventLog) -> Self {
        Self::Log(Box::new(log))
    }
}

impl From<RunFile> for Case {
    fn from(run: RunFile) -> Self {
        Self::Method(Box::new(run))
    }
}
