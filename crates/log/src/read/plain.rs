//! The commonest rows, which the shortcuts of both syntaxes read in one pass over their bytes: a time,
//! numbered nodes and no values. A shortcut only ever declines a row or does what the general reader would.

use asyspa_model::Time;

use super::chunk::Chunk;
use crate::store::Label;
use crate::{Event, EventKind};

/// What has been read of such a row.
pub(super) struct PlainRow {
    pub time: Time,
    pub kind: EventKind,
    pub node: Option<u64>,
    pub peer: Option<u64>,
    pub id: Option<u64>,
}

impl PlainRow {
    pub const EMPTY: Self =
        Self { time: Time::ZERO, kind: EventKind::Init, node: None, peer: None, id: None };

    /// Adds it to `chunk`, unless it lacks a field.
    #[inline(always)]
    pub fn push(self, line: u64, chunk: &mut Chunk) -> Option<()> {
        let (mut event, node) = (Event::new(self.time, self.kind, line.try_into().ok()?), self.node?);
        if self.kind == EventKind::Update {
            event.node = chunk.nodes.code(Label::Number(node));
            chunk.columns.push_bare(event);
        } else {
            let (node, peer) = (Label::Number(node), Label::Number(self.peer?));
            (event.node, event.detail) = (chunk.nodes.code(node), chunk.nodes.code(peer));
            chunk.columns.push_message(event, self.id.map(Label::Number), None);
        }
        Some(())
    }
}

#[inline(always)]
pub(super) fn event(text: &[u8]) -> Option<(EventKind, &[u8])> {
    match text.split_first_chunk()? {
        (b"send", rest) => Some((EventKind::Send, rest)),
        (b"recv", rest) => Some((EventKind::Recv, rest)),
        (b"upda", rest) => Some((EventKind::Update, rest.strip_prefix(b"te")?)),
        _ => None,
    }
}

/// The number that starts `text`, if any, and what follows it and pandas' `.0`.
#[inline(always)]
pub(super) fn integer(text: &[u8]) -> (Option<u64>, &[u8]) {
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
