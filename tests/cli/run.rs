//! `asyspa run`, on threads.

use crate::sandbox::{Sandbox, number};

#[test]
fn real_runs_make_the_planned_updates_and_audit_with_no_error() {
    let sandbox = Sandbox::new();
    for (log, flags) in
        [("free", ""), ("rounds", "--algorithm synspa"), ("one.jsonl.gz", "--straggler 1:3 --period 1e-4")]
    {
        let summary = sandbox.json(&format!("run --nodes 4 --updates 800 --log {log} {flags}"));
        assert!(summary["updates"] == 800 && number(&summary["averaged_error"]) < 0.01, "{summary}");
        let observed = &sandbox.clean_audit(log)["observed"];
        assert_eq!(
            (&observed["updates"], &observed["messages"]),
            (&summary["updates"], &summary["messages"])
        );
    }
    assert!(sandbox.refusal("run --nodes 3 --log free").contains("another run"));
}

#[test]
fn twenty_four_nodes_converge() {
    let summary = Sandbox::new().json("run --nodes 24 --target 0.001");
    assert!(summary["stop"] == "target" && number(&summary["averaged_error"]) <= 0.001, "{summary}");
}

#[cfg(unix)]
#[test]
fn ctrl_c_leaves_a_whole_log_and_the_result_so_far() {
    let sandbox = Sandbox::new();
    let mut command =
        sandbox.command("run --problem huber --period 0.0005 --time 600 --log logs --save model.json --json");
    let child = command.stdout(std::process::Stdio::piped()).spawn().unwrap();
    sandbox.wait_for("logs/rank0.jsonl");
    crate::sandbox::signal("INT", child.id());
    let summary = crate::sandbox::json(&child.wait_with_output().unwrap());
    assert!(summary["stop"] == "interrupted" && sandbox.path("model.json").is_file());
    assert_eq!(sandbox.clean_audit("logs")["observed"]["updates"], summary["updates"]);
}

#[cfg(not(feature = "mpi"))]
#[test]
fn a_build_without_mpi_says_how_to_get_it() {
    assert!(Sandbox::new().refusal("run --mpi").contains("--features mpi"));
}

#[test]
#[ignore = "needs ../shared"]
fn covertype_reaches_the_papers_error_with_default_settings() {
    let sandbox = Sandbox::new();
    let data = crate::sandbox::repository("../shared/data/covertype-15120.csv");
    let summary =
        crate::sandbox::json(&sandbox.command("run --json --log logs --data").arg(data).output().unwrap());
    assert!(number(&summary["averaged_error"]) < 1e-2, "{summary}");
    sandbox.clean_audit("logs");
}
