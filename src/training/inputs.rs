//! The graph, the problem and the start that the flags name.

use std::path::Path;

use anyhow::{Context, ensure};
use asyspa_files::{Guard, escape};
use asyspa_model::{Digraph, Topology, words};
use asyspa_problems::ProblemSpec;
use asyspa_run::{EdgeList, ModelFile};
use serde_json::Value;

use super::flags::ProblemFlags;

/// What reading the inputs leaves behind: the files not to overwrite, and words for the user.
#[derive(Default)]
pub struct Inputs {
    pub guard: Guard,
    pub notes: Vec<String>,
}

pub enum Graph {
    Family(Topology),
    Given(Digraph),
}

impl Graph {
    pub fn nodes(&self) -> Option<usize> {
        if let Self::Given(graph) = self { Some(graph.nodes()) } else { None }
    }

    pub fn build(self, nodes: usize, seed: u64) -> anyhow::Result<Digraph> {
        Ok(match self {
            Self::Given(graph) => graph,
            Self::Family(topology) => topology.try_build(nodes, seed)?,
        })
    }
}

pub fn is_kind(text: &str) -> bool {
    ProblemSpec::generate(text, 1, 1, 0).is_ok()
}

impl Inputs {
    pub fn graph(&mut self, text: Option<&str>) -> anyhow::Result<Graph> {
        let text = text.unwrap_or("exponential");
        match text.parse() {
            Ok(topology) => return Ok(Graph::Family(topology)),
            Err(error) => ensure!(Path::new(text).exists(), "{error}, or name an edge-list file"),
        }
        self.guard.protect(text);
        let list = EdgeList::read(Path::new(text))?;
        self.notes.extend(list.notes);
        self.note_numbering(&list.names);
        Ok(Graph::Given(list.graph))
    }

    /// Runs number their nodes from 0, whatever a file calls them.
    pub fn note_numbering(&mut self, names: &[String]) {
        if names.iter().enumerate().any(|(node, name)| *name != node.to_string()) {
            let listed = words::list(names.iter().map(|name| escape::quoted(name)));
            self.notes.push(format!("the nodes {listed} are numbered 0 to {} here", names.len() - 1));
        }
    }

    /// The description that `--problem` gives in full, unless it only names a kind.
    pub fn described_problem(&mut self, text: &str) -> anyhow::Result<Option<ProblemSpec>> {
        if text.trim_start().starts_with('{') {
            return Ok(Some(ProblemSpec::parse(text).context("cannot read the problem")?));
        }
        if is_kind(text) || !(Path::new(text).exists() || text.contains(['.', '/'])) {
            return Ok(None);
        }
        self.guard.protect(text);
        Ok(Some(ProblemSpec::read(Path::new(text))?))
    }

    /// `spec` with the flags about its data set.
    pub fn with_data(&mut self, mut spec: ProblemSpec, flags: &ProblemFlags) -> anyhow::Result<ProblemSpec> {
        let column = |text: &String| text.parse::<u64>().map_or_else(|_| text.as_str().into(), Value::from);
        let parameters = [
            ("data", flags.data.as_ref().map(|path| path.to_string_lossy().into())),
            ("label", flags.label.as_ref().map(column)),
            ("ignore", (!flags.ignore.is_empty()).then(|| flags.ignore.iter().map(column).collect())),
            ("header", flags.header.map(Value::from)),
            ("split", flags.split.as_deref().map(Value::from)),
            ("rows", flags.rows.map(Value::from)),
            ("gamma", flags.gamma.map(Value::from)),
            ("standardize", flags.no_standardize.then_some(false.into())),
        ];
        for (name, value) in parameters {
            let Some(value) = value else { continue };
            // Only a data set is told how many nodes to split over.
            let (kind, has_data) = (escape::quoted(spec.kind()), spec.to_json().get("nodes").is_some());
            ensure!(
                has_data,
                "the problem {kind} has no data set, so `{name}` does not apply: try --problem logistic"
            );
            spec = spec.with(name, value);
        }
        spec.data().into_iter().for_each(|data| self.guard.protect(data));
        Ok(spec)
    }

    pub fn start(&mut self, text: &str, dimension: usize) -> anyhow::Result<Vec<f64>> {
        let entries = text.trim_matches(['[', ']', '(', ')', ' ']).split(',');
        let numbers: Option<Vec<f64>> =
            entries.map(|entry| entry.trim().parse().ok().filter(|x: &f64| x.is_finite())).collect();
        let start = match numbers {
            Some(numbers) if numbers.len() == 1 => vec![numbers[0]; dimension],
            Some(numbers) => numbers,
            None => {
                self.guard.protect(text);
                ModelFile::read(Path::new(text))
                    .context("--start takes numbers such as 1,-2, or a saved model")?
                    .x
            }
        };
        ensure!(
            start.len() == dimension,
            "--start has {} numbers, but the problem has {dimension}",
            start.len()
        );
        Ok(start)
    }
}
