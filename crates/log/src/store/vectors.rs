//! The vectors of a log: in memory while they are few, then in an unnamed temporary file.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, Write};

/// Numbers kept in memory in any log: 16 MiB.
const BUDGET: usize = 2 << 20;

/// Further numbers kept for each event. The shortest vectors take less room than the events do,
/// and a read from disk would cost more than all the arithmetic on them.
const BUDGET_PER_EVENT: usize = 2;

/// Numbers written at a time.
const BATCH: usize = 1 << 15;

/// One long sequence of numbers. Its start may be on disk; no record straddles the border.
#[derive(Debug, Default)]
pub(super) struct Vectors {
    file: Option<File>,
    spilled: u64,
    recent: Vec<f64>,
    failure: Option<io::Error>,
}

impl Vectors {
    #[inline]
    pub(super) fn len(&self) -> u64 {
        self.spilled + self.recent.len() as u64
    }

    #[inline]
    pub(super) fn extend(&mut self, numbers: &[f64]) {
        self.recent.extend_from_slice(numbers);
    }

    /// Adds the vectors of a block, which are never spilled.
    pub(super) fn append(&mut self, block: &Self) {
        self.extend(&block.recent);
    }

    #[inline]
    pub(super) fn spill_if_large(&mut self, events: usize) {
        let budget = if self.file.is_some() { BATCH } else { BUDGET + BUDGET_PER_EVENT * events };
        if self.recent.len() > budget && self.failure.is_none() {
            self.failure = self.spill().err();
        }
    }

    fn spill(&mut self) -> io::Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(tempfile::tempfile()?),
        };
        file.write_all(bytemuck::cast_slice(&self.recent))?;
        self.spilled = self.len();
        self.recent.clear();
        self.recent.shrink_to(4 * BATCH);
        Ok(())
    }

    pub(super) fn note(&self) -> Option<String> {
        let error = self.failure.as_ref()?;
        Some(format!(
            "kept the log's vectors in memory, as a temporary file failed ({error}): set TMPDIR to a folder with room"
        ))
    }

    /// Shows `read` the `length` numbers from `offset` on.
    #[inline]
    pub(super) fn with(&self, offset: u64, length: usize, read: impl FnOnce(&[f64])) -> io::Result<()> {
        thread_local!(static NUMBERS: RefCell<Vec<f64>> = const { RefCell::new(Vec::new()) });
        match &self.file {
            Some(file) if offset < self.spilled => NUMBERS.with_borrow_mut(|numbers| {
                numbers.resize(length, 0.0);
                read_at(file, bytemuck::cast_slice_mut(numbers), 8 * offset).map(|()| read(numbers))
            }),
            _ => {
                read(&self.recent[(offset - self.spilled) as usize..][..length]);
                Ok(())
            }
        }
    }
}

#[cfg(unix)]
fn read_at(file: &File, bytes: &mut [u8], offset: u64) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, bytes, offset)
}

#[cfg(not(unix))]
fn read_at(mut file: &File, bytes: &mut [u8], offset: u64) -> io::Result<()> {
    use std::io::{Read, Seek};
    // Threads share the file's position.
    static TURN: std::sync::Mutex<()> = std::sync::Mutex::new(());
    let _turn = TURN.lock();
    file.seek(io::SeekFrom::Start(offset))?;
    file.read_exact(bytes)
}
