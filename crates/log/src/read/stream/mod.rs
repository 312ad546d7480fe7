//! Reads a log a block at a time, from files that may still be growing.

mod live;

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use asyspa_files::{FileError, Input};
use asyspa_model::Time;
use live::{Pipe, Reopened};
use rustc_hash::FxHashSet;

use super::assemble::Assembler;
use super::meta::MetaReader;
use super::source::Source;
use super::{ReadOptions, folder};
use crate::event_log::Origin;
use crate::{EventLog, Location, LogError, Meta};

/// About the bytes of all files' blocks together.
const BUFFERED_BYTES: usize = 4 << 20;

/// A log that is read a block of one file at a time, in about the order of time.
pub struct LogStream {
    /// The files and folders to look in for more files; none for a finished log.
    watched: Vec<PathBuf>,
    known: FxHashSet<PathBuf>,
    files: Vec<Tail>,
    shared: Shared,
}

/// What all files add to.
struct Shared {
    options: Arc<ReadOptions>,
    meta: MetaReader,
    has_meta: bool,
    truncated: Vec<Location>,
    notes: Vec<String>,
}

struct Tail {
    name: String,
    /// `None` once it has ended.
    source: Option<Source>,
    /// Its next rows, read ahead.
    next: Option<EventLog>,
    /// The time of its first row, and the nodes that have rows in its first block.
    first: Option<(Time, FxHashSet<String>)>,
}

impl LogStream {
    /// A finished log: files, folders, or `-` for standard input.
    pub fn open(paths: &[PathBuf], options: &ReadOptions) -> Result<Self, LogError> {
        let mut stream = Self::follow(&[], options);
        let paths: Vec<&Path> = paths.iter().map(PathBuf::as_path).collect();
        let files = folder::expand(&paths, options, &mut stream.shared.notes)?;
        stream.shared.options = super::with_declared_variables(&files, options);
        files.iter().try_for_each(|path| stream.add(path, files.len(), false))?;
        Ok(stream)
    }

    /// The log of a running job. The files and folders need not exist yet, and it never ends.
    pub fn follow(paths: &[PathBuf], options: &ReadOptions) -> Self {
        let shared = Shared {
            options: Arc::new(options.clone()),
            meta: MetaReader::default(),
            has_meta: false,
            truncated: Vec::new(),
            notes: Vec::new(),
        };
        Self { watched: paths.to_vec(), known: FxHashSet::default(), files: Vec::new(), shared }
    }

    fn discover(&mut self) -> Result<(), LogError> {
        let mut found = Vec::new();
        for watched in &self.watched {
            let is_folder = watched.is_dir();
            for path in if is_folder { folder::entries(watched)? } else { vec![watched.clone()] } {
                let is_ready = || {
                    let is_pipe =
                        !is_folder && (path == Path::new("-") || (path.exists() && !path.is_file()));
                    is_pipe
                        || (path.is_file()
                            && live::head_of(&path).is_ok_and(|head| live::shows_syntax(&head)))
                };
                if !self.known.contains(&path) && is_ready() {
                    self.known.insert(path.clone());
                    let is_log = !is_folder || folder::is_log(&path, &self.shared.options).unwrap_or(false);
                    found.extend(is_log.then_some(path));
                }
            }
        }
        found.iter().try_for_each(|path| self.add(path, self.known.len(), true))
    }

    fn add(&mut self, path: &Path, files: usize, may_grow: bool) -> Result<(), LogError> {
        let name = if path == Path::new("-") { "<stdin>".to_owned() } else { path.display().to_string() };
        let unreadable = |error| FileError::Read { file: name.clone(), error };
        let bytes = (BUFFERED_BYTES / files).clamp(8 << 10, 256 << 10);
        let input = if Origin::of(path).is_some() {
            let file = Reopened { path: path.to_owned(), offset: 0, may_grow };
            Input::new(&name, BufReader::with_capacity(bytes, file))?
        } else if path == Path::new("-") {
            Input::new(&name, Pipe::new(std::io::stdin()).map_err(unreadable)?)?
        } else {
            Input::new(&name, File::open(path).and_then(Pipe::new).map_err(unreadable)?)?
        };
        let mut source = Source::open(input.with_block_size(bytes), &self.shared.options)??;
        source.learn_variables(&mut self.shared.options)?;
        self.files.push(Tail { name, source: Some(source), next: None, first: None });
        self.files.last_mut().map_or(Ok(()), |tail| tail.read_ahead(&mut self.shared))
    }

