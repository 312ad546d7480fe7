//! The findings of one pass over a log, in memory that does not grow with its length.

mod messages;
mod recent;
mod timing;
mod values;

use asyspa_log::{EventLog, Location, LogError};
use asyspa_replay::{Setup, Tally};
use asyspa_stream::{Horizon, Measures, Merge, Row};

use crate::kinds::{root_causes, truncated_log};
use crate::{At, Diagnosis, Kind, TimeLimits};
use messages::Strays;
use recent::Recent;
use timing::Broadcasts;

/// What a pass is told about a run, beyond its [`Setup`].
#[derive(Clone, Debug, Default)]
pub struct Context {
    /// The nodes that are known at the start, in the problem's order.
    pub names: Vec<String>,
    /// The tensors that a logged vector is made of.
    pub tensors: Vec<(String, usize)>,
    /// Whether the user or the log names the rule.
    pub names_rule: bool,
    /// Whether the run is taken for AsySPA.
    pub is_asyspa: bool,
    /// Whether the log is that of a running job, whose files may lag behind each other.
    pub is_live: bool,
    /// What the timing was declared to be.
    pub limits: TimeLimits,
}

/// A pass under way: rows go in, and findings come out once they are certain.
#[derive(Clone)]
pub struct Pass<'a> {
    context: &'a Context,
    merge: Merge<'a>,
    measures: Measures,
    recent: Recent<'a>,
    strays: Strays,
    broadcasts: Broadcasts,
    /// The findings about mismatches that only a preview has reached so far.
    previewed: crate::explained::Explained,
    /// Whether the last preview met a mismatch, and left its cause to the next, which has more to go by.
    is_previewing: bool,
}

impl<'a> Pass<'a> {
    /// A pass that has seen nothing. The precision of `setup` is inferred from the first rows, unless it
    /// is a declared one.
    pub fn new(setup: Setup<'a>, context: &'a Context) -> Self {
        let rule = setup.rule;
        let started =
            if context.names_rule { (0..rule.variables().len()).collect() } else { rule.inputs(None) };
        Self {
            context,
            merge: Merge::new(rule, &context.names, started, context.is_live),
            measures: Measures::new(rule),
            recent: Recent::new(setup),
            strays: Strays::default(),
            broadcasts: Broadcasts::default(),
            previewed: Default::default(),
            is_previewing: false,
        }
    }

    /// Takes the next `rows` of the file with this number.
    pub fn add(&mut self, file: usize, rows: &EventLog) -> Result<(), LogError> {
        self.merge.add(file, rows)?;
        self.advance(Horizon::Open);
        Ok(())
    }

    fn advance(&mut self, horizon: Horizon) {
        self.measures.grow(self.merge.names().len());
        while let Some(merged) = self.merge.next_turn(horizon) {
            self.measures.take(&merged);
            self.strays.take(&merged, self.recent.rule());
            if self.context.is_asyspa {
                self.broadcasts.take(&merged);
            }
            self.recent.push(merged, &mut self.merge, self.context);
        }
    }

    /// Takes the turns that still wait for rows, as if the log stopped here.
    fn drain(&mut self, horizon: Horizon) {
        self.advance(horizon);
        self.recent.begin();
        let last = self.merge.last_recvs();
        self.strays.take(&last, self.recent.rule());
        self.measures.finish(&last);
    }

    /// What is certain from the turns that are complete. It costs next to nothing.
    pub fn findings(&self) -> Vec<Diagnosis> {
        // The cause of a mismatch may account for what else has shown since.
        if self.recent.has_unexplained(&self.recent.explained) { Vec::new() } else { self.collect(None) }
    }

    /// What is certain from all the rows so far. It works on a copy of the pass, so it is for when the
    /// log has no more for now. Call it again soon while [`Self::is_previewing`].
    pub fn preview(&mut self) -> Vec<Diagnosis> {
        let mut copy = self.clone();
        copy.drain(Horizon::Paused);
        if copy.recent.has_unexplained(&self.previewed) {
            self.is_previewing = !self.is_previewing;
            if self.is_previewing {
                return Vec::new();
            }
            copy.recent.explain(&copy.merge, self.context, true);
            self.previewed.clone_from(&copy.recent.explained);
        }
        self.is_previewing = false;
        copy.recent.explained.clone_from(&self.previewed);
        copy.collect(None)
    }

    /// Whether a preview has met a mismatch that the next one will report.
    pub fn is_previewing(&self) -> bool {
        self.is_previewing
    }

    /// How many comparisons fail in all the rows so far.
    pub fn mismatches_so_far(&self) -> u64 {
        let mut copy = self.clone();
        copy.drain(Horizon::Paused);
        copy.tallies().iter().map(|tally| tally.mismatches).sum()
    }

    /// Ends the pass, and gives all its findings. `cuts` are the last lines that were cut off.
    pub fn conclude(&mut self, horizon: Horizon, cuts: &[Location]) -> Vec<Diagnosis> {
        self.drain(horizon);
        self.recent.explain(&self.merge, self.context, true);
        let mut found = self.collect(Some(horizon));
        if let Some(cut) = truncated_log::cut_line(cuts) {
            found.retain(|other| other.kind != Kind::TruncatedLog);
            found.push(cut);
        }
        found
    }

    /// `end` is how the log ended, once it has.
    fn collect(&self, end: Option<Horizon>) -> Vec<Diagnosis> {
        let mut found = self.recent.mismatches();
        found.extend(messages::find(self, end));
        found.extend(timing::find(self, end));
        found.extend(self.recent.values.find(self, end.is_some()));
        root_causes(found, |found| found.time)
    }

    /// The merge of the rows.
    pub fn merge(&self) -> &Merge<'a> {
        &self.merge
    }

    /// What has been measured.
    pub fn measures(&self) -> &Measures {
        &self.measures
    }

    /// The comparisons of each of the rule's variables; none before the replay has begun.
    pub fn tallies(&self) -> &[Tally] {
        self.recent.tallies()
    }

    /// At how many updates each of the rule's variables is logged.
    pub fn logged(&self) -> &[u64] {
        &self.recent.values.logged
    }

    /// The rule, and the precision that was inferred.
    pub fn setup(&self) -> &Setup<'a> {
        &self.recent.setup
    }

    fn name(&self, node: usize) -> &str {
        &self.merge.names()[node]
    }

    fn locate(&self, line: u64) -> String {
        self.merge.location(line).to_string()
    }
}

fn at_row(kind: Kind, row: Row, message: String) -> Diagnosis {
    placed(Diagnosis::new(kind, At::Nowhere, message), row)
}

fn placed(found: Diagnosis, row: Row) -> Diagnosis {
    Diagnosis { at: At::Row { line: row.line, node: row.node }, time: Some(row.time), ..found }
}
