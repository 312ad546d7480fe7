//! Reads the commonest rows in one pass over their bytes: a time, numbered nodes and no values.
//!
//! It only ever declines a row or does what the general reader would.

use asyspa_model::Time;

use super::header::Header;
use crate::read::chunk::Chunk;
use crate::read::fields::Field;
use crate::read::time;
use crate::store::Label;
use crate::{Event, EventKind};

/// What a column is expected to hold.
#[derive(Clone, Copy)]
enum Expect {
    Time,
    Node,
    Event,
    Peer,
    Id,
    /// A field that only the general reader knows.
    Empty,
    /// A variable, which only updates have.
    Variable,
    /// A column that is not read, such as an index.
    Anything,
}

pub(super) struct Shortcut {
    /// Each column, with the byte that ends it.
    columns: Vec<(Expect, u8)>,
    unit_digits: usize,
}

impl Shortcut {
    pub(super) fn new(header: &Header) -> Option<Self> {
        let delimiter = *b",;\t|".iter().find(|&&c| char::from(c) == header.dialect.delimiter())?;
        let mut columns = vec![(Expect::Anything, delimiter); header.names.len()];
        let read = header
            .columns
            .iter()
            .chain(header.numbered.iter().flatten())
            .map(|&column| (column, Expect::Empty));
        let variables = header.variables.iter().flat_map(|variable| &variable.columns);
        let read = variables.map(|&column| (column, Expect::Variable)).chain(read);
        let known = [
            (Field::Time, Expect::Time),
            (Field::Node, Expect::Node),
            (Field::Event, Expect::Event),
            (Field::Peer, Expect::Peer),
            (Field::Id, Expect::Id),
        ];
        for (column, expect) in
            read.chain(known.map(|(field, expect)| (header.columns[field as usize], expect)))
        {
            if let Some(column) = columns.get_mut(column) {
                column.0 = expect;
            }
        }
        columns.last_mut()?.1 = b'\n';
        (!header.dialect.decimal_comma()).then_some(Self { columns, unit_digits: header.unit.digits() })
    }

    /// Adds the row that starts `text` and returns its length, or declines it.
    #[inline]
    pub(super) fn push(&self, line: u64, text: &[u8], chunk: &mut Chunk) -> Option<usize> {
        let (mut time, mut kind, mut node, mut peer, mut id) =
            (Time::ZERO, EventKind::Init, None, None, None);
        let (mut rest, mut has_variable) = (text, false);
        for &(expect, end) in &self.columns {
            match expect {
                Expect::Time => {
                    let (read, length) = time::leading(rest, self.unit_digits)?;
                    (time, rest) = (read, &rest[length..]);
                }
                Expect::Event => (kind, rest) = event(rest)?,
                Expect::Node => (node, rest) = integer(rest),
                Expect::Peer => (peer, rest) = integer(rest),
                Expect::Id => (id, rest) = integer(rest),
                Expect::Empty => {}
                Expect::Variable | Expect::Anything => {
                    let length = rest.iter().position(|&c| !c.is_ascii_alphanumeric() && c != b'.')?;
                    has_variable |= length > 0 && matches!(expect, Expect::Variable);
                    rest = &rest[length..];
                }
            }
            rest = rest.strip_prefix(&[end])?;
        }
        let mut event = Event::new(time, kind, line.try_into().ok()?);
        if kind == EventKind::Update {
            event.node = chunk.nodes.code(Label::Number(node.filter(|_| !has_variable)?));
            chunk.columns.push_bare(event);
        } else {
            let (node, peer) = (Label::Number(node?), Label::Number(peer?));
            (event.node, event.detail) = (chunk.nodes.code(node), chunk.nodes.code(peer));
            chunk.columns.push_message(event, id.map(Label::Number), None);
        }
        Some(text.len() - rest.len())
    }
}

#[inline(always)]
fn event(text: &[u8]) -> Option<(EventKind, &[u8])> {
    match text.split_first_chunk()? {
        (b"send", rest) => Some((EventKind::Send, rest)),
        (b"recv", rest) => Some((EventKind::Recv, rest)),
        (b"upda", rest) => Some((EventKind::Update, rest.strip_prefix(b"te")?)),
        _ => None,
    }
}

/// The number that starts `text`, if any, and what follows it and pandas' `.0`.
#[inline(always)]
fn integer(text: &[u8]) -> (Option<u64>, &[u8]) {
    let [first @ b'0'..=b'9', ref rest @ ..] = *text else { return (None, text) };
    let (mut number, mut rest) = (u64::from(first - b'0'), rest);
    // After a leading zero or too many digits, the next byte fails to end the cell.
    while let [digit @ b'0'..=b'9', more @ ..] = rest
        && (1..1 << 56).contains(&number)
    {
        (number, rest) = (10 * number + u64::from(digit - b'0'), more);
    }
    (Some(number), rest.strip_prefix(b".0").unwrap_or(rest))
}
