//! The flags that say how to read a log.

use std::path::PathBuf;

use asyspa_log::{EventLog, LogError, ReadOptions, Rename, TimeUnit};
use asyspa_rule::Rule;

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Reading the log")]
pub struct LogFormat {
    /// Read a field from a column with another name, such as node=worker (may be repeated)
    #[arg(long = "column", value_name = "FIELD=NAME")]
    columns: Vec<Rename>,
    /// The unit of times written as numbers: s, ms, us or ns [default: s]
    #[arg(long, value_name = "UNIT")]
    time_unit: Option<TimeUnit>,
}

impl LogFormat {
    /// Reads the variables of `rule` under their own names, whatever else those may mean.
    pub fn read_for(self, paths: &[PathBuf], rule: Option<&Rule>) -> Result<EventLog, LogError> {
        asyspa_log::read(paths, &self.options(rule))
    }

    pub fn options(self, rule: Option<&Rule>) -> ReadOptions {
        let mut options = ReadOptions::new(self.columns, self.time_unit);
        options.variables = rule.map(|rule| rule.variables().to_vec()).unwrap_or_default();
        options
    }
}
