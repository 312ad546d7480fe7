//! An order, and perhaps its increments, from a text file.

use std::path::Path;

use asyspa_files::{FileError, escape, is_comment, read_text, trim};

use crate::{GsmError, Increments, Order};

/// Reads an order, with its increments if the file gives them.
///
/// The file lists nodes, numbered from 1, between spaces, commas, semicolons or line ends, as a
/// JSON array does. `3:2` is a step of node 3 with Δr = 2. A table with a `node` column, and
/// perhaps an `increment` column, is read by its header.
pub fn read_order(path: &Path) -> Result<(Order, Option<Increments>), GsmError> {
    let (text, _) = read_text(path)?;
    let name = path.display().to_string();
    let mut list = List::default();
    for (line, number) in text.lines().map(trim).zip(1..).filter(|(line, _)| !is_comment(line)) {
        list.read_line(line).map_err(|cause| FileError::invalid(&name, number, cause))?;
    }
    if list.nodes.is_empty() {
        return Err(FileError::unusable(&name, "it lists no node: write an order like 1 2 1 3").into());
    }
    let increments = (!list.increments.is_empty()).then_some(Increments::Listed(list.increments));
    Ok((Order::Listed(list.nodes), increments))
}

#[derive(Default)]
struct List {
    header: Option<Header>,
    nodes: Vec<usize>,
    increments: Vec<u64>,
}

#[derive(Clone, Copy)]
struct Header {
    columns: usize,
    node: usize,
    increment: Option<usize>,
}

impl List {
    fn read_line(&mut self, line: &str) -> Result<(), String> {
        let separates = |c: char| c.is_whitespace() || ",;|[]\"'".contains(c);
        let cells: Vec<&str> = line.split(separates).filter(|cell| !cell.is_empty()).collect();
        let column = |names: &[&str]| cells.iter().position(|cell| names.contains(&&*cell.to_lowercase()));
        match self.header {
            _ if cells.is_empty() => Ok(()),
            Some(Header { columns, node, increment }) if cells.len() == columns => {
                self.push(cells[node], increment.map(|column| cells[column]))
            }
            Some(Header { columns, .. }) => Err(format!("{} cells under a header of {columns}", cells.len())),
            None if self.nodes.is_empty()
                && let Some(node) = column(&["node", "nodes", "order"]) =>
            {
                let increment = column(&["increment", "increments"]);
                self.header = Some(Header { columns: cells.len(), node, increment });
                Ok(())
            }
            None => cells.iter().try_for_each(|cell| match cell.split_once(':') {
                Some((node, increment)) => self.push(node, Some(increment)),
                None => self.push(cell, None),
            }),
        }
    }

    fn push(&mut self, node: &str, increment: Option<&str>) -> Result<(), String> {
        self.nodes.push(positive(node, "a node")? as usize);
        if let Some(increment) = increment {
            self.increments.push(positive(increment, "an increment")?.into());
        }
        if !self.increments.is_empty() && self.increments.len() != self.nodes.len() {
            return Err("only some steps have an increment: give one for every step, or for none".into());
        }
        Ok(())
    }
}

/// A whole number from 1 up, also as `numpy.savetxt` writes it.
fn positive(cell: &str, what: &str) -> Result<u32, String> {
    let whole = |value: &f64| value.fract() == 0.0 && (1.0..=u32::MAX.into()).contains(value);
    let value = cell.parse().ok().filter(whole);
    value
        .map(|value| value as u32)
        .ok_or_else(|| format!("{} is not {what}: use whole numbers that count from 1", escape::quoted(cell)))
}
