//! From the fields of rows, in either syntax, to the events of one block.

use asyspa_files::escape::quoted;
use asyspa_files::limits;

use super::cells;
use super::fields::Field;
use super::meta::MetaLine;
use super::options::ReadOptions;
use super::record::Record;
use super::time::{self, Written};
use crate::store::{self, Columns, Label, NodeCodes, Row, Tags, check_length, check_share, check_weight};
use crate::{Event, EventKind, VariableId};

/// What is wrong with a row, and in which field; `None` for a variable of the rule.
#[derive(Debug)]
pub(super) struct Fault {
    pub(super) field: Option<Field>,
    pub(super) cause: String,
}

impl Field {
    #[cold]
    fn fault(self, cause: String) -> Box<Fault> {
        Box::new(Fault { field: Some(self), cause })
    }

    /// A fault whose cause reads on from the field's name.
    #[cold]
    fn invalid(self, cause: String) -> Box<Fault> {
        self.fault(format!("{} = {cause}", self.name()))
    }

    #[cold]
    fn too_long(self, text: &str) -> Box<Fault> {
        self.invalid(format!("{} is longer than the limit of {} bytes", quoted(text), limits::NAME_BYTES))
    }

    #[cold]
    fn missing(self) -> Box<Fault> {
        let name = self.name();
        self.fault(format!(
            "this row has no {name}: add it or, if it goes by another name, pass --column {name}=NAME"
        ))
    }
}

/// The first lines that have each of the things that the user must be told about.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sightings {
    pub(super) zoned: Option<u64>,
    pub(super) zoneless: Option<u64>,
    pub(super) null_in_vector: Option<u64>,
}

/// All that one block holds, up to its first error.
#[derive(Debug, Default)]
pub(super) struct Chunk {
    pub(super) columns: Columns,
    /// The length of the block's text.
    pub(super) bytes: usize,
    pub(super) nodes: NodeCodes,
    pub(super) metas: Vec<MetaLine>,
    pub(super) sightings: Sightings,
    /// The fields that the block has a column or a key for.
    pub(super) fields: u32,
    pub(super) commented_rows: Vec<u64>,
    pub(super) truncated: Option<u64>,
    pub(super) error: Option<(u64, String)>,
    row: Row,
    numbers: Vec<f64>,
}

/// The kind of event that `name` stands for; `Some(None)` for a `meta` line.
#[inline]
pub(super) fn event_named(name: &str) -> Option<Option<EventKind>> {
    #[inline(always)]
    fn lower_case(name: &str) -> Option<Option<EventKind>> {
        Some(match name {
            "send" | "sent" => Some(EventKind::Send),
            "recv" | "receive" | "received" => Some(EventKind::Recv),
            "update" | "updated" => Some(EventKind::Update),
            "init" | "initialize" | "initialise" => Some(EventKind::Init),
            "meta" => None,
            _ => return None,
        })
    }
    lower_case(name).or_else(|| lower_case(&name.to_ascii_lowercase()))
}

impl Chunk {
    pub(super) fn new(options: &ReadOptions) -> Self {
        let mut chunk = Self::default();
        options.variables.iter().for_each(|name| _ = chunk.columns.variables.declare(name));
        chunk
    }

    /// Adds a row. A row that fails adds no event.
    #[inline]
    pub(super) fn push(&mut self, record: &impl Record) -> Result<(), Box<Fault>> {
        let Some(kind) = kind(record)? else {
            self.metas.push(MetaLine::new(record).map_err(|cause| Field::Format.fault(cause))?);
            return Ok(());
        };
        let time = self.time(record)?;
        let line = record.line().try_into().unwrap_or(u32::MAX);
        let mut event = Event::new(time, kind, line);
        if event.peer().is_some() {
            let (node, peer) = ends(record, kind)?;
            let id = Some(record.text(Field::Id)).filter(|id| !cells::is_gap(id));
            let id = id.map(|id| label(Field::Id, id)).transpose()?;
            let coefficient = if kind == EventKind::Send { share(record)? } else { self.weight(record) };
            event.tag = tag(record, Field::Channel, &mut self.columns.channels, self.columns.events.len());
            (event.node, event.detail) = (self.nodes.code(node), self.nodes.code(peer));
            self.columns.push_message(event, id, coefficient);
            return Ok(());
        }
        let node = actor(record)?;
        self.read_values(record, kind)?;
        event.node = self.nodes.code(node);
        if kind == EventKind::Update {
            event.tag = tag(record, Field::Phase, &mut self.columns.phases, self.columns.events.len());
        }
        self.columns.push_row(event, &self.row).map_err(|cause| Field::X.fault(cause))
    }

