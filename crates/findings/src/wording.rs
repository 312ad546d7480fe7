//! The facts of a mismatch in words: its equation, the numbers that went in, and their lines.

use std::collections::BTreeSet;
use std::fmt::Write;

use asyspa_files::escape::terminal;
use asyspa_log::EventLog;
use asyspa_model::words::{digits, list, point};
use asyspa_replay::{Mismatch, Operand, Origin};
use asyspa_rule::{Mixer, Rule, Term};

use crate::{At, Diagnosis, Kind};

/// The most terms of a mixed value that are written out.
const MOST_TERMS: usize = 6;

/// What the turns of a replay were read from.
pub(crate) trait Source {
    /// The name of a node.
    fn name(&self, node: usize) -> &str;

    /// The file and line of a row, as `file:line`.
    fn locate(&self, line: u64) -> String;

    /// The tensors that a logged vector is made of, each with its number of entries.
    fn tensors(&self) -> &[(String, usize)];
}

impl Source for EventLog {
    fn name(&self, node: usize) -> &str {
        &self.names()[node]
    }

    fn locate(&self, line: u64) -> String {
        self.location(line as usize).to_string()
    }

    fn tensors(&self) -> &[(String, usize)] {
        &self.meta().tensors
    }
}

/// The facts of a mismatch, and no cause. Its events are the lines of the replay's turns.
pub(crate) fn describe_mismatch(mismatch: &Mismatch, rule: &Rule, source: &dyn Source) -> Diagnosis {
    let shown = (4..17).find(|&shown| point(&mismatch.expected, shown) != point(&mismatch.logged, shown));
    let facts = Facts {
        mismatch,
        rule,
        source,
        shown: shown.filter(|_| mismatch.later_entry.is_none()).unwrap_or(4),
    };
    let variable = &rule.variables()[mismatch.variable];
    let at = mismatch.line.map_or(At::Nowhere, |line| At::Row { line, node: mismatch.node });

    let is_count = rule.counters()[mismatch.variable];
    let json = |entries: &[f64]| match *entries {
        [count] if is_count && count >= 0.0 && count.fract() == 0.0 => serde_json::json!(count as u64),
        [number] => serde_json::json!(number),
        [] => serde_json::Value::Null,
        _ => serde_json::json!(entries),
    };
    let diagnosis = Diagnosis::new(Kind::of_variable(variable), at, facts.headline() + &facts.equation())
        .with_events(mismatch.origins().filter_map(|origin| Some(origin.line? as usize)))
        .with("variable", variable)
        .with("expected", json(&mismatch.expected))
        .with("logged", json(&mismatch.logged))
        .with("equation", format!("{} = {}", facts.subject(), rule.write(&mismatch.term)));
    let diagnosis =
        if diagnosis.kind == Kind::StateMismatch { diagnosis.with("field", variable) } else { diagnosis };
    if facts.tensors().is_empty() { diagnosis } else { diagnosis.with("tensors", facts.tensors()) }
}

/// The nodes whose messages went into a mismatch.
pub(crate) fn senders(mismatch: &Mismatch) -> BTreeSet<usize> {
    let parts = mismatch.operands.iter().flat_map(|operand| &operand.contributions);
    parts.filter_map(|part| Some(part.message?.0)).collect()
}

struct Facts<'a> {
    mismatch: &'a Mismatch,
    rule: &'a Rule,
    source: &'a dyn Source,
    /// Enough digits to tell the logged value from the expected one.
    shown: usize,
}

