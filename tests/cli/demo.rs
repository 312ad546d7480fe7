//! `asyspa demo`.

use crate::sandbox::Sandbox;

#[test]
fn the_demo_finds_its_own_bug_and_leaves_a_log_that_shows_it() {
    let sandbox = Sandbox::new();
    assert!(sandbox.command("demo --out demo").output().unwrap().status.success());
    let written: serde_json::Value = serde_json::from_slice(&sandbox.read("demo/report.json")).unwrap();
    let first = &written["findings"][0];
    assert_eq!((&first["kind"], &first["node"]), (&"weight-mismatch".into(), &"3".into()));
    assert_eq!(sandbox.json("audit demo/run.jsonl")["findings"], written["findings"]);
    assert!(sandbox.path("demo/report.html").is_file() && sandbox.path("demo/gap.svg").is_file());
}
