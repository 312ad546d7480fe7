//! Sources that may have nothing more for now. They then return [`io::ErrorKind::WouldBlock`].

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::time::{Duration, Instant};

/// A pipe's rows are handed on after this long, however few they are.
const PATIENCE: Duration = Duration::from_millis(100);
const PIECE_BYTES: usize = 64 << 10;

/// Whether `head` has enough whole lines to tell a file's syntax from: an object, or a header and a row.
pub(super) fn shows_syntax(head: &[u8]) -> bool {
    let whole = head.split_inclusive(|&byte| byte == b'\n').filter(|line| line.ends_with(b"\n"));
    let mut lines = whole.map(<[u8]>::trim_ascii).filter(|line| !line.is_empty() && !line.starts_with(b"#"));
    head.len() >= PIECE_BYTES
        || lines.next().is_some_and(|first| first.starts_with(b"{"))
        || lines.next().is_some()
}

/// The start of a file, as far as [`shows_syntax`] needs it.
pub(super) fn head_of(path: &std::path::Path) -> io::Result<Vec<u8>> {
    let mut head = Vec::new();
    File::open(path)?.take(PIECE_BYTES as u64).read_to_end(&mut head).map(|_| head)
}

/// A file that is opened anew for each read. A network file system then shows what other hosts have
/// written, and ten thousand ranks need no more descriptors than one.
pub(super) struct Reopened {
    pub path: PathBuf,
    pub offset: u64,
    pub may_grow: bool,
}

impl Read for Reopened {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = match File::open(&self.path) {
            Err(error) if self.may_grow && error.kind() == io::ErrorKind::NotFound => {
                return Err(io::ErrorKind::WouldBlock.into());
            }
            opened => opened?,
        };
        file.seek(SeekFrom::Start(self.offset))?;
        let read = file.read(buffer)?;
        self.offset += read as u64;
        match read {
            0 if file.metadata()?.len() < self.offset => Err(io::Error::other(
                "it became shorter, as when a job starts again: start the audit again too",
            )),
            0 if self.may_grow && !buffer.is_empty() => Err(io::ErrorKind::WouldBlock.into()),
            _ => Ok(read),
        }
    }
}

/// A pipe, which a thread of its own waits on.
pub(super) struct Pipe {
    pieces: Receiver<io::Result<Vec<u8>>>,
    piece: Cursor<Vec<u8>>,
    /// `None` until the first piece, which is waited for without end.
    deadline: Option<Instant>,
}

impl Pipe {
    pub fn new(mut source: impl Read + Send + 'static) -> io::Result<Self> {
        let (sender, pieces) = sync_channel(16);
        std::thread::Builder::new().name("pipe".into()).spawn(move || {
            let (mut piece, mut buffer, mut has_begun) = (Vec::new(), vec![0; PIECE_BYTES], false);
            loop {
                let read = match source.read(&mut buffer) {
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                    Err(error) => return drop(sender.send(Err(error))),
                    Ok(read) => read,
                };
                piece.extend_from_slice(&buffer[..read]);
                has_begun = has_begun || read == 0 || shows_syntax(&piece);
                if (has_begun && sender.send(Ok(std::mem::take(&mut piece))).is_err()) || read == 0 {
                    return;
                }
            }
        })?;
        Ok(Self { pieces, piece: Cursor::default(), deadline: None })
    }
}

impl Read for Pipe {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.piece.position() == self.piece.get_ref().len() as u64 {
            let wait =
                self.deadline.map_or(Duration::MAX, |end| end.saturating_duration_since(Instant::now()));
            match self.pieces.recv_timeout(wait) {
                Ok(piece) => self.piece = Cursor::new(piece?),
                Err(RecvTimeoutError::Disconnected) => return Ok(0),
                Err(RecvTimeoutError::Timeout) => {
                    self.deadline = Some(Instant::now() + PATIENCE);
                    return Err(io::ErrorKind::WouldBlock.into());
                }
            }
            self.deadline.get_or_insert_with(|| Instant::now() + PATIENCE);
        }
        self.piece.read(buffer)
    }
}
