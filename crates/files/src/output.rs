//! Outputs that appear whole or not at all, and never over an input.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;
use same_file::Handle;

use crate::FileError;
use crate::unfinished::Unfinished;

/// The longest chain of links that is followed, as on Linux.
const MOST_LINKS: usize = 40;

/// Creates outputs, and refuses those that are one of a command's inputs under any name.
///
/// ```
/// # let folder = tempfile::tempdir().unwrap();
/// # let (input, output) = (folder.path().join("run.csv"), folder.path().join("report.txt"));
/// # std::fs::write(&input, "").unwrap();
/// let guard = asyspa_files::Guard::new([&input]);
/// guard.write(&output, "all is well").unwrap();
/// assert!(guard.write(&input, "oops").is_err());
/// ```
#[derive(Clone, Debug, Default)]
pub struct Guard {
    inputs: Vec<PathBuf>,
}

impl Guard {
    /// A guard over these files. `-` stands for whatever standard input is redirected from.
    pub fn new(inputs: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        Self { inputs: inputs.into_iter().map(|path| path.as_ref().to_owned()).collect() }
    }

    /// Guards one more file.
    pub fn protect(&mut self, input: impl AsRef<Path>) {
        self.inputs.push(input.as_ref().to_owned());
    }

    /// Fails if `path` is an input. Worth calling before long work; [`Self::create`] does too.
    pub fn check(&self, path: impl AsRef<Path>) -> Result<(), FileError> {
        let path = path.as_ref();
        // Only regular files are opened to be compared: opening a pipe could block.
        let regular = |path: &Path| path.is_file().then(|| Handle::from_path(path).ok()).flatten();
        let Some(output) = regular(path) else { return Ok(()) };
        let open =
            |input: &PathBuf| if input == Path::new("-") { Handle::stdin().ok() } else { regular(input) };
        if self.inputs.iter().filter_map(open).any(|input| input == output) {
            return Err(FileError::WouldOverwrite { file: path.display().to_string() });
        }
        Ok(())
    }

    /// Starts the file `path`, and the folders above it. It is gzipped if its name ends in `.gz`.
    /// Standard output (`-`), devices and pipes are written directly.
    pub fn create(&self, path: impl AsRef<Path>) -> Result<Output, FileError> {
        let path = path.as_ref();
        let name = path.display().to_string();
        let failed = |error| FileError::Write { file: name.clone(), error };
        // The folders come first, since `new/../input` names an input only once `new` exists.
        path.parent().map_or(Ok(()), fs::create_dir_all).map_err(failed)?;
        self.check(path)?;
        let (file, rename) = open(path).map_err(failed)?;
        let stream = match path.extension() {
            Some(end) if end.eq_ignore_ascii_case("gz") => {
                Stream::Gzip(GzEncoder::new(file, Compression::fast()))
            }
            _ => Stream::Plain(file),
        };
        Ok(Output { writer: BufWriter::with_capacity(64 << 10, stream), staged: Staged { name, rename } })
    }

    /// Writes `contents` beside `path`, to be put in place later. Staging all the files of a
    /// report before committing any leaves no half of a report when a write fails.
    pub fn stage(&self, path: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> Result<Staged, FileError> {
        let mut output = self.create(path)?;
        output.write_all(contents.as_ref()).map_err(|error| output.error(error))?;
        output.close()
    }

    /// Writes the whole file `path` at once.
    pub fn write(&self, path: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> Result<(), FileError> {
        self.stage(path, contents)?.commit()
    }
}

trait Destination: Write + Send {
    fn close(mut self: Box<Self>) -> io::Result<()> {
        self.flush()
    }
}

impl Destination for io::Stdout {}

impl Destination for File {
    /// A crash just after the rename could otherwise leave an empty file in place of the old one.
    fn close(self: Box<Self>) -> io::Result<()> {
        match self.sync_all() {
            // Pipes, devices and some file systems have nothing to sync.
            Err(error) if matches!(error.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported) => Ok(()),
            synced => synced,
        }
    }
}

type Target = Box<dyn Destination>;

/// Where to write, and for a regular file its temporary name.
fn open(path: &Path) -> io::Result<(Target, Option<Unfinished>)> {
    if path == Path::new("-") || path == Path::new("/dev/stdout") {
        return Ok((Box::new(io::stdout()), None));
    }
    let existing = fs::metadata(path).ok();
    let descriptor = ["/dev/stderr", "/dev/fd", "/proc"].iter().any(|start| path.starts_with(start));
    if descriptor || existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        return Ok((Box::new(File::options().append(true).open(path)?), None));
    }
    let (file, unfinished) = Unfinished::create(behind_links(path)?)?;
    if let Some(existing) = existing {
        if existing.permissions().readonly() {
            return Err(io::Error::new(ErrorKind::PermissionDenied, "the file is read-only"));
        }
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            // Only root may give a file away. Others can still keep its group, if they are in it.
            let group = Some(existing.gid());
            let _ = fchown(&file, Some(existing.uid()), group).or_else(|_| fchown(&file, None, group));
        }
        file.set_permissions(existing.permissions())?;
    }
    Ok((Box::new(file), Some(unfinished)))
}

/// The file that `path` leads to, which need not exist. Writing there keeps the links.
fn behind_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let Ok(target) = fs::read_link(&path) else { return Ok(path) };
        path.pop();
        path.push(target);
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

enum Stream {
    Plain(Target),
    Gzip(GzEncoder<Target>),
}

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::Plain(file) => file.write(bytes),
            Self::Gzip(file) => file.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match self {
            Self::Plain(file) => file.flush(),
            Self::Gzip(file) => file.flush(),
        }
    }
}

/// A buffered file that takes its name on [`Self::commit`]. Dropped before that, it leaves nothing.
#[must_use = "an output that is not committed is deleted"]
pub struct Output {
    writer: BufWriter<Stream>,
    staged: Staged,
}

impl Output {
    /// A failed write to this output, as an error that names it.
    pub fn error(&self, error: io::Error) -> FileError {
        self.staged.error(error)
    }

    /// Finishes writing and closes the file, still under its temporary name.
    pub fn close(self) -> Result<Staged, FileError> {
        let closed = self.writer.into_inner().map_err(io::Error::from).and_then(|stream| match stream {
            Stream::Plain(file) => file.close(),
            Stream::Gzip(file) => file.finish()?.close(),
        });
        closed.map_err(|error| self.staged.error(error))?;
        Ok(self.staged)
    }

    /// Finishes writing and puts the file in place.
    pub fn commit(self) -> Result<(), FileError> {
        self.close()?.commit()
    }
}

impl Write for Output {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.writer.write_all(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

/// A file that is written in full and not yet in place. Dropping it deletes it.
#[derive(Debug)]
#[must_use = "an output that is not committed is deleted"]
pub struct Staged {
    name: String,
    rename: Option<Unfinished>,
}

impl Staged {
    /// Puts the file in place, in one step.
    pub fn commit(mut self) -> Result<(), FileError> {
        self.rename.take().map_or(Ok(()), Unfinished::rename).map_err(|error| self.error(error))
    }

    fn error(&self, error: io::Error) -> FileError {
        FileError::Write { file: self.name.clone(), error }
    }
}
