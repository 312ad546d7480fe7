//! `asyspa reproduce`.

use crate::support::{json, refusal};

#[test]
fn an_experiment_writes_its_plot_and_its_results() {
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().to_str().unwrap();
    let results = json(&["reproduce", "centralized", "--quick", "--rows", "240", "--out", out], 0);
    assert_eq!(results["experiments"].as_array().unwrap().len(), 1);
    assert_eq!(results["experiments"][0]["conclusions"][0]["verdict"], "reproduced");
    let read = |name: &str| std::fs::read_to_string(folder.path().join(name)).unwrap();
    assert!(read("centralized.svg").contains("Virtual time"));
    assert_eq!(serde_json::from_str::<serde_json::Value>(&read("results.json")).unwrap(), results);
}

#[test]
fn bad_requests_are_refused() {
    assert!(refusal(&["reproduce", "everything"]).contains("neighbours"));
    assert!(refusal(&["reproduce", "--data", "no-such.csv"]).contains("no-such.csv"));
    assert!(
        refusal(&["reproduce", "naive", "--rows", "5"]).contains("5 rows cannot be split among 12 nodes")
    );
}
