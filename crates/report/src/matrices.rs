//! The augmented graph and its matrices as files for other tools.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::ops::RangeInclusive;

use asyspa_augmented::{AugmentedError, AugmentedGraph, Routes};
use asyspa_files::{FileError, escape};
use asyspa_log::Schedule;
use nalgebra_sparse::CscMatrix;

use crate::Folder;

/// The most matrices in one export.
const MATRICES: usize = 100_000;
/// About the most entries in all of its matrices together.
const ENTRIES: usize = 50_000_000;

/// Why matrices cannot be exported.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message shows what its fields mean")]
pub enum ExportError {
    #[error(transparent)]
    Matrix(#[from] AugmentedError),
    #[error(transparent)]
    File(#[from] FileError),
    #[error(
        "{matrices} matrices of {rows} rows are too much to export (the limits are {MATRICES} matrices and \
         {ENTRIES} entries): narrow the range with --from and --to, or cut the log"
    )]
    TooLarge { matrices: usize, rows: usize },
    #[error("this log is too long for a certificate in exact fractions: lower --block, or cut the log")]
    TooLongForFractions,
}

impl Folder<'_> {
    /// Adds `A_<k>.mtx` for each k of `instants`, their product `phi.mtx`, the tables `rows.csv` and
    /// `instants.csv`, and `graph.dot`. `names` are those of the real nodes.
    pub fn add_matrices(
        &mut self,
        graph: AugmentedGraph<'_>,
        names: &[String],
        instants: RangeInclusive<usize>,
    ) -> Result<(), ExportError> {
        let schedule = graph.schedule();
        let title = |k| format!("A({k}), which takes y({k}) to y({})", k + 1);
        self.add_products(graph, names, instants.clone(), title, |k, t| graph.product(k, t))?;
        Ok(self.add("instants.csv", instant_table(schedule, names, *instants.start()..=instants.end() + 1))?)
    }

    /// The same files for a pulled channel of `schedule`, with row-stochastic matrices. `graph` is that
    /// of its [`asyspa_augmented::reversed`] schedule.
    pub fn add_pulled_matrices(
        &mut self,
        schedule: &Schedule,
        graph: AugmentedGraph<'_>,
        names: &[String],
        instants: RangeInclusive<usize>,
    ) -> Result<(), ExportError> {
        let title = |k| format!("A({k}), which takes the values before instant {k} to those after it");
        self.add_products(graph, names, instants.clone(), title, |k, t| graph.pulled_product(k, t))?;
        Ok(self.add("instants.csv", instant_table(schedule, names, instants))?)
    }

    /// `product(k, t)` is A(k) ⋯ A(t).
    fn add_products(
        &mut self,
        graph: AugmentedGraph<'_>,
        names: &[String],
        instants: RangeInclusive<usize>,
        title: impl Fn(usize) -> String,
        product: impl Fn(usize, usize) -> Result<CscMatrix<f64>, AugmentedError>,
    ) -> Result<(), ExportError> {
        let (from, to) = (*instants.start(), *instants.end());
        let matrices = to.min(graph.schedule().instants()).saturating_sub(from) + 1;
        // A column of Φ has an entry for each row that holds mass.
        let entries = graph.size().saturating_mul(matrices + Routes::new(graph.schedule()).rows());
        if matrices > MATRICES || entries > ENTRIES {
            return Err(ExportError::TooLarge { matrices, rows: graph.size() });
        }
        self.add(
            "phi.mtx",
            matrix_market(&product(to, from)?, &format!("Phi({to},{from}) = A({to}) ... A({from})")),
        )?;
        let mut edges = BTreeSet::new();
        for k in instants {
            let matrix = product(k, k)?;
            edges.extend(matrix.triplet_iter().map(|(row, column, _)| (column, row)));
            self.add(&format!("A_{k}.mtx"), matrix_market(&matrix, &title(k)))?;
        }
        self.add("rows.csv", row_table(graph, names))?;
        Ok(self.add("graph.dot", dot(graph, names, &edges))?)
    }
}

fn matrix_market(matrix: &CscMatrix<f64>, title: &str) -> String {
    let mut text = format!(
        "%%MatrixMarket matrix coordinate real general\n% {title}\n{} {} {}\n",
        matrix.nrows(),
        matrix.ncols(),
        matrix.nnz()
    );
    for (row, column, value) in matrix.triplet_iter() {
        let _ = writeln!(text, "{} {} {value:?}", row + 1, column + 1);
    }
    text
}

/// Rows count from 1, as in Matrix Market.
fn row_table(graph: AugmentedGraph<'_>, names: &[String]) -> String {
    let mut text = "row,node,level,kind\n".to_owned();
    for row in 0..graph.size() {
        let (node, level) = graph.node_and_level(row);
        let _ = writeln!(
            text,
            "{},{},{level},{}",
            row + 1,
            escape::csv_cell(&names[node]),
            if level == 0 { "real" } else { "virtual" }
        );
    }
    text
}

/// Which nodes update at each instant: the rows of ỹ(k) that are logged weights.
fn instant_table(schedule: &Schedule, names: &[String], instants: RangeInclusive<usize>) -> String {
    let mut text = "k,time,node,row\n".to_owned();
    for update in instants.flat_map(|k| &schedule.updates()[schedule.updates_at(k)]) {
        let node = update.node();
        let _ = writeln!(
            text,
            "{},{},{},{}",
            update.instant(),
            update.time(),
            escape::csv_cell(&names[node]),
            node + 1
        );
    }
    text
}

/// The union of the exported instants' graphs, with one box around each node and its chain.
fn dot(graph: AugmentedGraph<'_>, names: &[String], edges: &BTreeSet<(usize, usize)>) -> String {
    let mut chains: BTreeMap<usize, String> = BTreeMap::new();
    for row in 0..graph.size() {
        let (node, level) = graph.node_and_level(row);
        let look = match level {
            0 => format!("label=\"{}\", style=bold", dot_text(&names[node])),
            _ => format!("label=\"{level}\", style=dashed, fontsize=10, width=0.3, height=0.3, margin=0"),
        };
        let _ = writeln!(chains.entry(node).or_default(), "    r{} [{look}];", row + 1);
    }
    let mut text = "digraph augmented {\n  rankdir=LR;\n".to_owned();
    for (node, chain) in chains {
        let _ = writeln!(text, "  subgraph cluster_{node} {{\n    color=gray;\n{chain}  }}");
    }
    for &(from, to) in edges {
        let is_message = graph.node_and_level(from).0 != graph.node_and_level(to).0;
        let _ = writeln!(
            text,
            "  r{} -> r{}{};",
            from + 1,
            to + 1,
            if is_message { " [color=\"#0072b2\", constraint=false]" } else { "" }
        );
    }
    text + "}\n"
}

/// Graphviz reads backslash escapes and HTML entities even in a quoted label.
fn dot_text(text: &str) -> String {
    escape::terminal(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}
