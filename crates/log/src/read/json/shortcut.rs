//! Reads a plain send or recv that differs from an earlier line only in its values.

use super::object::Object;
use crate::EventKind;
use crate::read::chunk::Chunk;
use crate::read::fields::Field;
use crate::read::plain::{PlainRow, event, integer};
use crate::read::record::Record;
use crate::read::time;

const PLAIN: [Field; 5] = [Field::Time, Field::Node, Field::Event, Field::Peer, Field::Id];

/// A line with its values cut out.
pub(super) struct Shortcut<'a> {
    /// Each field, after the text that leads up to its value.
    fields: Vec<(&'a [u8], Field)>,
    end: &'a [u8],
    unit_digits: usize,
}

impl<'a> Shortcut<'a> {
    /// The pattern of `line`, which `object` has just read, if it is that of a plain message.
    pub(super) fn like(line: &'a str, object: &Object<'_>) -> Option<Self> {
        let plain = PLAIN.iter().fold(0, |bits, field| bits | field.bit());
        (object.present | Field::Id.bit() == plain).then_some(())?;
        let mut values = Vec::new();
        for field in PLAIN.into_iter().filter(|field| object.present & field.bit() != 0) {
            let value = object.text(field);
            // An unescaped or missing value lies outside the line.
            let start = value.as_ptr().addr().checked_sub(line.as_ptr().addr())?;
            (!value.is_empty() && start < line.len()).then_some(())?;
            values.push((start, value.len(), field));
        }
        values.sort_unstable();
        let (line, mut at) = (line.as_bytes(), 0);
        let lead = |(start, length, field)| (&line[std::mem::replace(&mut at, start + length)..start], field);
        let fields = values.into_iter().map(lead).collect();
        Some(Self { fields, end: &line[at..], unit_digits: object.unit().digits() })
    }

    /// Adds the object that starts `text` and returns its length, or declines it.
    #[inline]
    pub(super) fn push(&self, line: u64, text: &[u8], chunk: &mut Chunk) -> Option<usize> {
        let (mut row, mut rest) = (PlainRow::EMPTY, text);
        for &(lead, field) in &self.fields {
            rest = after(lead, rest)?;
            let number = match field {
                Field::Time => {
                    let (read, length) = time::leading(rest, self.unit_digits)?;
                    (row.time, rest) = (read, &rest[length..]);
                    continue;
                }
                Field::Event => {
                    (row.kind, rest) = event(rest).filter(|(kind, _)| *kind != EventKind::Update)?;
                    continue;
                }
                Field::Node => &mut row.node,
                Field::Peer => &mut row.peer,
                _ => &mut row.id,
            };
            (*number, rest) = integer(rest);
            (*number)?;
        }
        rest = after(self.end, rest)?;
        row.push(line, chunk).map(|()| text.len() - rest.len())
    }
}

/// `strip_prefix`, without a call to `memcmp` for a few bytes.
#[inline(always)]
fn after<'t>(lead: &[u8], text: &'t [u8]) -> Option<&'t [u8]> {
    let (head, rest) = text.split_at_checked(lead.len())?;
    let is_same = match lead.len() {
        4..=8 => head.first_chunk::<4>() == lead.first_chunk() && head.last_chunk::<4>() == lead.last_chunk(),
        9..=16 => {
            head.first_chunk::<8>() == lead.first_chunk() && head.last_chunk::<8>() == lead.last_chunk()
        }
        _ => head.iter().eq(lead),
    };
    is_same.then_some(rest)
}

#[test]
fn it_reads_what_the_general_reader_does() {
    use super::Layout::{Free, Lines};

    let tokens = ["7", "0", "007", "7.0", "7.05", "1e3", "-1", "", "null", "\"7\"", "18446744073709551616"];
    let forms = [
        r#"{"time":T,"node":N,"event":"E","peer":P,"id":I}"#,
        r#"{"event": "E", "id": "I", "host": "a", "t_ms": T, "rank": N, "peer": P}"#,
        r#"{"time":T,"node":N,"event":"E","peer":P}"#,
    ];
    let usual = [("T", "1.5"), ("N", "1"), ("E", "send"), ("P", "2"), ("I", "3")];
    let events = ["recv", "update", "sendx", "init"].map(|event| ("E", event));
    let changes = usual.iter().flat_map(|&(name, _)| tokens.map(|token| (name, token))).chain(events);
    for (form, change) in changes.flat_map(|change| forms.map(|form| (form, change))) {
        let fill = |form: String| usual.iter().fold(form, |line, (name, value)| line.replace(name, value));
        let (first, second) = (fill(form.to_owned()), fill(form.replace(change.0, change.1)));
        let text = format!("{first}\n{second}\n{first}\n");
        // Only lines have a shortcut.
        let [short, general] = [Lines, Free].map(|layout| {
            let chunk = layout.parse(&text, 1, crate::read::record::End::Reached, &Default::default());
            format!("{:?} {:?} {:?}", chunk.columns, chunk.nodes, chunk.error)
        });
        assert_eq!(short, general, "{second}");
    }
}
