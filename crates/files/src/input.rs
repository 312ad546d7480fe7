//! Any file as a stream of UTF-8 text.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

use crate::decode::{Decoder, count_lines};
use crate::gzip::Members;
use crate::{FileError, escape, limits};

/// Small enough to stay in a core's cache, large enough to be worth handing to a thread.
const BLOCK_BYTES: usize = 256 << 10;

/// Whole records of an [`Input`], which can be parsed apart from the rest.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Block {
    /// The text, with `\n` line ends. A file's last block may lack the final one.
    pub text: String,
    /// The line on which the text starts, from 1.
    pub first_line: u64,
}

impl Block {
    /// The block of `text`, which starts on `first_line`.
    pub fn new(text: String, first_line: u64) -> Self {
        Self { text, first_line }
    }

    /// Each line with its number.
    pub fn lines(&self) -> impl Iterator<Item = (u64, &str)> {
        (self.first_line..).zip(self.text.lines())
    }
}

/// A file or standard input, unpacked if gzipped, and decoded from UTF-8, UTF-16 or Windows-1252
/// into UTF-8 with `\n` line ends. Only a block of it is in memory at a time.
pub struct Input {
    name: String,
    source: Box<dyn Read + Send>,
    decoder: Option<Decoder>,
    undecoded: Vec<u8>,
    pending: String,
    line: u64,
    ended: bool,
    allows_cut: bool,
    cut: bool,
    first_guess: Option<u64>,
    block_bytes: usize,
    /// Whether the latest read found that the source has nothing more for now.
    starved: bool,
    filter: Option<Filter>,
}

/// Keeps a part of each line.
struct Filter {
    keep: Box<dyn Fn(&str) -> &str + Send>,
    /// The start of a line whose end has not been read.
    unfinished: String,
    dropped_lines: u64,
}

