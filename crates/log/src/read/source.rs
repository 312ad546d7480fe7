//! One file of a log, cut into blocks that any thread can parse.

use std::io::Cursor;
use std::sync::Arc;

use asyspa_files::escape::terminal;
use asyspa_files::{Block, FileError, Input, Table, is_comment, trim};
use asyspa_model::words::count;

use super::chunk::Chunk;
use super::csv::Header;
use super::json::{self, Layout};
use super::meta::MetaLine;
use super::options::ReadOptions;
use super::prefix;
use super::record::End;
use crate::LogError;

/// A rest this short joins the block before it, so that a last row is judged with its neighbours.
const SHORT_REST: usize = 32 << 10;

pub(super) struct Source {
    reader: Reader,
    /// Whether the lines are the rows of one JSON document, and not the file's own.
    unfolded: bool,
}

enum Reader {
    Empty(Input),
    Json(Input, Layout),
    Table(Table, Arc<Header>),
}

enum Syntax {
    Json(Layout),
    Table(Arc<Header>),
}

/// A block with all that is needed to parse it.
pub(super) struct Job {
    block: Block,
    end: End,
    syntax: Syntax,
    options: Arc<ReadOptions>,
}

impl Job {
    pub(super) fn bytes(&self) -> usize {
        self.block.text.len()
    }

    pub(super) fn is_last(&self) -> bool {
        self.end != End::NotYet
    }

    pub(super) fn parse(&self) -> Chunk {
        let options = &self.options;
        let mut chunk = match &self.syntax {
            Syntax::Json(layout) => layout.parse(&self.block.text, self.block.first_line, self.end, options),
            Syntax::Table(header) => header.parse(&self.block, self.end, options),
        };
        chunk.bytes = self.bytes();
        if self.end == End::Cut {
            chunk
                .truncated
                .get_or_insert(self.block.first_line + self.block.text.matches('\n').count() as u64);
        }
        chunk
    }
}

impl Source {
    /// Works out the syntax of `input`. The inner error says why it is no log at all.
    pub(super) fn open(input: Input, options: &ReadOptions) -> Result<Result<Self, LogError>, LogError> {
        let plain = |reader| Self { reader, unfolded: false };
        let mut input = input.allow_cut();
        let head = input.peek()?.trim_end_matches('\0');
        if head.len() < SHORT_REST && head.lines().all(|line| trim(line).is_empty() || is_comment(line)) {
            return Ok(Ok(plain(Reader::Empty(input))));
        }
        let head = head[..head.floor_char_boundary(4 * SHORT_REST)].to_owned();
        prefix::strip(&mut input, &head, options);
        let Some(layout) = Layout::detect(input.peek()?.trim_end_matches('\0')) else {
            let mut table = Table::new(input)?;
            return Ok(Header::find(&mut table, options)?
                .map(|header| plain(Reader::Table(table, Arc::new(header)))));
        };
        if layout != Layout::Array
            && let Some(lines) = json::unfold(&mut input, options)?
        {
            let input = Input::new(input.name(), Cursor::new(lines))?;
            return Ok(Ok(Self { reader: Reader::Json(input, Layout::Lines), unfolded: true }));
        }
        Ok(Ok(plain(Reader::Json(input, layout))))
    }

    /// Whether the file starts as a log does; `None` if that cannot be told.
    pub(super) fn starts_like_a_log(&mut self, options: &ReadOptions) -> Result<Option<bool>, LogError> {
        Ok(match &mut self.reader {
            Reader::Empty(_) => None,
            Reader::Json(input, _) => json::starts_like_a_log(input.peek()?, options),
            Reader::Table(..) => Some(true),
        })
    }

    /// Takes the variables from a rule that a meta line near the start spells out, unless `options`
    /// has some already: they decide how the rows are read.
    pub(super) fn learn_variables(&mut self, options: &mut Arc<ReadOptions>) -> Result<(), LogError> {
        let (line, name) = (self.input().line(), self.input().name().to_owned());
        let head = self.input().peek()?;
        if !options.variables.is_empty() || !head.contains("update") || !head.contains("meta") {
            return Ok(());
        }
        let head = Block::new(head.to_owned(), line);
        let metas = match &self.reader {
            Reader::Empty(_) => Vec::new(),
            Reader::Json(_, layout) if head.text.contains("rule") => {
                layout.parse(&head.text, line, End::Cut, options).metas
            }
            Reader::Json(..) => Vec::new(),
            Reader::Table(_, header) => header.parse(&head, End::Cut, options).metas,
        };
        let Some(variables) = metas.iter().find_map(MetaLine::variables) else { return Ok(()) };
        Arc::make_mut(options).variables = variables;
        if let Reader::Table(_, header) = &mut self.reader {
            *header =
                Arc::new(header.with(options).map_err(|cause| FileError::invalid(&name, line - 1, cause))?);
        }
        Ok(())
    }

    /// Whether a line holds one event at most, so that it can be shown for that event.
    pub(super) fn has_a_line_for_each_event(&self) -> bool {
        !self.unfolded && matches!(self.reader, Reader::Json(_, Layout::Lines) | Reader::Table(..))
    }

    pub(super) fn is_starved(&self) -> bool {
        match &self.reader {
            Reader::Empty(input) | Reader::Json(input, _) => input.is_starved(),
            Reader::Table(table, _) => table.input().is_starved(),
        }
    }

    fn input(&mut self) -> &mut Input {
        match &mut self.reader {
            Reader::Empty(input) | Reader::Json(input, _) => input,
            Reader::Table(table, _) => table.input_mut(),
        }
    }

    pub(super) fn notes(&self) -> Vec<String> {
        let (input, mut notes) = match &self.reader {
            Reader::Empty(input) | Reader::Json(input, _) => (input, input.notes()),
            Reader::Table(table, _) => (table.input(), table.notes()),
        };
        let name = terminal(input.name());
        notes.extend(input.dropped_lines().map(|dropped| {
            let others = if dropped == 0 {
                String::new()
            } else {
                format!(", and skipped {} of other output", count(dropped as usize, "line"))
            };
            format!("{name}: ignored the text that a launcher or logger put before each row{others}")
        }));
        notes.extend(
            self.unfolded
                .then(|| format!("{name}: is one JSON document, so its line numbers here count rows")),
        );
        notes
    }

    pub(super) fn next_job(&mut self, options: Arc<ReadOptions>) -> Result<Job, FileError> {
        let (block, syntax) = match &mut self.reader {
            Reader::Empty(input) => (input.next_lines()?, Syntax::Json(Layout::Lines)),
            Reader::Json(input, layout) => {
                (input.next_block(|text| layout.whole(text))?, Syntax::Json(*layout))
            }
            Reader::Table(table, header) => (table.next_block()?, Syntax::Table(header.clone())),
        };
        let input = self.input();
        let mut block = block.unwrap_or_else(|| Block::new(String::new(), input.line()));
        if input.peek()?.len() >= SHORT_REST || !input.has_ended() {
            return Ok(Job { block, end: End::NotYet, syntax, options });
        }
        block.text.push_str(input.peek()?);
        let length = block.text.len();
        block.text.truncate(block.text.trim_end_matches('\0').len());
        let end = if input.was_cut() || block.text.len() < length { End::Cut } else { End::Reached };
        Ok(Job { block, end, syntax, options })
    }
}
