//! The text of one line.

use asyspa_model::Time;
use serde_json::{Value, json};

use crate::meta::FORMAT;
use crate::store::Label;
use crate::{DeclaredGraph, EventKind, MessageRecord, Meta, UpdateRecord};

/// A line that has been started, and that [`Self::message`] or [`Self::values`] ends.
#[must_use]
pub(super) struct Line<'a>(&'a mut Vec<u8>);

impl<'a> Line<'a> {
    pub(super) fn start(buffer: &'a mut Vec<u8>, time: Time, node: Label<'_>, kind: EventKind) -> Self {
        let mut line = Self(buffer);
        line.text("{\"time\":").time(time);
        line.text(",\"node\":").label(node);
        line.text(",\"event\":\"").text(kind.name()).text("\"");
        line
    }

    /// The id is given apart from `message`, since one that was read may be a text.
    pub(super) fn message(mut self, peer: Label<'_>, id: Option<Label<'_>>, message: &MessageRecord<'_>) {
        self.text(",\"peer\":").label(peer);
        if let Some(id) = id {
            self.text(",\"id\":").label(id);
        }
        self.tag(",\"channel\":", message.channel);
        self.scalar(",\"share\":", message.share);
        self.scalar(",\"weight\":", message.weight);
        self.text("}\n");
    }

    pub(super) fn values(mut self, values: &UpdateRecord<'_>) {
        self.tag(",\"phase\":", values.phase);
        self.scalar(",\"y\":", values.y);
        self.vector(",\"z\":", values.z);
        self.vector(",\"grad\":", values.grad);
        self.scalar(",\"step\":", values.step);
        self.vector(",\"x\":", values.x);
        if let Some(l) = values.l {
            self.text(",\"l\":").label(Label::Number(l));
        }
        for &(name, value) in values.variables.iter().filter(|(_, value)| !value.is_empty()) {
            self.text(",").string(name);
            match value {
                [number] => self.text(":").number(*number),
                vector => self.vector(":", vector),
            }
        }
        self.text("}\n");
    }

    #[inline]
    fn text(&mut self, text: &str) -> &mut Self {
        self.0.extend_from_slice(text.as_bytes());
        self
    }

    /// As [`Time`] prints itself, without the cost of the formatting machinery.
    fn time(&mut self, time: Time) {
        const SECOND: u64 = 1_000_000_000;
        let (nanos, mut digits) = (time.nanos().unsigned_abs(), itoa::Buffer::new());
        self.text(if time < Time::ZERO { "-" } else { "" }).text(digits.format(nanos / SECOND));
        let fraction = digits.format(SECOND + nanos % SECOND)[1..].trim_end_matches('0');
        if !fraction.is_empty() {
            self.text(".").text(fraction);
        }
    }

    fn label(&mut self, label: Label<'_>) {
        match label {
            Label::Number(number) => _ = self.text(itoa::Buffer::new().format(number)),
            Label::Text(text) => self.string(text),
        }
    }

    fn string(&mut self, text: &str) {
        serde_json::to_writer(&mut *self.0, text).expect("a vector takes every write");
    }

    fn tag(&mut self, key: &str, name: Option<&str>) {
        if let Some(name) = name {
            self.text(key).string(name);
        }
    }

    fn number(&mut self, number: f64) {
        match number {
            f64::INFINITY => self.text("Infinity"),
            f64::NEG_INFINITY => self.text("-Infinity"),
            _ => self.text(ryu::Buffer::new().format(number)),
        };
    }

    fn scalar(&mut self, key: &str, number: Option<f64>) {
        if let Some(number) = number {
            self.text(key).number(number);
        }
    }

    fn vector(&mut self, key: &str, vector: &[f64]) {
        if let [first, rest @ ..] = vector {
            self.text(key).text("[").number(*first);
            rest.iter().for_each(|&number| self.text(",").number(number));
            self.text("]");
        }
    }
}

pub(super) fn meta(buffer: &mut Vec<u8>, meta: &Meta) {
    let name = |name: &str| match Label::new(name) {
        Label::Number(number) => json!(number),
        Label::Text(text) => json!(text),
    };
    let graph = meta.graph.as_ref().map(|graph| match graph {
        DeclaredGraph::Family(family) => json!(family.to_string()),
        DeclaredGraph::Edges(edges) => edges.iter().map(|(from, to)| json!([name(from), name(to)])).collect(),
    });
    let fields = [
        ("event", Some(json!("meta"))),
        ("format", Some(json!(FORMAT))),
        ("algorithm", meta.algorithm.clone().map(Value::from)),
        ("stepsize", meta.stepsize.map(|stepsize| String::from(stepsize).into())),
        ("graph", graph),
        ("problem", meta.problem.clone()),
        ("rule", meta.rule.clone()),
        ("constants", (!meta.constants.is_empty()).then(|| meta.constants.iter().cloned().collect())),
        ("tensors", (!meta.tensors.is_empty()).then(|| json!(meta.tensors))),
        ("sampled", meta.sampled.then_some(Value::Bool(true))),
    ];
    let line: Value = fields.into_iter().filter_map(|(key, value)| Some((key, value?))).collect();
    Line(buffer).text(&line.to_string()).text("\n");
}
