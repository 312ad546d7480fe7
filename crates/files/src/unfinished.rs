//! Files under a temporary name, listed so that a process that must end at once can delete them.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError, TryLockError};
use std::time::{Duration, Instant};

use tempfile::TempPath;

static UNFINISHED: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

fn unfinished() -> MutexGuard<'static, BTreeSet<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Deletes every output of this process that is not committed, and calls `exit` while no other
/// thread can start or commit one. For a signal or a failed allocation, where nothing is dropped.
pub fn abandon_outputs<T>(exit: impl FnOnce() -> T) -> T {
    // The caller may be the thread that holds the list, if it ran out of memory there.
    let deadline = Instant::now() + Duration::from_secs(2);
    let held = loop {
        match UNFINISHED.try_lock() {
            Ok(paths) => break Some(paths),
            Err(TryLockError::Poisoned(paths)) => break Some(paths.into_inner()),
            Err(TryLockError::WouldBlock) if Instant::now() > deadline => break None,
            Err(TryLockError::WouldBlock) => std::thread::yield_now(),
        }
    };
    held.iter().flat_map(|paths| paths.iter()).for_each(|path| drop(fs::remove_file(path)));
    exit()
}

/// A hidden file beside its destination. Dropping it deletes it.
#[derive(Debug)]
pub(crate) struct Unfinished {
    temporary: Option<TempPath>,
    destination: PathBuf,
}

impl Unfinished {
    /// Starts the file that is to become `destination`, which is an absolute path.
    pub fn create(destination: PathBuf) -> io::Result<(File, Self)> {
        let (folder, mut listed) = (destination.parent().unwrap_or(&destination), unfinished());
        // Opened as any new file is, so that it gets the usual permissions and not a secret's.
        let create = |path: &Path| File::create_new(path);
        let (file, temporary) =
            tempfile::Builder::new().prefix(".asyspa-").make_in(folder, create)?.into_parts();
        listed.insert(temporary.to_path_buf());
        Ok((file, Self { temporary: Some(temporary), destination }))
    }

    pub fn rename(mut self) -> io::Result<()> {
        let Some(temporary) = self.temporary.take() else { return Ok(()) };
        let mut listed = unfinished();
        listed.remove(&*temporary);
        temporary.persist(&self.destination).map_err(|failure| failure.error)
    }
}

impl Drop for Unfinished {
    fn drop(&mut self) {
        if let Some(temporary) = self.temporary.take() {
            let mut listed = unfinished();
            listed.remove(&*temporary);
            drop(temporary);
        }
    }
}
