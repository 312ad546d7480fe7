//! The original text of events, read again from their files.

use std::path::Path;

use asyspa_files::{FileError, Input};

use crate::EventLog;
use crate::event_log::Origin;

impl Origin {
    /// `path` as it is now; `None` unless it is a regular file.
    pub(super) fn of(path: &Path) -> Option<Self> {
        let metadata =
            path.metadata().ok().filter(|metadata| metadata.is_file() && path != Path::new("-"))?;
        Some(Self { path: path.to_owned(), bytes: metadata.len(), modified: metadata.modified().ok() })
    }
}

impl EventLog {
    /// The line of each of `events` as it stands in its file, cut to `most` characters and an
    /// ellipsis. Each file is read once. An event gets `None` if it came from a pipe, from memory
    /// or from JSON that is not one object a line, or if its file has changed since.
    pub fn line_texts(&self, events: &[usize], most: usize) -> Vec<Option<String>> {
        let mut texts = vec![None; events.len()];
        let known = events.iter().zip(0..).filter_map(|(&event, slot)| {
            Some((self.part_of(event), u64::from(self.events().get(event)?.line), slot))
        });
        let mut wanted: Vec<(usize, u64, usize)> = known.collect();
        wanted.sort_unstable();
        for wanted in wanted.chunk_by(|a, b| a.0 == b.0) {
            let origin = self.parts.get(wanted[0].0).and_then(|part| part.origin.as_ref());
            if let Some(origin) = origin.filter(|&origin| Origin::of(&origin.path).as_ref() == Some(origin)) {
                // The text is a courtesy: a file that fails now only goes without it.
                let _ = reread(&origin.path, wanted, |slot, line| texts[slot] = Some(shorten(line, most)));
            }
        }
        texts
    }
}

fn reread(
    path: &Path,
    wanted: &[(usize, u64, usize)],
    mut found: impl FnMut(usize, &str),
) -> Result<(), FileError> {
    let mut input = Input::open(path)?.allow_cut();
    let mut wanted = wanted.iter().peekable();
    while let Some(&&(_, next, _)) = wanted.peek()
        && let Some(block) = input.next_lines()?
    {
        if next > input.line() {
            continue;
        }
        for (number, line) in block.lines() {
            while let Some((_, _, slot)) = wanted.next_if(|(_, line, _)| *line == number) {
                found(*slot, line);
            }
        }
    }
    Ok(())
}

fn shorten(line: &str, most: usize) -> String {
    line.char_indices().nth(most).map_or_else(|| line.to_owned(), |(end, _)| format!("{}…", &line[..end]))
}
