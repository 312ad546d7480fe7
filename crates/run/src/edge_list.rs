//! A graph from a file of edges.

use std::collections::HashMap;
use std::path::Path;

use asyspa_files::{FileError, Row, Table, escape, limits};
use asyspa_model::{Digraph, natural_order};

/// The headers of the sender's and the receiver's column.
const HEADERS: [[&str; 2]; 7] = [
    ["from", "to"],
    ["source", "target"],
    ["source", "destination"],
    ["src", "dst"],
    ["src", "dest"],
    ["sender", "receiver"],
    ["node", "peer"],
];

/// A file with one directed edge on each row: `0 1`, `a,b` or `a -> b`, or any table with the
/// columns `from` and `to`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EdgeList {
    /// The graph, on the nodes in natural order of their names.
    pub graph: Digraph,
    /// Each node's name in the file.
    pub names: Vec<String>,
    /// What was skipped or guessed, in words for the user.
    pub notes: Vec<String>,
}

impl EdgeList {
    /// Reads the file at `path`.
    pub fn read(path: &Path) -> Result<Self, FileError> {
        let mut table = Table::open(path)?;
        let file = table.input().name().to_owned();
        let header = table.find_header(|row| columns(row.cells()).is_some())?;
        let named = header.as_ref().and_then(|header| columns(header.iter().map(String::as_str)));
        let mut edges = Vec::new();
        table.for_each_row(|row| edge(row, named).map(|edge| edges.push((edge, row.line()))))?;
        let mut notes = table.notes();
        for (column, name) in header.iter().flatten().enumerate() {
            if !name.is_empty() && named.is_some_and(|named| !named.contains(&column)) {
                notes.push(format!(
                    "{}: ignored the column {}",
                    escape::terminal(&file),
                    escape::quoted(name)
                ));
            }
        }
        if named.is_none() {
            check_first_row(&file, &edges)?;
        }
        check_strangers(&file, &edges)?;
        let mut names: Vec<String> = edges.iter().flat_map(|(edge, _)| edge.clone()).collect();
        names.sort_by(|a, b| natural_order(a, b));
        names.dedup();
        if names.is_empty() || names.len() > limits::NODES {
            let cause =
                format!("an edge list needs 1 to {} nodes, and this has {}", limits::NODES, names.len());
            return Err(FileError::unusable(&file, cause));
        }
        let number: HashMap<&String, usize> = names.iter().zip(0..).collect();
        let graph = Digraph::new(names.len(), edges.iter().map(|([from, to], _)| (number[from], number[to])));
        let graph = graph.map_err(|error| FileError::unusable(&file, error.to_string()))?;
        Ok(Self { graph, names, notes })
    }
}

fn columns<'a>(cells: impl Iterator<Item = &'a str>) -> Option<[usize; 2]> {
    let cells: Vec<_> = cells.collect();
    let position = |name: &str| cells.iter().position(|cell| cell.eq_ignore_ascii_case(name));
    HEADERS.iter().find_map(|[from, to]| Some([position(from)?, position(to)?]))
}

fn edge(row: &Row<'_>, named: Option<[usize; 2]>) -> Result<[String; 2], FileError> {
    let mut cells: Vec<&str> = match named {
        Some(columns) => columns.map(|column| row.cell(column)).into(),
        None => row.cells().flat_map(|cell| cell.split("->")).map(str::trim).collect(),
    };
    // NetworkX ends each row with the edge's attributes.
    cells.retain(|&cell| !cell.is_empty() && (named.is_some() || cell != "{}"));
    match cells[..] {
        [from, to] => Ok([from, to].map(node_name)),
        _ => Err(row.error(format!(
            "an edge is two nodes, but this row has {}: write it like `0 1`, or head the two columns \
             `from` and `to`",
            cells.len()
        ))),
    }
}

/// A spreadsheet or pandas may write node 1 as `1.0` or `1.00E+00`.
fn node_name(cell: &str) -> String {
    let whole = cell.parse::<f64>().ok().filter(|number| number.fract() == 0.0 && number.abs() < 1e15);
    whole.filter(|_| cell.contains(['.', '+'])).map_or_else(|| cell.to_owned(), |number| number.to_string())
}

/// Among numbered nodes, a word that stands on only one row is a damaged cell.
fn check_strangers(file: &str, edges: &[([String; 2], u64)]) -> Result<(), FileError> {
    let names = || edges.iter().flat_map(|(edge, line)| edge.iter().map(move |name| (name, *line)));
    let mut words: HashMap<&String, Vec<u64>> = HashMap::new();
    names()
        .filter(|(name, _)| !is_whole(name))
        .for_each(|(name, line)| words.entry(name).or_default().push(line));
    let alone = words.into_iter().filter(|(_, lines)| lines.first() == lines.last());
    match alone.map(|(name, lines)| (lines[0], name)).min() {
        Some((line, name)) if names().any(|(name, _)| is_whole(name)) => {
            let name = escape::quoted(name);
            Err(FileError::invalid(
                file,
                line,
                format!("{name} is no number and is on no other row: mend or remove it"),
            ))
        }
        _ => Ok(()),
    }
}

fn is_whole(text: &str) -> bool {
    text.parse::<i64>().is_ok()
}

/// A title or an unknown header would otherwise pass for an edge between two more nodes.
fn check_first_row(file: &str, edges: &[([String; 2], u64)]) -> Result<(), FileError> {
    let [(first, line), rest @ ..] = edges else { return Ok(()) };
    let is_stranger = |name: &String| !is_whole(name) && !rest.iter().any(|(edge, _)| edge.contains(name));
    if !rest.is_empty() && first.iter().all(is_stranger) {
        let cause =
            "this row names nodes that no other row has: if it is a header, call the columns `from` and `to`";
        return Err(FileError::invalid(file, *line, cause));
    }
    Ok(())
}
