//! Reads logs in JSON Lines and CSV.
//!
//! Files are cut into blocks of whole rows. While one batch of blocks is parsed, the batch before
//! it is joined to the log and the batch after it is read. Where blocks end does
//! not depend on the threads, so neither does the log or its first error.

mod assemble;
mod cells;
mod chunk;
mod csv;
mod fields;
mod folder;
mod json;
mod lines;
mod meaning;
mod meta;
mod options;
mod plain;
mod prefix;
mod record;
mod source;
mod stream;
mod time;

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use assemble::Assembler;
use asyspa_files::{FileError, Input};
use chunk::Chunk;
pub use options::{OptionError, ReadOptions, Rename, TimeUnit};
use rayon::prelude::*;
use source::{Job, Source};
pub use stream::LogStream;

use crate::event_log::Origin;
use crate::{EventLog, LogError};

/// Reads one log from files, folders of files, or `-` for standard input.
///
/// A file is JSON or a table, gzipped or not, whatever its name. In a folder, what is not a log is
/// skipped with a note. A log with no events is an error.
pub fn read(paths: &[impl AsRef<Path>], options: &ReadOptions) -> Result<EventLog, LogError> {
    let paths: Vec<&Path> = paths.iter().map(AsRef::as_ref).collect();
    let mut assembler = Assembler::default();
    let files = folder::expand(&paths, options, &mut assembler.log.notes)?;
    assembler.unread_bytes =
        files.iter().filter_map(|path| Origin::of(path)).map(|origin| origin.bytes).sum();
    let inputs = files.iter().map(|path| Ok((Input::open(path)?, Origin::of(path))));
    let options = &read_inputs(inputs, with_declared_variables(&files, options), &mut assembler)?;
    assembler.log.files = files;
    let name = match (&paths[..], &assembler.log.parts[..]) {
        (_, [only]) => only.name.clone(),
        ([only], _) => only.display().to_string(),
        _ => format!("the {} files", assembler.log.files.len()),
    };
    assembler.finish(name, options)
}

/// Reads a log from `source`, which messages and locations call `name`.
///
/// ```
/// let table = "time,node,event,peer\n0.5,a,send,b\n0.75,b,recv,a\n1,b,update,\n";
/// let log = asyspa_log::read_from("run.csv", table.as_bytes(), &Default::default())?;
/// assert_eq!(log.names(), ["a", "b"]);
/// assert_eq!(log.location(2).to_string(), "run.csv:4");
/// # Ok::<(), asyspa_log::LogError>(())
/// ```
pub fn read_from(
    name: &str,
    source: impl Read + Send + 'static,
    options: &ReadOptions,
) -> Result<EventLog, LogError> {
    let mut assembler = Assembler::default();
    let inputs = std::iter::once(Input::new(name, source).map(|input| (input, None)));
    let options = read_inputs(inputs, Arc::new(options.clone()), &mut assembler)?;
    assembler.finish(name.to_owned(), &options)
}

/// `options` with the variables of a rule that any of `files` spells out, since only one process may
/// have written it. A file that cannot be read is reported when its turn comes.
fn with_declared_variables(files: &[PathBuf], options: &ReadOptions) -> Arc<ReadOptions> {
    let mut options = Arc::new(options.clone());
    for path in files.iter().filter(|path| files.len() > 1 && Origin::of(path).is_some()) {
        if options.variables.is_empty()
            && let Ok(Ok(Ok(mut source))) = Input::open(path).map(|input| Source::open(input, &options))
        {
            let _ = source.learn_variables(&mut options);
        }
    }
    options
}

/// What reading meets, in order. A block is a [`Job`] before it is parsed and a [`Chunk`] after.
enum Step<B> {
    Start(String, Option<Origin>),
    Block(B),
    End(Vec<String>),
    Failed(LogError),
}

impl Step<Job> {
    fn parse(self) -> Step<Box<Chunk>> {
        match self {
            Self::Start(name, origin) => Step::Start(name, origin),
            Self::Block(job) => Step::Block(Box::new(job.parse())),
            Self::End(notes) => Step::End(notes),
            Self::Failed(error) => Step::Failed(error),
        }
    }
}

type Opened = Result<(Input, Option<Origin>), FileError>;

/// Returns the options, with any variables that a meta line added.
fn read_inputs(
    inputs: impl Iterator<Item = Opened> + Send,
    options: Arc<ReadOptions>,
    assembler: &mut Assembler,
) -> Result<Arc<ReadOptions>, LogError> {
    let mut feed = Feed { inputs: Some(inputs), current: None, options };
    let (mut unparsed, mut parsed) = (feed.batch(), Vec::new());
    while !unparsed.is_empty() || !parsed.is_empty() {
        let parse = || unparsed.into_par_iter().with_max_len(1).map(Step::parse).collect();
        let (next, (joined, chunks)) =
            rayon::join(|| feed.batch(), || rayon::join(|| join(parsed, assembler), parse));
        joined?;
        (unparsed, parsed) = (next, chunks);
    }
    Ok(feed.options)
}

fn join(steps: Vec<Step<Box<Chunk>>>, assembler: &mut Assembler) -> Result<(), LogError> {
    for step in steps {
        match step {
            Step::Start(name, origin) => assembler.start_file(name, origin),
            Step::Block(chunk) => assembler.add(*chunk)?,
            Step::End(notes) => assembler.end_file(notes),
            Step::Failed(error) => return Err(error),
        }
    }
    Ok(())
}

/// The blocks of all files, one after another.
struct Feed<I> {
    /// `None` once something has failed.
    inputs: Option<I>,
    current: Option<Source>,
    options: Arc<ReadOptions>,
}

impl<I: Iterator<Item = Opened>> Feed<I> {
    /// Enough blocks to keep the threads busy; none at the end.
    fn batch(&mut self) -> Vec<Step<Job>> {
        let wanted = rayon::current_num_threads().clamp(2, 8) << 20;
        let (mut steps, mut bytes) = (Vec::new(), 0);
        while bytes < wanted {
            match self.advance(&mut steps) {
                Ok(Some(read)) => bytes += read,
                Ok(None) => break,
                Err(error) => {
                    steps.push(Step::Failed(error));
                    (self.inputs, self.current) = (None, None);
                }
            }
        }
        steps
    }

    /// Adds the next block to `steps` and returns its size, or `None` at the end.
    fn advance(&mut self, steps: &mut Vec<Step<Job>>) -> Result<Option<usize>, LogError> {
        let mut source = match self.current.take() {
            Some(source) => source,
            None => {
                let Some((input, origin)) = self.inputs.as_mut().and_then(Iterator::next).transpose()? else {
                    return Ok(None);
                };
                let name = input.name().to_owned();
                let mut source = Source::open(input, &self.options)??;
                source.learn_variables(&mut self.options)?;
                steps.push(Step::Start(name, origin.filter(|_| source.has_a_line_for_each_event())));
                source
            }
        };
        let job = source.next_job(self.options.clone())?;
        let (bytes, last) = (job.bytes(), job.is_last());
        steps.push(Step::Block(job));
        if last {
            steps.push(Step::End(source.notes()))
        } else {
            self.current = Some(source)
        }
        Ok(Some(bytes))
    }
}