impl Facts<'_> {
    fn subject(&self) -> &str {
        self.mismatch.subject.map_or("the gradient", |subject| &self.rule.variables()[subject])
    }

    fn node(&self, node: usize) -> String {
        terminal(self.source.name(node)).into_owned()
    }

    fn headline(&self) -> String {
        let Mismatch { node, implied_by, logged, expected, later_entry, .. } = self.mismatch;
        let verb = match implied_by {
            Some(logged) => format!("'s logged {} implies", self.rule.variables()[*logged]),
            None => " logs".to_owned(),
        };
        let start =
            format!("Node {}{verb} {} = {}", self.node(*node), self.subject(), point(logged, self.shown));
        if expected.is_empty() {
            return format!("{start}, a step up the gradient.");
        }
        let mut headline = format!("{start} where the rule gives {}.", point(expected, self.shown));
        if let Some((index, logged, expected)) = *later_entry {
            let shown = (4..17).find(|&shown| digits(logged, shown) != digits(expected, shown)).unwrap_or(4);
            let (logged, expected) = (digits(logged, shown), digits(expected, shown));
            let _ = write!(
                headline,
                " The first entry that is off has index {index}: {logged} and not {expected}."
            );
        }
        match self.tensors()[..] {
            [] => {}
            ref wrong if wrong.len() == self.source.tensors().len() => headline += " Every tensor is off.",
            ref wrong => {
                let _ =
                    write!(headline, " It is off in {} only.", list(wrong.iter().map(|name| terminal(name))));
            }
        }
        headline
    }

    /// The tensors with an entry that is off.
    fn tensors(&self) -> Vec<&str> {
        let (mut start, wrong) = (0usize, &self.mismatch.coordinates);
        let is_off = |(_, length): &&(String, usize)| {
            let (first, end) = (start, start.saturating_add(*length));
            start = end;
            wrong
                .get(wrong.partition_point(|range| range.end <= first))
                .is_some_and(|range| range.start < end)
        };
        let is_vector = self.mismatch.logged.len() > 1;
        self.source
            .tensors()
            .iter()
            .filter(|_| is_vector)
            .filter(is_off)
            .map(|(name, _)| name.as_str())
            .collect()
    }

    /// The equation, the same with its numbers, and one line for where each number comes from.
    fn equation(&self) -> String {
        let Mismatch { term, operands, .. } = self.mismatch;
        let (subject, written) = (self.subject(), self.rule.write(term));
        let mut text = format!("\n  {subject} = {written}");
        let filled =
            term.write(&|leaf| match (leaf, operands.iter().find(|operand| operand.term == *leaf)) {
                (_, Some(operand)) => self.value(&operand.value),
                (Term::Constant(constant), _) => self.value(&[self.rule.constants()[*constant].1]),
                _ => self.rule.write(leaf),
            });
        if filled != written && !term.operands().is_empty() {
            let _ = write!(text, "\n  {:width$} = {filled}", "", width = subject.chars().count());
        }
        operands
            .iter()
            .filter(|operand| operand.term != Term::Count)
            .for_each(|operand| text += &self.provenance(operand));
        text
    }

    fn provenance(&self, operand: &Operand) -> String {
        let name = self.rule.write(&operand.term);
        let Term::Mixed(mixer, _) = operand.term else {
            return format!("\n  {name} is {}", self.origin(operand.origin));
        };
        if operand.contributions.is_empty() {
            return format!("\n  {name} is computed from the values logged here");
        }
        let mut text = String::new();
        for (index, part) in operand.contributions.iter().enumerate().take(MOST_TERMS) {
            let (lead, sign) = match (index, mixer) {
                (0, Mixer::Largest) => (name.as_str(), "= the larger of"),
                (0, _) => (name.as_str(), "="),
                (_, Mixer::Largest) => ("", "  and"),
                _ => ("", "+"),
            };
            let factor = if mixer == Mixer::Largest {
                String::new()
            } else {
                format!("{} * ", digits(part.coefficient, self.shown))
            };
            let whose = part
                .message
                .map_or("its own".to_owned(), |(sender, _)| format!("from node {}", self.node(sender)));
            let (value, origin, width) =
                (self.value(&part.value), self.origin(part.origin), name.chars().count());
            let _ = write!(text, "\n  {lead:width$} {sign} {factor}{value}, {whose}, {origin}");
        }
        if let Some(more @ 1..) = operand.contributions.len().checked_sub(MOST_TERMS) {
            let _ = write!(text, "\n  {:width$}   and {more} more", "", width = name.chars().count());
        }
        text
    }

    fn origin(&self, origin: Origin) -> String {
        let how = if origin.logged { "logged" } else { "computed" };
        match origin.line {
            None => "computed at the start".to_owned(),
            line if line == self.mismatch.line => format!("{how} here"),
            Some(line) => format!("{how} at {}", terminal(&self.source.locate(line))),
        }
    }

    fn value(&self, entries: &[f64]) -> String {
        match entries {
            [] => "?".to_owned(),
            [number] if *number < 0.0 => format!("({})", digits(*number, self.shown)),
            _ => point(entries, self.shown),
        }
    }
}
