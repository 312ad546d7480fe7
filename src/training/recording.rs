//! Where a run's events go.

use std::fs::File;
use std::path::{Path, PathBuf};

use anyhow::Context;
use asyspa_files::{Guard, Output};
use asyspa_log::{EventLog, JsonLinesWriter, LogBuilder, ReadOptions, Sink};
use asyspa_run::{LogFolder, Simulation};

use super::flags::OutputFlags;

#[allow(clippy::large_enum_variant, reason = "one value is made, once")]
pub enum Recording {
    Off,
    /// Only for the audit.
    Memory(LogBuilder),
    /// One file, which takes its name once it is whole.
    File(PathBuf, JsonLinesWriter<Output>),
    PerNode(LogFolder, Vec<JsonLinesWriter<File>>),
}

/// A finished recording.
#[allow(clippy::large_enum_variant, reason = "one value is made, once")]
pub enum Recorded {
    Memory(EventLog),
    Files(PathBuf),
}

/// Whether `--log` names a folder: one that exists, or a name that is not a log file's.
pub fn is_folder(path: &Path) -> bool {
    let known = ["jsonl", "ndjson", "json", "gz", "log", "txt"];
    let is_log =
        path.extension().is_some_and(|end| known.iter().any(|known| end.eq_ignore_ascii_case(known)));
    path.is_dir() || !(path.exists() || path == "-" || is_log)
}

impl Recording {
    /// One log for all nodes.
    pub fn whole(flags: &OutputFlags, guard: &Guard) -> anyhow::Result<Self> {
        let Some(path) = &flags.log else {
            return Ok(if flags.out.is_some() {
                Self::Memory(LogBuilder::new("unsaved log"))
            } else {
                Self::Off
            });
        };
        Self::file(if is_folder(path) { path.join("run.jsonl") } else { path.clone() }, guard)
    }

    pub fn file(path: PathBuf, guard: &Guard) -> anyhow::Result<Self> {
        let writer = JsonLinesWriter::new(guard.create(&path)?);
        Ok(Self::File(path, writer))
    }

    /// If `--log` names a folder, a log in it for each of so many `nodes`.
    pub fn per_node(flags: &OutputFlags, nodes: usize, guard: &Guard) -> anyhow::Result<Self> {
        let Some(folder) = flags.log_folder(guard) else { return Self::whole(flags, guard) };
        let writers = folder.create(0..nodes, nodes)?;
        Ok(Self::PerNode(folder, writers))
    }

    pub fn sinks(&mut self) -> Vec<&mut (dyn Sink + Send)> {
        match self {
            Self::Off => Vec::new(),
            Self::Memory(builder) => vec![builder],
            Self::File(_, writer) => vec![writer],
            Self::PerNode(_, writers) => writers.iter_mut().map(|writer| writer as _).collect(),
        }
    }

    pub fn attach<'a>(&'a mut self, simulation: Simulation<'a>) -> Simulation<'a> {
        self.sinks().into_iter().fold(simulation, |simulation, sink| simulation.log(sink))
    }

    pub fn finish(self) -> anyhow::Result<Recorded> {
        Ok(match self {
            Self::Off => Recorded::Memory(EventLog::default()),
            Self::Memory(builder) => Recorded::Memory(builder.finish()),
            Self::File(path, writer) => {
                writer.finish().with_context(|| format!("cannot write {}", path.display()))?.commit()?;
                Recorded::Files(path)
            }
            Self::PerNode(folder, writers) => {
                folder.finish(writers)?;
                Recorded::Files(folder.path().to_owned())
            }
        })
    }
}

impl Recorded {
    pub fn read(self) -> anyhow::Result<EventLog> {
        match self {
            Self::Memory(log) => Ok(log),
            Self::Files(path) => Ok(asyspa_log::read(&[path], &ReadOptions::default())?),
        }
    }
}
