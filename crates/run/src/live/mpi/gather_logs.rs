//! Brings every rank's log to rank 0, which may not see the others' files.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;

use mpi::traits::*;

use super::Ranks;
use crate::{LogFolder, RunError};

const BLOCK_BYTES: u64 = 1 << 20;

/// A log's last lines carry times to the nanosecond, so they tell it from any other run's.
const TAIL_BYTES: u64 = 4096;

impl Ranks {
    /// On rank 0, returns how many logs had to be copied. A rank that fails to read or write still
    /// completes the exchange, so that none is left waiting.
    pub(super) fn gather_logs(&self, folder: &LogFolder) -> Result<usize, RunError> {
        if self.rank() > 0 {
            return Ok(self.offer(&folder.file(self.rank())).map(|()| 0)?);
        }
        let copied: Vec<_> = (1..self.count()).map(|rank| self.fetch(rank, folder)).collect();
        copied.into_iter().map(|copied| copied.map(usize::from)).sum()
    }

    fn offer(&self, path: &Path) -> io::Result<()> {
        let first = self.world.process_at_rank(0);
        first.send(&identity(path).unwrap_or_default()[..]);
        if !first.receive::<bool>().0 {
            return Ok(());
        }
        let sent = File::open(path).and_then(|file| {
            let mut block = Vec::new();
            while (&file).take(BLOCK_BYTES).read_to_end(&mut block)? > 0 {
                first.send(&block[..]);
                block.clear();
            }
            Ok(())
        });
        first.send::<[u8]>(&[]);
        sent
    }

    /// Copies `rank`'s log, unless it is here already. Says whether it did.
    fn fetch(&self, rank: usize, folder: &LogFolder) -> Result<bool, RunError> {
        let (peer, path) = (self.world.process_at_rank(rank as i32), folder.file(rank));
        let (theirs, _) = peer.receive_vec::<u8>();
        let is_wanted = !identity(&path).is_ok_and(|ours| ours == theirs);
        peer.send(&is_wanted);
        if !is_wanted {
            return Ok(false);
        }
        let mut copy = folder.guard.create(&path);
        let blocks = std::iter::repeat_with(|| peer.receive_vec::<u8>().0);
        for block in blocks.take_while(|block| !block.is_empty()) {
            copy = copy.and_then(|mut copy| match copy.write_all(&block) {
                Ok(()) => Ok(copy),
                Err(error) => Err(copy.error(error)),
            });
        }
        copy?.commit()?;
        Ok(true)
    }
}

/// A file's length and last bytes.
fn identity(path: &Path) -> io::Result<Vec<u8>> {
    let mut file = File::open(path)?;
    let length = file.metadata()?.len();
    let mut identity = length.to_le_bytes().to_vec();
    file.seek(SeekFrom::Start(length.saturating_sub(TAIL_BYTES)))?;
    file.read_to_end(&mut identity)?;
    Ok(identity)
}
