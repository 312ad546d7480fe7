//! Logs, data sets and graphs as other tools write them. The files are in `tests/faults`.

use serde_json::Value;

use crate::support::{json, refusal};

fn path(name: &str) -> String {
    format!("tests/faults/{name}")
}

fn notes(report: &Value) -> String {
    report["notes"].to_string()
}

#[test]
fn valid_tables_give_the_counts_of_the_plain_one() {
    let counts = |name| {
        let report = json(&["audit", &path(name)], 0);
        ["nodes", "updates", "messages"].map(|count| report["observed"][count].as_u64().unwrap())
    };
    for name in
        ["clean.csv", "comma-in-cell.csv", "bracket-in-cell.csv", "long-fraction.csv", "padded.csv.gz"]
    {
        assert_eq!(counts(name), [2, 12, 12], "{name}");
    }
}

#[test]
fn wrapped_rows_are_read() {
    let nested = path("nested-json.jsonl");
    assert!(refusal(&["audit", &nested]).contains("--column event=fields.event"));
    let prefixed = json(&["audit", &path("launcher-prefix.log")], 0);
    assert!(notes(&prefixed).contains("launcher"));
    let unnested = json(&["audit", &nested, "--column", "event=fields.event"], 0);
    for report in [prefixed, unnested, json(&["audit", &path("json-shape.json")], 0)] {
        assert_eq!(report["summary"]["checked"], serde_json::json!(["y", "z", "x", "l"]));
    }
}

const TRAIN: [&str; 8] = ["simulate", "--problem", "logistic", "--nodes", "2", "--updates", "200", "--data"];

#[test]
fn doubtful_data_is_refused_with_its_cause() {
    for (name, cause) in [
        ("thousands-points.csv", "thousands separator"),
        ("label-first.data", "--label 1"),
        ("multilabel-spaces.svm", "several labels"),
        ("cells-past-limit.csv.gz", "limit of 4000000 cells"),
    ] {
        let message = refusal(&[&TRAIN[..], &[&path(name)]].concat());
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn headers_and_dates_do_not_mislead_the_data_reader() {
    let train = |name, more: &[&str]| json(&[&TRAIN[..], &[&path(name)], more].concat(), 0);
    assert!(notes(&train("header-trailing-comma.csv", &[])).contains("identifies the rows"));
    assert_eq!(train("date-column.csv", &["--label", "label", "--ignore", "when"])["samples"], 20);
    assert_eq!(train("thousands-points-clean.csv", &[])["samples"], 6);
}

#[test]
fn weighted_lists_and_matrices_are_graphs() {
    for (name, note) in
        [("weighted-edges.txt", "weights are ignored"), ("adjacency-matrix.txt", "i sends to j")]
    {
        let report = json(&["simulate", "--updates", "20", "--graph", &path(name)], 0);
        assert!(report["nodes"] == 3 && notes(&report).contains(note), "{report}");
    }
}
