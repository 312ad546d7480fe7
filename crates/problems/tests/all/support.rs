use std::path::PathBuf;

use asyspa_problems::{Objective, Problem, ProblemSpec};
use tempfile::TempDir;

pub fn problem(description: &str) -> Problem {
    Problem::new(&ProblemSpec::parse(description).unwrap()).unwrap()
}

pub fn gradient(problem: &Problem, node: usize, x: &[f64]) -> Vec<f64> {
    let mut gradient = vec![f64::NAN; x.len()];
    problem.subgradient(node, x, &mut gradient);
    gradient
}

/// A point with no pattern and entries up to `size`.
pub fn scattered(dimension: usize, size: f64, seed: u64) -> Vec<f64> {
    (1..=dimension).map(|k| size * ((k * k) as f64 + 1.7 * seed as f64 * k as f64).sin()).collect()
}

/// A data file that lasts as long as this value.
pub struct Saved {
    pub folder: TempDir,
    pub path: PathBuf,
}

impl Saved {
    pub fn new(contents: impl AsRef<[u8]>) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("data.txt");
        std::fs::write(&path, contents).unwrap();
        Self { folder, path }
    }

    pub fn spec(&self, kind: &str, nodes: usize) -> ProblemSpec {
        ProblemSpec::new(kind).with("nodes", nodes).with("data", self.path.to_str())
    }
}