    #[inline]
    fn time(&mut self, record: &impl Record) -> Result<asyspa_model::Time, Box<Fault>> {
        let text = required(record, Field::Time)?;
        let (time, written) =
            time::parse(text, record.unit(), record.dialect()).map_err(|cause| Field::Time.fault(cause))?;
        match written {
            Written::Number => {}
            Written::Zoned => _ = self.sightings.zoned.get_or_insert(record.line()),
            Written::Zoneless => _ = self.sightings.zoneless.get_or_insert(record.line()),
        }
        Ok(time)
    }

    #[inline]
    fn weight(&mut self, record: &impl Record) -> Option<f64> {
        let text = Some(record.text(Field::Weight)).filter(|text| !cells::is_gap(text))?;
        let read = || {
            record.ambiguity(Field::Weight).map_or(Ok(()), Err)?;
            let weight =
                cells::number(text, record.dialect()).map_err(|cause| format!("weight = {cause}"))?;
            weight.map_or(Ok(()), check_weight).map(|()| weight)
        };
        read().unwrap_or_else(|cause| {
            self.columns.weight_fault.set(self.columns.events.len(), || cause);
            None
        })
    }

    #[inline]
    fn read_values(&mut self, record: &impl Record, kind: EventKind) -> Result<(), Box<Fault>> {
        self.row.clear();
        let updates = kind == EventKind::Update;
        for (field, id) in
            [(Field::X, VariableId::X), (Field::Z, VariableId::Z), (Field::Grad, VariableId::GRAD)]
        {
            let needed = updates || field == Field::X;
            self.read_value(record, kind, id, needed, |numbers| record.vector(field, numbers))
                .map_err(|cause| field.fault(cause))?;
        }
        for (field, id) in
            [(Field::Y, VariableId::Y), (Field::Step, VariableId::STEP), (Field::L, VariableId::L)]
        {
            match field {
                _ if !updates || self.columns.variables.entry(id).declared => {
                    let is_gap = field == Field::L
                        && !record.text(field).is_empty()
                        && cells::is_gap(record.text(field));
                    self.read_value(record, kind, id, false, |numbers| {
                        if is_gap { Ok(false) } else { record.vector(field, numbers) }
                    })
                    .map_err(|cause| field.fault(cause))?;
                }
                Field::Y => self.row.scalars.y = number(record, field)?,
                Field::Step => self.row.scalars.step = number(record, field)?,
                _ => self.row.scalars.l = counter(record)?,
            }
        }
        for (index, name) in record.variables().enumerate() {
            if let Some(id) = self.columns.variables.admit(name, self.columns.events.len()) {
                self.read_value(record, kind, id, false, |numbers| record.variable(index, numbers))
                    .map_err(|cause| Box::new(Fault { field: None, cause }))?;
            }
        }
        Ok(())
    }

    /// Adds one value to the row. A fault in it fails the row only if the value is `needed` or the
    /// rule is known to have it; otherwise the fault waits for whoever asks for the variable.
    #[inline(always)]
    fn read_value(
        &mut self,
        record: &impl Record,
        kind: EventKind,
        id: VariableId,
        needed: bool,
        read: impl FnOnce(&mut Vec<f64>) -> Result<bool, String>,
    ) -> Result<(), String> {
        let entry = self.columns.variables.entry(id);
        let needed = needed || entry.declared;
        if !needed && entry.fault.0.is_some() {
            return Ok(());
        }
        let name = &entry.variable.name;
        self.numbers.clear();
        let had_null =
            read(&mut self.numbers).map_err(|cause| format!("{name} = {cause}")).and_then(|had_null| {
                if !id.is_standard() && !self.numbers.is_empty() && self.row.has(id) {
                    return Err(format!("{} appears twice: keep one", quoted(name)));
                }
                check_length(name, self.numbers.len()).map(|()| had_null)
            });
        match had_null {
            Ok(had_null) => {
                if had_null && needed {
                    self.sightings.null_in_vector.get_or_insert(record.line());
                }
                self.row.put(kind, id, &self.numbers);
            }
            Err(cause) if needed => return Err(cause),
            Err(cause) => entry.fault.set(self.columns.events.len(), || cause),
        }
        Ok(())
    }
}

