//! Reads a plain row of a table.

use super::header::Header;
use crate::EventKind;
use crate::read::chunk::Chunk;
use crate::read::fields::Field;
use crate::read::plain::{PlainRow, event, integer};
use crate::read::time;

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
        let (mut row, mut rest, mut has_variable) = (PlainRow::EMPTY, text, false);
        for &(expect, end) in &self.columns {
            match expect {
                Expect::Time => {
                    let (read, length) = time::leading(rest, self.unit_digits)?;
                    (row.time, rest) = (read, &rest[length..]);
                }
                Expect::Event => (row.kind, rest) = event(rest)?,
                Expect::Node => (row.node, rest) = integer(rest),
                Expect::Peer => (row.peer, rest) = integer(rest),
                Expect::Id => (row.id, rest) = integer(rest),
                Expect::Empty => {}
                Expect::Variable | Expect::Anything => {
                    let length = rest.iter().position(|&c| !c.is_ascii_alphanumeric() && c != b'.')?;
                    has_variable |= length > 0 && matches!(expect, Expect::Variable);
                    rest = &rest[length..];
                }
            }
            rest = rest.strip_prefix(&[end])?;
        }
        (row.kind != EventKind::Update || !has_variable).then_some(())?;
        row.push(line, chunk).map(|()| text.len() - rest.len())
    }
}
