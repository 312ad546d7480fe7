//! Reads `meta` lines. A field that cannot be used becomes a note, since a flag may replace it.

use asyspa_files::escape::{quoted, terminal};
use rustc_hash::FxHashSet;
use serde_json::Value;

use super::cells;
use super::chunk::Record;
use super::fields::Field;
use crate::meta::FORMAT;
use crate::{DeclaredGraph, Location, Meta};

/// The text of each field that one `meta` line gives.
#[derive(Debug)]
pub(super) struct MetaLine {
    pub(super) line: u64,
    fields: Vec<(Field, String)>,
}

impl MetaLine {
    pub(super) fn new(record: &impl Record) -> Result<Self, String> {
        let format = record.text(Field::Format);
        if record.dialect().number(format).is_ok_and(|format| format > FORMAT as f64) {
            return Err(format!(
                "this log has format {format}, and this release reads format {FORMAT}: upgrade asyspa"
            ));
        }
        let fields = [Field::Format, Field::Algorithm, Field::Stepsize, Field::Graph, Field::Problem];
        let given = fields.into_iter().filter(|&field| !cells::is_gap(record.text(field)));
        Ok(Self {
            line: record.line(),
            fields: given.map(|field| (field, record.text(field).to_owned())).collect(),
        })
    }
}

/// What all the `meta` lines of a log say together. Each process may have written one.
#[derive(Default)]
pub(super) struct MetaReader {
    meta: Meta,
    seen: FxHashSet<(u32, String)>,
    /// Fields that were given up, with the note that says why.
    unusable: Vec<(Field, String)>,
}

impl MetaReader {
    pub(super) fn add(&mut self, line: MetaLine, at: &Location) {
        for (field, text) in line.fields {
            let given_up = self.unusable.iter().any(|(unusable, _)| *unusable == field);
            if !given_up
                && self.seen.insert((field.bit(), text.clone()))
                && let Err(cause) = self.take(field, &text)
            {
                let note = format!("{at}: ignored the {} of the meta line: {cause}", field.name());
                self.unusable.push((field, terminal(&note).into_owned()));
            }
        }
    }

    fn take(&mut self, field: Field, text: &str) -> Result<(), String> {
        let meta = &mut self.meta;
        match field {
            Field::Algorithm => agree(&mut meta.algorithm, Ok(text.to_owned())),
            Field::Stepsize => agree(&mut meta.stepsize, text.parse().map_err(|error| format!("{error}"))),
            Field::Problem => agree(&mut meta.problem, json(text)),
            Field::Graph => match (&mut meta.graph, graph(text)) {
                // Each process may know only its own links.
                (Some(DeclaredGraph::Edges(edges)), Ok(DeclaredGraph::Edges(more))) => {
                    edges.extend(more);
                    Ok(())
                }
                (known, graph) => agree(known, graph),
            },
            _ if cells::label(text).to_string() == FORMAT.to_string() => Ok(()),
            _ => Err(format!("{} is not a version, so the log was read as format {FORMAT}", quoted(text))),
        }
    }

    /// The fields that could be used, and notes on the others.
    pub(super) fn finish(mut self) -> (Meta, impl Iterator<Item = String>) {
        if let Some(DeclaredGraph::Edges(edges)) = &mut self.meta.graph {
            let mut seen = FxHashSet::default();
            edges.retain(|edge| seen.insert(edge.clone()));
        }
        (self.meta, self.unusable.into_iter().map(|(_, note)| note))
    }
}

/// Keeps a value only as long as every line gives the same.
fn agree<T: PartialEq>(known: &mut Option<T>, given: Result<T, String>) -> Result<(), String> {
    let (earlier, given) = (known.take(), given?);
    if earlier.is_some_and(|earlier| earlier != given) {
        return Err("an earlier meta line gives another; are these the files of one run?".to_owned());
    }
    *known = Some(given);
    Ok(())
}

fn json(text: &str) -> Result<Value, String> {
    if !text.starts_with(['[', '{']) {
        return Ok(text.into());
    }
    serde_json::from_str(text).map_err(|error| format!("it is not valid JSON ({error})"))
}

fn graph(text: &str) -> Result<DeclaredGraph, String> {
    let edges = match json(text)? {
        Value::Array(pairs) => pairs.iter().map(pair).collect(),
        Value::Object(map) => {
            let lists = map.iter().map(|(from, targets)| out_edges(from, targets));
            lists.collect::<Option<Vec<_>>>().map(|lists| lists.concat())
        }
        _ => return text.parse().map(DeclaredGraph::Family).map_err(|error| format!("{error}")),
    };
    let forms = r#"write a family such as "ring", pairs such as [[0, 1], [1, 0]], or a map such as {"0": [1], "1": [0]}"#;
    edges.map(DeclaredGraph::Edges).ok_or_else(|| forms.to_owned())
}

fn pair(pair: &Value) -> Option<(String, String)> {
    let [from, to] = pair.as_array()?.as_slice() else { return None };
    Some((name(from)?, name(to)?))
}

fn out_edges(from: &str, targets: &Value) -> Option<Vec<(String, String)>> {
    let from = name(&from.into())?;
    let targets = targets.as_array().map_or(std::slice::from_ref(targets), Vec::as_slice);
    targets.iter().map(|to| Some((from.clone(), name(to)?))).collect()
}

fn name(value: &Value) -> Option<String> {
    match value {
        Value::String(text) => Some(cells::label(text.trim()).to_string()),
        Value::Number(number) => Some(cells::label(&number.to_string()).to_string()),
        _ => None,
    }
}
