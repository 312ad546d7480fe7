//! Reads `meta` lines. A field that cannot be used becomes a note, since a flag may replace it.

use asyspa_files::escape::{quoted, terminal};
use asyspa_files::limits;
use rustc_hash::FxHashSet;
use serde_json::Value;

use super::cells;
use super::fields::{Field, is_identifier};
use super::record::Record;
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
        let fields = [
            Field::Format,
            Field::Algorithm,
            Field::Stepsize,
            Field::Graph,
            Field::Problem,
            Field::Rule,
            Field::Constants,
            Field::Tensors,
            Field::Sampled,
        ];
        let given = fields.into_iter().filter(|&field| !cells::is_gap(record.text(field)));
        Ok(Self {
            line: record.line(),
            fields: given.map(|field| (field, record.text(field).to_owned())).collect(),
        })
    }

    /// The variables of the rule that this line spells out, if it does.
    pub(super) fn variables(&self) -> Option<Vec<String>> {
        let (_, text) = self.fields.iter().find(|(field, _)| *field == Field::Rule)?;
        let rule = json(text).ok().filter(Value::is_object)?;
        let mut names = Vec::new();
        ["start", "update"].iter().for_each(|section| names_in(&rule[section], &mut names));
        names.retain(|name| name != "k" && rule["constants"].get(name).is_none());
        Some(names)
    }
}

/// Adds the names on either side of `equations`, which may be grouped by phase.
fn names_in(equations: &Value, names: &mut Vec<String>) {
    for (name, equation) in equations.as_object().into_iter().flatten() {
        if equation.is_object() {
            names_in(equation, names);
            continue;
        }
        let terms = equation.as_str().unwrap_or("").split_inclusive(|c: char| "+-*/(),".contains(c));
        let operands = terms
            .filter(|term| !term.ends_with('('))
            .map(|term| term.trim_end_matches(['+', '-', '*', '/', ')', ',']).trim());
        for name in operands.chain([name.as_str()]).filter(|name| is_identifier(name)) {
            if names.len() < limits::VARIABLES && !names.iter().any(|known| known == name) {
                names.push(name.to_owned());
            }
        }
    }
}

/// What all the `meta` lines of a log say together. Each process may have written one.
#[derive(Clone, Default)]
pub(super) struct MetaReader {
    meta: Meta,
    constants: Option<Vec<(String, f64)>>,
    tensors: Option<Vec<(String, usize)>>,
    sampled: Option<bool>,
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
            Field::Rule => agree(&mut meta.rule, json(text)),
            Field::Constants => agree(&mut self.constants, constants(text)),
            Field::Tensors => agree(&mut self.tensors, tensors(text)),
            Field::Sampled => agree(
                &mut self.sampled,
                text.to_lowercase().parse().map_err(|_| "write true or false".to_owned()),
            ),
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
        self.meta.constants = self.constants.unwrap_or_default();
        self.meta.tensors = self.tensors.unwrap_or_default();
        self.meta.sampled = self.sampled.unwrap_or_default();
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

fn constants(text: &str) -> Result<Vec<(String, f64)>, String> {
    let number = |value: &Value| value.as_f64().or_else(|| value.as_bool().map(f64::from));
    let pairs = |map: &serde_json::Map<_, _>| {
        map.iter().map(|(name, value)| Some((name.clone(), number(value)?))).collect::<Option<Vec<_>>>()
    };
    json(text)?
        .as_object()
        .and_then(pairs)
        .ok_or_else(|| r#"write numbers by name, such as {"momentum": 0.9}"#.to_owned())
}

fn tensors(text: &str) -> Result<Vec<(String, usize)>, String> {
    serde_json::from_str(text)
        .map_err(|_| r#"write names with counts, such as [["fc1.weight", 3]]"#.to_owned())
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
