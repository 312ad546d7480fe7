//! `asyspa audit --follow` and `--stream`.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::time::Duration;

use anyhow::ensure;
use asyspa_claims::{Options, Severity, StreamEvent, Summary, audit_stream};
use asyspa_log::{LogStream, ReadOptions};
use asyspa_model::Time;
use asyspa_model::words::count;
use asyspa_report::text;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::console;
use crate::signals::interrupt;
use crate::training::duration;

/// The flags that need the whole log.
const WHOLE: [&str; 4] = ["out", "exhaustive", "graph", "CertificateFlags"];

#[derive(clap::Args)]
#[command(next_help_heading = "In one pass, printing each finding once it is certain")]
pub struct OnePassFlags {
    /// Read the files of a running job as they appear and grow, until Ctrl-C
    #[arg(long, conflicts_with = "stream", conflicts_with_all = WHOLE)]
    follow: bool,
    /// Read a finished log or a pipe in memory that does not grow with its length
    #[arg(long, conflicts_with_all = WHOLE)]
    stream: bool,
    /// End after so long without a new line
    #[arg(long, value_name = "SECONDS", value_parser = duration)]
    idle: Option<Time>,
    /// End at the first error
    #[arg(long)]
    fail_fast: bool,
}

impl OnePassFlags {
    pub fn is_asked(&self) -> anyhow::Result<bool> {
        let is_asked = self.follow || self.stream;
        ensure!(
            is_asked || !(self.idle.is_some() || self.fail_fast),
            "--idle and --fail-fast need --follow or --stream"
        );
        Ok(is_asked)
    }

    /// Prints each finding and then the report: with `json`, one object a line.
    pub fn audit(
        &self,
        paths: &[PathBuf],
        read: &ReadOptions,
        options: &Options,
        json: bool,
    ) -> anyhow::Result<Summary> {
        let log = if self.follow { LogStream::follow(paths, read) } else { LogStream::open(paths, read)? };
        let status =
            ProgressBar::no_length().with_style(ProgressStyle::with_template("{elapsed} {wide_msg}")?);
        let (status, interrupt) = (status.with_finish(ProgressFinish::AndClear), interrupt()?);
        let limit = self.idle.map_or(Duration::MAX, |idle| Duration::from_secs_f64(idle.seconds()));
        let (mut findings, mut printed) = (0, Ok(()));
        let audit = audit_stream(log, options, |progress| {
            let is_over = match progress {
                StreamEvent::Found(finding) => {
                    findings += 1;
                    let line = || serde_json::to_string(finding).unwrap_or_default() + "\n";
                    printed = status
                        .suspend(|| console::print(&if json { line() } else { text::finding(finding) }));
                    printed.is_err() || (self.fail_fast && finding.severity == Severity::Error)
                }
                StreamEvent::Read { rows, nodes, updates, idle, .. } => {
                    if !status.is_hidden() {
                        status.set_message(status_line(rows, nodes, updates, findings, idle));
                    }
                    idle > limit
                }
                _ => false,
            };
            if is_over || interrupt.load(Ordering::Relaxed) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        drop(status);
        let audit = printed.map_err(anyhow::Error::from).and(audit.map_err(Into::into))?;
        console::print(&if json {
            serde_json::to_string(&audit)? + "\n"
        } else {
            text::stream_audit(&audit)
        })?;
        Ok(audit.summary)
    }
}

fn status_line(rows: u64, nodes: usize, updates: u64, findings: usize, idle: Duration) -> String {
    if rows == 0 {
        return "waiting for the first lines".to_owned();
    }
    let quiet =
        if idle.as_secs() > 1 { format!(", no new line for {} s", idle.as_secs()) } else { String::new() };
    let [rows, updates] =
        [(rows, "row"), (updates, "update")].map(|(amount, noun)| count(amount as usize, noun));
    format!("{rows}, {updates} on {}, {}{quiet}", count(nodes, "node"), count(findings, "finding"))
}
