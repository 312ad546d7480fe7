//! What a finished run prints and writes.

use std::io::Write;
use std::path::Path;

use anyhow::ensure;
use asyspa_files::Guard;
use asyspa_model::Figure;
use asyspa_run::{LogFolder, ModelFile, RunSummary};

use super::flags::OutputFlags;
use super::recording::{Recorded, is_folder};
use super::{Report, Setup};
use crate::commands::Status;
use crate::console;

fn is_stdout(path: &Path) -> bool {
    path == "-" || path == "/dev/stdout"
}

impl OutputFlags {
    /// Refuses now what would otherwise fail after the training.
    pub(super) fn check(&self, guard: &Guard) -> anyhow::Result<()> {
        if let Some(log) = &self.log {
            guard.check(log)?;
            let name = log.to_string_lossy().to_lowercase();
            let is_csv = name.ends_with(".csv") || name.ends_with(".csv.gz");
            ensure!(!is_csv, "logs are written as JSON Lines: name the file like run.jsonl");
            let same = |other: &Path| std::path::absolute(other).ok() == std::path::absolute(log).ok();
            ensure!(!self.save.as_deref().is_some_and(same), "--log and --save name the same file");
            ensure!(self.out.is_none() || !is_stdout(log), "--out reads the log back: write it to a file");
        }
        if let Some(save) = &self.save {
            drop(guard.create(save)?);
        }
        ensure!(
            self.out.as_ref().is_none_or(|out| out.is_dir() || !out.exists()),
            "--out must name a folder"
        );
        Ok(())
    }

    /// The folder that `--log` names, if it names one.
    pub fn log_folder(&self, guard: &Guard) -> Option<LogFolder> {
        self.log.as_ref().filter(|path| is_folder(path)).map(|path| LogFolder::new(path, guard))
    }

    /// Prints the summary, saves the model, and audits the run if asked.
    pub fn conclude(
        &self,
        mut summary: RunSummary,
        setup: &Setup,
        recorded: Recorded,
        gap: Option<Figure>,
    ) -> anyhow::Result<Status> {
        let guard = &setup.inputs.guard;
        summary.notes.splice(..0, setup.inputs.notes.iter().cloned());
        self.print(&if self.json {
            serde_json::to_string_pretty(&summary)? + "\n"
        } else {
            summary.to_string()
        })?;
        if let Some(path) = &self.save {
            ModelFile::new(&summary, &setup.problem).write(path, guard)?;
        }
        let Some(out) = &self.out else { return Ok(Status::Clean) };
        let whole_problem = (!setup.is_shard).then_some(&setup.problem);
        let report = Report::write(out, &recorded.read()?, whole_problem, gap, guard)?;
        if !self.json {
            self.print(&format!("\n{}", report.text))?;
        }
        Ok(if report.passed { Status::Clean } else { Status::Found })
    }

    /// On standard error, if standard output carries a file.
    fn print(&self, text: &str) -> std::io::Result<()> {
        if self.log.iter().chain(&self.save).any(|path| is_stdout(path)) {
            return std::io::stderr().write_all(text.as_bytes());
        }
        console::print(text)
    }
}
