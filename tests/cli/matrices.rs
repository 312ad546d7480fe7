//! `asyspa matrices`, read back as another tool would read it.

use std::fs;
use std::path::Path;

use approx::assert_relative_eq;
use asyspa_log::EventKind;

use crate::support::{asyspa, refusal, stdout};

/// The Matrix Market file at `path` times `vector`.
fn multiply(path: &Path, vector: &[f64]) -> Vec<f64> {
    let text = fs::read_to_string(path).unwrap();
    assert!(text.starts_with("%%MatrixMarket matrix coordinate real general\n"));
    let mut product = vec![0.0; vector.len()];
    for line in text.lines().filter(|line| !line.starts_with('%')).skip(1) {
        let [row, column, value] =
            line.split(' ').map(|cell| cell.parse().unwrap()).collect::<Vec<f64>>()[..]
        else {
            panic!("{line}")
        };
        product[row as usize - 1] += value * vector[column as usize - 1];
    }
    product
}

#[test]
fn the_exported_matrices_reproduce_the_logged_weights() {
    for name in ["uneven-ring", "naive-ring", "straggler", "lockstep", "weighted.csv"] {
        let (source, folder) = (format!("examples/{name}"), tempfile::tempdir().unwrap());
        let out = folder.path();
        stdout(&["matrices", &source, "--out", out.to_str().unwrap()], 0);
        let log = asyspa_log::read(&[source], &Default::default()).unwrap();
        let mut updates: Vec<_> =
            log.events().iter().enumerate().filter(|(_, event)| event.kind() == EventKind::Update).collect();
        updates.sort_by_key(|(_, event)| event.time());
        let rows = fs::read_to_string(out.join("rows.csv")).unwrap();
        let start: Vec<f64> = rows.lines().skip(1).map(|row| f64::from(row.ends_with(",real"))).collect();
        let mut weights = multiply(&out.join("A_0.mtx"), &start);
        for (k, instant) in updates.chunk_by(|a, b| a.1.time() == b.1.time()).enumerate() {
            for (index, event) in instant {
                assert_relative_eq!(
                    weights[event.node()],
                    log.scalars(*index).y.unwrap(),
                    max_relative = 1e-9
                );
            }
            weights = multiply(&out.join(format!("A_{}.mtx", k + 1)), &weights);
        }
        assert_relative_eq!(&multiply(&out.join("phi.mtx"), &start)[..], &weights[..], epsilon = 1e-12);
        assert_relative_eq!(weights.iter().sum::<f64>(), log.names().len() as f64, epsilon = 1e-12);
    }
}

#[test]
fn impossible_requests_write_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().join("out");
    for (flags, reason) in [
        (["--to", "599"], "0 to 598"),
        (["--from", "600"], "t ≤ k"),
        (["--depth", "2"], "needs 8"),
        (["--depth", "100000"], "too much to export"),
    ] {
        let message = refusal(
            &[&["matrices", "examples/lockstep", "--out", out.to_str().unwrap()], &flags[..]].concat(),
        );
        assert!(message.contains(reason), "{message}");
        assert!(!out.exists());
    }
}

#[test]
fn names_stay_text_in_the_table_and_the_graph() {
    let folder = tempfile::tempdir().unwrap();
    let log = r#"{"time": 1, "node": "=1+\"];x", "event": "update"}"#;
    asyspa(&["matrices", "-", "--out", folder.path().to_str().unwrap()]).write_stdin(log).assert().success();
    assert!(fs::read_to_string(folder.path().join("rows.csv")).unwrap().contains(r#"1,"'=1+""];x",0,real"#));
    assert!(fs::read_to_string(folder.path().join("graph.dot")).unwrap().contains(r#"label="=1+\"];x""#));
}
