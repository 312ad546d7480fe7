//! A case as the checkers take it, and as a file that replays it.

use std::io::Cursor;

use asyspa_claims::{Claim, Options, check, judge_method};
use asyspa_gsm::RunFile;
use asyspa_log::{EventKind, EventLog, ReadOptions};
use asyspa_problems::{Objective, Problem};
use serde::Serialize;

use crate::SearchError;
use crate::space::Aim;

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

impl Case {
    /// The verdict that `asyspa audit` or `asyspa gsm` gives.
    pub(crate) fn judge(&self, aim: Aim) -> Result<Claim, SearchError> {
        let claims = match self {
            Self::Log(log) => check(aim.id, log, &Options::default())?,
            Self::Method(run) => judge_method(&run.method, &Problem::new(&run.problem)?)?.claims,
        };
        let claim = claims.into_iter().find(|claim| claim.id == aim.id && claim.form == aim.form);
        claim.ok_or_else(|| SearchError::UnknownClaim(aim.id.to_owned()))
    }
}

/// A case as a file, with the verdict on what was read back from that file.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Witness {
    /// The name to give the file, to which the claim's place refers.
    pub file: String,
    /// The file.
    #[serde(skip)]
    pub contents: String,
    /// What the file holds.
    #[serde(skip)]
    pub case: Case,
    /// The number n of nodes.
    pub nodes: usize,
    /// The number of updates, or of the method's steps.
    pub updates: u64,
    /// The verdict.
    pub claim: Claim,
    /// What happens in the case, in a few sentences.
    pub explanation: String,
}

impl Witness {
    /// Writes `case`, reads it back and judges that. `explain` gets the verdict.
    pub(crate) fn of(
        case: &Case,
        aim: Aim,
        explain: impl FnOnce(&Claim) -> String,
    ) -> Result<Self, SearchError> {
        Self::named(aim.id, case, aim, explain)
    }

    /// The same for a file whose name begins with `stem`.
    pub(crate) fn named(
        stem: &str,
        case: &Case,
        aim: Aim,
        explain: impl FnOnce(&Claim) -> String,
    ) -> Result<Self, SearchError> {
        let (file, contents, case, nodes, updates) = match case {
            Case::Log(log) => {
                let (file, mut bytes) = (format!("{stem}.jsonl"), Vec::new());
                log.write_json_lines(&mut bytes)?;
                let contents = String::from_utf8_lossy(&bytes).into_owned();
                let log = asyspa_log::read_from(&file, Cursor::new(bytes), &ReadOptions::default())?;
                let updates = log.events().iter().filter(|event| event.kind() == EventKind::Update).count();
                let nodes = log.names().len();
                (file, contents, Case::from(log), nodes, updates as u64)
            }
            Case::Method(run) => {
                let contents = run.to_toml()?;
                let run = RunFile::parse(&contents)?;
                let (nodes, steps) = (Problem::new(&run.problem)?.nodes(), run.method.steps);
                (format!("{stem}.toml"), contents, Case::from(run), nodes, steps)
            }
        };
        let claim = case.judge(aim)?;
        Ok(Self { explanation: explain(&claim), file, contents, case, nodes, updates, claim })
    }
}