    /// The next rows of one file, with that file's number: of a file of the node `wanted` if it has any,
    /// and otherwise the earliest. `None` if no file has more for now.
    pub fn next_rows(&mut self, wanted: Option<&str>) -> Result<Option<(usize, EventLog)>, LogError> {
        if self.files.iter().all(|tail| tail.next.is_none()) {
            self.files.iter_mut().try_for_each(|tail| tail.read_ahead(&mut self.shared))?;
        }
        let ready = || (0..self.files.len()).filter(|&file| self.files[file].next.is_some());
        // Of a node's files, such as those of a log that was rotated, the older comes first.
        let oldest_of = |node: &str| {
            let own = ready().filter_map(|file| Some((self.files[file].first.as_ref()?, file)));
            own.filter(|((_, nodes), _)| nodes.contains(node)).map(|((time, _), file)| (*time, file)).min()
        };
        let earliest = || {
            let heads = ready().filter_map(|file| Some((self.files[file].next.as_ref()?, file)));
            let (rows, file) = heads.min_by_key(|(rows, _)| rows.events()[0].time())?;
            Some(oldest_of(&rows.names()[rows.events()[0].node()]).map_or(file, |(_, oldest)| oldest))
        };
        let Some(file) = wanted.and_then(oldest_of).map(|(_, file)| file).or_else(earliest) else {
            return Ok(None);
        };
        let rows = self.files[file].next.take();
        self.files[file].read_ahead(&mut self.shared)?;
        Ok(rows.map(|rows| (file, rows)))
    }

    /// The rows that each file has ready, which [`Self::next_rows`] is yet to give.
    pub fn heads(&self) -> impl Iterator<Item = &EventLog> {
        self.files.iter().filter_map(|tail| tail.next.as_ref())
    }

    /// Looks for new files, and gives those that had no more rows another try.
    pub fn poll(&mut self) -> Result<(), LogError> {
        self.discover()?;
        self.files.iter_mut().try_for_each(|tail| tail.read_ahead(&mut self.shared))
    }

    /// Whether it is the log of a running job.
    pub fn is_followed(&self) -> bool {
        !self.watched.is_empty()
    }

    /// Whether all rows have been given, and no more can come.
    pub fn has_ended(&self) -> bool {
        self.watched.is_empty() && self.files.iter().all(|tail| tail.source.is_none() && tail.next.is_none())
    }

    /// Whether the latest read of every file came up against its writer.
    pub fn has_caught_up(&self) -> bool {
        let mut open = self.files.iter().filter_map(|tail| tail.source.as_ref()).peekable();
        open.peek().is_some() && open.all(Source::is_starved)
    }

    /// What the `meta` lines so far say; `None` before the first.
    pub fn meta(&self) -> Option<Meta> {
        self.shared.has_meta.then(|| self.shared.meta.clone().finish().0)
    }

    /// The last lines that a crash cut off, and that were left out.
    pub fn truncated(&self) -> &[Location] {
        &self.shared.truncated
    }

    /// What the reader has inferred or skipped, in words for the user.
    pub fn notes(&self) -> Vec<String> {
        let open = self.files.iter().filter_map(|tail| tail.source.as_ref()).flat_map(Source::notes);
        self.shared.notes.iter().cloned().chain(open).chain(self.shared.meta.clone().finish().1).collect()
    }
}

impl Tail {
    /// Reads until there are rows, or the file has no more for now.
    fn read_ahead(&mut self, shared: &mut Shared) -> Result<(), LogError> {
        while let Some(source) = self.source.as_mut().filter(|_| self.next.is_none()) {
            let job = source.next_job(shared.options.clone())?;
            if job.is_last() {
                shared.notes.extend(source.notes());
                self.source = None;
            } else if job.bytes() == 0 {
                break;
            }
            let mut chunk = job.parse();
            for line in std::mem::take(&mut chunk.metas) {
                let at = Location { file: self.name.clone(), line: line.line };
                shared.meta.add(line, &at);
                shared.has_meta = true;
            }
            let rows = Assembler::one_block(self.name.clone(), chunk)?;
            shared.truncated.extend_from_slice(rows.truncated());
            let Some(first) = rows.events().first() else { continue };
            self.first.get_or_insert_with(|| {
                let nodes: FxHashSet<usize> = rows.events().iter().map(|event| event.node()).collect();
                (first.time(), nodes.into_iter().map(|node| rows.names()[node].clone()).collect())
            });
            self.next = Some(rows);
        }
        Ok(())
    }
}
