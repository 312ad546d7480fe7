//! A graph written as a square matrix, as NumPy or pandas saves one.

use std::collections::HashSet;

use super::line::{Line, node_name, number};

pub(super) struct Matrix {
    pub names: Vec<String>,
    /// The row and the column of each entry that is not 0.
    pub entries: Vec<(usize, usize)>,
    pub is_weighted: bool,
}

impl Matrix {
    /// The matrix that `lines` hold: bare, under a row of names, or with each row's name before it too.
    pub fn of(lines: &[Line]) -> Option<Self> {
        if lines.first()?.width().abs_diff(lines.len()) > 1 || could_be_edges(lines) {
            return None;
        }
        let (first, rest) = lines.split_first()?;
        if first.width() == lines.len() {
            let numbered = (0..lines.len()).map(|node| node.to_string()).collect();
            if let Some(matrix) = Self::read(numbered, lines, false) {
                return Some(matrix);
            }
        }
        let corner = first.width().checked_sub(rest.len()).filter(|&extra| extra <= 1)?;
        let is_labelled = rest.first()?.width() > rest.len();
        let names: Vec<_> = first.cells().skip(corner).map(node_name).collect();
        let is_header =
            names.iter().collect::<HashSet<_>>().len() == names.len() && (is_labelled || corner == 0);
        is_header.then(|| Self::read(names, rest, is_labelled))?
    }

    fn read(names: Vec<String>, rows: &[Line], is_labelled: bool) -> Option<Self> {
        let (mut entries, mut is_weighted) = (Vec::new(), false);
        for (row, line) in rows.iter().enumerate() {
            let mut cells = line.cells();
            let fits = line.width() == names.len() + usize::from(is_labelled);
            if !fits || is_labelled && node_name(cells.next()?) != names[row] {
                return None;
            }
            for (column, cell) in cells.enumerate() {
                let entry = entry(cell)?;
                is_weighted |= entry != 0.0 && entry != 1.0;
                entries.extend((entry != 0.0).then_some((row, column)));
            }
        }
        Some(Self { names, entries, is_weighted })
    }
}

fn entry(cell: &str) -> Option<f64> {
    let truth = || ["false", "true"].iter().position(|word| cell.eq_ignore_ascii_case(word));
    number(cell).or_else(|| truth().map(|truth| truth as f64))
}

/// A few edges, with or without weights, can have the shape of a small matrix. They are edges if
/// each row joins two different nodes, no pair comes twice, and no weight is 0.
fn could_be_edges(lines: &[Line]) -> bool {
    let mut pairs = HashSet::new();
    let is_node = |cell: &str| number(cell).map_or(entry(cell).is_none(), |n| n >= 0.0 && n.fract() == 0.0);
    let is_large = |cell: &str| number(cell).is_some_and(|number| number > 1.0);
    let are_pairs = lines.iter().all(|line| line.width() == 2);
    are_pairs && (lines.len() != 2 || lines.iter().flat_map(Line::cells).any(is_large))
        || lines.iter().all(|line| match line.cells().collect::<Vec<_>>()[..] {
            [from, to, ref weight @ ..] if weight.len() <= 1 => {
                let pair = [from, to].map(node_name);
                is_node(from)
                    && is_node(to)
                    && weight.iter().all(|weight| number(weight).is_some_and(|weight| weight != 0.0))
                    && pair[0] != pair[1]
                    && pairs.insert(pair)
            }
            _ => false,
        })
}
