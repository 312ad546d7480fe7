//! A graph from a file.

mod line;
mod matrix;

use std::collections::{HashMap, HashSet};
use std::path::Path;

use asyspa_files::{FileError, Table, escape, limits};
use asyspa_model::{Digraph, natural_order};

use self::line::{Line, node_name, number};
use self::matrix::Matrix;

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

/// A file with one directed edge on each row (`0 1`, `a,b` or `a -> b`, perhaps with a weight), any
/// table with the columns `from` and `to`, or a square matrix whose rows are the senders.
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
        let mut lines = Vec::new();
        table.for_each_row(|row| {
            lines.push(Line::new(row, named));
            Ok::<(), FileError>(())
        })?;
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
        check_weights_are_no_nodes(&file, &lines)?;
        let shown = escape::terminal(&file);
        let weights = "the weights are ignored, and each node sets its own shares";
        if let Some(Matrix { names, entries, is_weighted }) =
            named.is_none().then(|| Matrix::of(&lines)).flatten()
        {
            notes.push(format!(
                "{shown}: read as a matrix, where an entry other than 0 in row i and column j means that i \
                 sends to j (transpose a mixing matrix){}",
                if is_weighted { format!("; {weights}") } else { String::new() }
            ));
            let edges = entries.iter().map(|&(from, to)| (&names[from], &names[to]));
            return Self::new(&file, names.clone(), edges, notes);
        }
        let is_weighted = lines.first().is_some_and(|line| line.width() == 3);
        let edges = lines.iter().map(|line| Ok((edge(&file, line, is_weighted)?, line.number)));
        let edges = edges.collect::<Result<Vec<_>, FileError>>()?;
        if is_weighted || lines.iter().any(|line| line.has_attributes) {
            notes.push(format!("{shown}: each row is read as sender, receiver and weight; {weights}"));
        }
        if named.is_none() {
            check_first_row(&file, &edges)?;
        }
        check_strangers(&file, &edges)?;
        let names = edges.iter().flat_map(|(edge, _)| edge.clone()).collect();
        Self::new(&file, names, edges.iter().map(|([from, to], _)| (from, to)), notes)
    }

    fn new<'a>(
        file: &str,
        mut names: Vec<String>,
        edges: impl Iterator<Item = (&'a String, &'a String)>,
        notes: Vec<String>,
    ) -> Result<Self, FileError> {
        names.sort_by(|a, b| natural_order(a, b));
        names.dedup();
        if names.is_empty() || names.len() > limits::NODES {
            let cause = format!("a graph needs 1 to {} nodes, and this has {}", limits::NODES, names.len());
            return Err(FileError::unusable(file, cause));
        }
        let number: HashMap<&String, usize> = names.iter().zip(0..).collect();
        let graph = Digraph::new(names.len(), edges.map(|(from, to)| (number[from], number[to])));
        let graph = graph.map_err(|error| FileError::unusable(file, error.to_string()))?;
        Ok(Self { graph, names, notes })
    }
}

fn columns<'a>(cells: impl Iterator<Item = &'a str>) -> Option<[usize; 2]> {
    let cells: Vec<_> = cells.collect();
    let position = |name: &str| cells.iter().position(|cell| cell.eq_ignore_ascii_case(name));
    HEADERS.iter().find_map(|[from, to]| Some([position(from)?, position(to)?]))
}

fn edge(file: &str, line: &Line, is_weighted: bool) -> Result<[String; 2], FileError> {
    let cause = match (&line.cells().collect::<Vec<_>>()[..], is_weighted) {
        (&[from, to], false) => return Ok([from, to].map(node_name)),
        (&[from, to, weight], true) if number(weight).is_some() => return Ok([from, to].map(node_name)),
        (&[_, _, weight], true) => format!("the weight {} is no number", escape::quoted(weight)),
        (cells, true) => {
            format!("the first row is two nodes and a weight, but this row has {} cells", cells.len())
        }
        (cells, false) => format!("an edge is two nodes, but this row has {}", cells.len()),
    };
    let advice =
        "write rows like `0 1`, head two columns `from` and `to`, or give a square matrix of numbers";
    Err(FileError::invalid(file, line.number, format!("{cause}: {advice}")))
}

/// In an adjacency list a row is a node and its neighbours, and two neighbours look like a weighted edge.
fn check_weights_are_no_nodes(file: &str, lines: &[Line]) -> Result<(), FileError> {
    let senders: HashSet<&str> = lines.iter().filter_map(|line| line.cells().next()).collect();
    let lists_nodes =
        |line: &Line| line.cells().filter(|cell| senders.contains(cell)).collect::<HashSet<_>>().len() == 3;
    if lines.len() >= 3
        && senders.len() == lines.len()
        && lines.iter().all(|line| line.width() == 3 && lists_nodes(line))
    {
        let cause = "the third column could be a weight or a second neighbour: write one edge a row, and head \
                     the columns `from`, `to` and `weight`";
        return Err(FileError::unusable(file, cause));
    }
    Ok(())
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
