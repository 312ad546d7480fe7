//! A case as a file that replays it.

use std::io::Cursor;

use asyspa_claims::Claim;
use asyspa_gsm::RunFile;
use asyspa_log::{EventKind, ReadOptions};
use asyspa_problems::{Objective, Problem};
use serde::Serialize;

use crate::goal::Goal;
use crate::{Case, SearchError};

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
    /// Writes `case` to a file whose name begins with `stem`, reads it back and judges that.
    pub(crate) fn new(
        stem: &str,
        case: &Case,
        goal: &Goal<'_>,
        explanation: String,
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
        let claim = goal.judge(&case)?;
        Ok(Self { explanation, file, contents, case, nodes, updates, claim })
    }
}
