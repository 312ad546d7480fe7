//! The gradient kernels beside a plain loop, in rows per second.
//!
//! `ASYSPA_DATA=FILE` adds a data file to the generated sets.

use std::hint::black_box;

use asyspa_problems::{Objective, Problem, ProblemSpec};
use criterion::{Criterion, Throughput};

const ROWS: usize = 20_000;

fn weights(length: usize) -> Vec<f64> {
    (0..length).map(|k| 0.3 * (k as f64).sin()).collect()
}

/// The logistic gradient as one would first write it.
fn plain_gradient(rows: &[f64], classes: usize, x: &[f64], gradient: &mut [f64]) {
    gradient.copy_from_slice(x);
    let mut scores = vec![0.0; classes];
    for (index, row) in rows.chunks_exact(x.len() / classes).enumerate() {
        scores.fill(0.0);
        for (value, weights) in row.iter().zip(x.chunks_exact(classes)) {
            scores.iter_mut().zip(weights).for_each(|(score, weight)| *score += value * weight);
        }
        let largest = scores.iter().copied().fold(f64::MIN, f64::max);
        scores.iter_mut().for_each(|score| *score = (*score - largest).exp());
        let sum: f64 = scores.iter().sum();
        scores.iter_mut().for_each(|score| *score /= sum);
        scores[index % classes] -= 1.0;
        for (value, slopes) in row.iter().zip(gradient.chunks_exact_mut(classes)) {
            slopes.iter_mut().zip(&scores).for_each(|(slope, score)| *slope += value * score);
        }
    }
}

fn compare(
    criterion: &mut Criterion,
    name: &str,
    classes: Option<usize>,
    data: impl Fn(ProblemSpec) -> ProblemSpec,
) {
    let mut group = criterion.benchmark_group(name);
    for kind in ["logistic", "svm"] {
        let problem =
            Problem::new(&data(ProblemSpec::new(kind).with("nodes", 1))).expect("a readable data set");
        let (x, mut gradient) = (weights(problem.dimension()), vec![0.0; problem.dimension()]);
        group.throughput(Throughput::Elements(problem.samples().unwrap_or(0) as u64));
        group.bench_function(kind, |b| b.iter(|| problem.subgradient(0, black_box(&x), &mut gradient)));
        if let Some(classes) = classes.filter(|_| kind == "logistic") {
            let rows = weights(ROWS * x.len() / classes);
            group.bench_function("plain loop", |b| {
                b.iter(|| plain_gradient(&rows, classes, black_box(&x), &mut gradient))
            });
        }
    }
    group.finish();
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    for (features, classes) in [(54, 7), (54, 2), (200, 26)] {
        let generated =
            |spec: ProblemSpec| spec.with("rows", ROWS).with("features", features).with("classes", classes);
        compare(&mut criterion, &format!("{features} features, {classes} classes"), Some(classes), generated);
    }
    if let Ok(file) = std::env::var("ASYSPA_DATA") {
        compare(&mut criterion, "data file", None, |spec| spec.with("data", file.as_str()));
    }
    criterion.final_summary();
}