/// The tag for a row's phase or channel.
#[inline(always)]
fn tag(record: &impl Record, field: Field, tags: &mut Tags, event: usize) -> u16 {
    let text = record.text(field);
    if cells::is_gap(text) {
        return 0;
    }
    if let Some(cause) = record.ambiguity(field) {
        tags.fault.set(event, || cause);
    }
    match cells::label(text) {
        Label::Text(name) => tags.tag(name, event),
        Label::Number(number) => tags.tag(itoa::Buffer::new().format(number), event),
    }
}

#[inline]
fn required(record: &impl Record, field: Field) -> Result<&str, Box<Fault>> {
    Some(record.text(field)).filter(|text| !text.is_empty()).ok_or_else(|| field.missing())
}

#[inline]
fn kind(record: &impl Record) -> Result<Option<EventKind>, Box<Fault>> {
    let name = required(record, Field::Event)?;
    let advice = "use init, send, recv or update, and leave other rows out";
    event_named(name).ok_or_else(|| Field::Event.fault(format!("unknown event {}: {advice}", quoted(name))))
}

#[inline(always)]
fn label(field: Field, text: &str) -> Result<Label<'_>, Box<Fault>> {
    match text.len() {
        0 => Err(field.missing()),
        1..=limits::NAME_BYTES => Ok(cells::label(text)),
        _ => Err(field.too_long(text)),
    }
}

/// The node and the peer of a send or recv, for which `src` and `dst` may stand.
#[inline(always)]
fn ends(record: &impl Record, kind: EventKind) -> Result<(Label<'_>, Label<'_>), Box<Fault>> {
    let (node, peer) = (record.text(Field::Node), record.text(Field::Peer));
    if !node.is_empty() && !peer.is_empty() {
        return Ok((label(Field::Node, node)?, label(Field::Peer, peer)?));
    }
    ends_by_direction(record, kind)
}

#[inline(never)]
fn ends_by_direction(record: &impl Record, kind: EventKind) -> Result<(Label<'_>, Label<'_>), Box<Fault>> {
    let (node, peer) = (record.text(Field::Node), record.text(Field::Peer));
    let (own, other) =
        if kind == EventKind::Send { (Field::Src, Field::Dst) } else { (Field::Dst, Field::Src) };
    let either = |field, text, stand_in| match (text, record.text(stand_in)) {
        ("", text) if !text.is_empty() => label(stand_in, text),
        (text, _) => label(field, text),
    };
    let (node, peer) = (either(Field::Node, node, own)?, either(Field::Peer, peer, other)?);
    let claimed = record.text(own);
    if !cells::is_gap(claimed) && cells::label(claimed) != node {
        return Err(own.invalid(format!(
            "{} is not this row's node, but a {} is logged by its {}: src is the sender and dst the receiver",
            quoted(claimed),
            kind.name(),
            own.name(),
        )));
    }
    Ok((node, peer))
}

/// The node of an init or update.
#[inline]
fn actor(record: &impl Record) -> Result<Label<'_>, Box<Fault>> {
    let node = record.text(Field::Node);
    if !node.is_empty() {
        return label(Field::Node, node);
    }
    let given = |field| Some(record.text(field)).filter(|text| !cells::is_gap(text));
    match (given(Field::Src), given(Field::Dst)) {
        (Some(src), Some(dst)) if cells::label(src) != cells::label(dst) => Err(Field::Dst.fault(
            "src and dst differ, so it is unclear whose step this is: leave one empty, or add a node field"
                .into(),
        )),
        (src, dst) => label(Field::Node, src.or(dst).unwrap_or("")),
    }
}

#[inline(always)]
fn number(record: &impl Record, field: Field) -> Result<Option<f64>, Box<Fault>> {
    cells::number(record.text(field), record.dialect()).map_err(|cause| field.invalid(cause))
}

#[inline(always)]
fn share(record: &impl Record) -> Result<Option<f64>, Box<Fault>> {
    let share = number(record, Field::Share)?.filter(|share| !share.is_nan());
    share.map_or(Ok(()), check_share).map_err(|cause| Field::Share.fault(cause))?;
    Ok(share)
}

#[inline]
fn counter(record: &impl Record) -> Result<Option<u64>, Box<Fault>> {
    let text = record.text(Field::L);
    if cells::is_gap(text) {
        return Ok(None);
    }
    let count = text.parse().ok().or_else(|| store::exact_integer(number(record, Field::L).ok()??));
    let advice = "l is the algorithm's counter; if this field is something else, pass --column l=";
    count.map(Some).ok_or_else(|| Field::L.invalid(format!("{} is not a count: {advice}", quoted(text))))
}