impl Input {
    /// Opens `path`, or standard input for `-`.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, FileError> {
        let path = path.as_ref();
        if path == Path::new("-") {
            return Self::new("<stdin>", io::stdin());
        }
        let name = path.display().to_string();
        if path.is_dir() {
            return Err(FileError::unusable(&name, "this is a folder: name a file in it"));
        }
        match File::open(path) {
            Ok(file) => Self::new(name, file),
            Err(error) => Err(FileError::Read { file: name, error }),
        }
    }

    /// Reads from `source`, which messages call `name`.
    pub fn new(name: impl Into<String>, mut source: impl Read + Send + 'static) -> Result<Self, FileError> {
        let name = name.into();
        let mut magic = Vec::new();
        if let Err(error) = source.by_ref().take(2).read_to_end(&mut magic) {
            return Err(FileError::Read { file: name, error });
        }
        let gzipped = magic == [0x1f, 0x8b];
        let source = Cursor::new(magic).chain(source);
        Ok(Self {
            name,
            source: if gzipped { Box::new(Members::new(source)) } else { Box::new(source) },
            decoder: None,
            undecoded: Vec::new(),
            pending: String::new(),
            line: 1,
            ended: false,
            allows_cut: false,
            cut: false,
            first_guess: None,
            block_bytes: BLOCK_BYTES,
            starved: false,
            filter: None,
        })
    }

    /// Reads about `bytes` at a time, where many inputs are open at once.
    pub fn with_block_size(mut self, bytes: usize) -> Self {
        self.block_bytes = bytes.clamp(1 << 10, BLOCK_BYTES);
        self
    }

    /// From here on gives only the part of each line that `keep` returns. Lines keep their numbers.
    pub fn filter_lines(&mut self, keep: impl Fn(&str) -> &str + Send + 'static) {
        let unfinished = std::mem::take(&mut self.pending);
        self.filter = Some(Filter { keep: Box::new(keep), unfinished, dropped_lines: 0 });
        self.apply_filter();
    }

    /// How many lines the filter has kept nothing of; `None` without a filter.
    pub fn dropped_lines(&self) -> Option<u64> {
        self.filter.as_ref().map(|filter| filter.dropped_lines)
    }

    fn apply_filter(&mut self) {
        let Some(Filter { keep, unfinished, dropped_lines }) = &mut self.filter else { return };
        let whole = if self.ended { unfinished.len() } else { whole_lines(unfinished) };
        for line in unfinished[..whole].split_inclusive('\n') {
            let text = line.trim_end_matches('\n');
            let kept = keep(text);
            *dropped_lines += u64::from(kept.is_empty() && !trim(text).is_empty());
            self.pending.extend([kept, &line[text.len()..]]);
        }
        unfinished.drain(..whole);
    }

    /// Whether the source's end has been reached. A source that is still being written returns
    /// [`io::ErrorKind::WouldBlock`] in its place, and then each method gives only what has come so far.
    pub fn has_ended(&self) -> bool {
        self.ended
    }

    /// Whether the latest read found that a source which is still being written has nothing more for now.
    pub fn is_starved(&self) -> bool {
        self.starved
    }

    /// Makes a gzip stream that stops short end quietly, where it would be an error.
    /// [`Self::was_cut`] then tells.
    pub fn allow_cut(mut self) -> Self {
        self.allows_cut = true;
        self
    }

    /// What messages call this input.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The line on which the next block starts.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// Whether the gzip stream has been found to stop short.
    pub fn was_cut(&self) -> bool {
        self.cut
    }

    /// What had to be guessed so far, in words for the user.
    pub fn notes(&self) -> Vec<String> {
        let name = escape::terminal(&self.name);
        let note = |line| {
            format!(
                "{name}:{line}: not UTF-8, so read as Windows-1252; if names look wrong, save it as UTF-8"
            )
        };
        self.first_guess.map(note).into_iter().collect()
    }

    /// The text that comes next, without using it up: at least 128 KiB, unless it is all that remains.
    pub fn peek(&mut self) -> Result<&str, FileError> {
        self.starved = false;
        while !self.ended && !self.starved && self.pending.len() < self.block_bytes / 2 {
            self.fill()?;
        }
        Ok(&self.pending)
    }

    /// As [`Self::peek`], with at least one whole record. `whole` is as in [`Self::next_block`].
    pub fn peek_record(&mut self, mut whole: impl FnMut(&str) -> usize) -> Result<&str, FileError> {
        self.peek()?;
        while !self.ended && !self.starved && whole(&self.pending) == 0 {
            self.fill()?;
        }
        self.peek()
    }

    /// The next block of whole lines, or `None` at the end.
    pub fn next_lines(&mut self) -> Result<Option<Block>, FileError> {
        self.next_block(whole_lines)
    }

    /// The next block, or `None` at the end. `whole` gives the length of the whole records at the
    /// start of a text, and 0 if there is none yet. The last block is whatever remains.
    pub fn next_block(&mut self, mut whole: impl FnMut(&str) -> usize) -> Result<Option<Block>, FileError> {
        self.peek()?;
        let length = loop {
            match whole(&self.pending) {
                0 if self.ended => break self.pending.len(),
                0 if self.starved => return Ok(None),
                0 => self.fill()?,
                length => break self.pending.floor_char_boundary(length),
            }
        };
        let rest = self.pending.split_off(length);
        let block = Block { text: std::mem::replace(&mut self.pending, rest), first_line: self.line };
        self.line += count_lines(&block.text) as u64;
        Ok((length > 0).then_some(block))
    }

    /// Puts back the block that was read last, or its end.
    pub(crate) fn unread(&mut self, text: &str, first_line: u64) {
        self.pending.insert_str(0, text);
        self.line = first_line;
    }

    fn fill(&mut self) -> Result<(), FileError> {
        let held = self.pending.len() + self.filter.as_ref().map_or(0, |filter| filter.unfinished.len());
        if held > limits::LINE_BYTES {
            let limit = limits::LINE_BYTES >> 20;
            let cause = format!(
                "this line or record is longer than the limit of {limit} MiB: is a quote or bracket left open?"
            );
            return Err(FileError::invalid(&self.name, self.line, cause));
        }
        // Growing geometrically keeps the search for the end of a long record linear.
        let wanted = held.min(limits::LINE_BYTES - held).max(self.block_bytes);
        self.read(wanted)?;
        let decoder = match &mut self.decoder {
            Some(decoder) => decoder,
            None if self.starved && self.undecoded.len() < 4 => return Ok(()),
            unknown => {
                let detected = Decoder::detect(&mut self.undecoded);
                unknown.insert(detected.map_err(|cause| FileError::unusable(&self.name, cause))?)
            }
        };
        let text = self.filter.as_mut().map_or(&mut self.pending, |filter| &mut filter.unfinished);
        text.reserve(self.undecoded.len());
        let guessed = decoder.decode(&mut self.undecoded, self.ended, text);
        self.first_guess = self.first_guess.or(guessed.map(|lines| self.line + lines as u64));
        self.apply_filter();
        Ok(())
    }

    fn read(&mut self, wanted: usize) -> Result<(), FileError> {
        self.undecoded.reserve(wanted);
        match self.source.by_ref().take(wanted as u64).read_to_end(&mut self.undecoded) {
            Ok(read) => self.ended = read < wanted,
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => self.starved = true,
            Err(error) if error.kind() != io::ErrorKind::UnexpectedEof => {
                return Err(FileError::Read { file: self.name.clone(), error });
            }
            Err(_) if self.allows_cut => (self.ended, self.cut) = (true, true),
            Err(_) => {
                return Err(FileError::unusable(
                    &self.name,
                    "the gzip stream stops short: copy the file again",
                ));
            }
        }
        Ok(())
    }
}

/// The length of the whole lines at the start of `text`.
pub fn whole_lines(text: &str) -> usize {
    memchr::memrchr(b'\n', text.as_bytes()).map_or(0, |at| at + 1)
}

/// All the text of a small file, such as a run file, with notes on what had to be guessed.
pub fn read_text(path: impl AsRef<Path>) -> Result<(String, Vec<String>), FileError> {
    let mut input = Input::open(path)?;
    let mut text = String::new();
    while let Some(block) = input.next_block(str::len)? {
        text.push_str(&block.text);
        if text.len() > limits::TEXT_BYTES {
            let cause =
                format!("larger than the limit of {} MiB: is this the right file?", limits::TEXT_BYTES >> 20);
            return Err(FileError::unusable(input.name(), cause));
        }
    }
    Ok((text, input.notes()))
}

/// `text` without the spaces around it, nor the byte-order mark that joining files leaves.
#[inline]
pub fn trim(text: &str) -> &str {
    match text.as_bytes() {
        [] | [b'!'..=b'~'] | [b'!'..=b'~', .., b'!'..=b'~'] => text,
        _ => text.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}'),
    }
}

/// Whether a line is a comment (`#`, `%` or `//`) or a Markdown code fence. A spreadsheet's error
/// value such as `#N/A` is none: skipping it would lose a row.
pub fn is_comment(line: &str) -> bool {
    const ERRORS: [&str; 7] = ["#N/A", "#VALUE!", "#DIV/0!", "#REF!", "#NUM!", "#NAME?", "#NULL!"];
    let line = trim(line);
    ["#", "%", "//", "```"].iter().any(|mark| line.starts_with(mark))
        && !ERRORS.iter().any(|error| line.starts_with(error))
}
