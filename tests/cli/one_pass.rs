//! `asyspa audit --stream` and `--follow`, against the audit of the whole log.

use std::fs::OpenOptions;
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use approx::assert_relative_eq;
use serde_json::{Value, json};

use crate::sandbox::{Sandbox, number, repository};

const RING: &str = "simulate --nodes 5 --graph ring:2 --beta 0.5 --jitter 0.3 --dimension 2";

/// The objects that a pass prints: its findings, and then its report.
fn one_pass(sandbox: &Sandbox, arguments: &str) -> (Vec<Value>, Value) {
    let output = sandbox.command(&format!("audit --json {arguments}")).output().unwrap();
    let text = String::from_utf8_lossy(&output.stdout);
    let mut objects: Vec<Value> = text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let report = objects.pop().unwrap_or_else(|| panic!("{arguments}: {output:?}"));
    assert_eq!(output.status.code(), Some(i32::from(report["summary"]["passed"] == false)), "{arguments}");
    (objects, report)
}

/// The mismatches and the faults of messages, each with its place.
fn faults(report: &Value) -> Vec<Value> {
    let is_fault =
        |kind: &str| kind.ends_with("-mismatch") || kind.ends_with("-message") || kind == "unlogged-recv";
    let findings = report["findings"].as_array().unwrap().iter();
    let faults = findings.filter(|found| is_fault(found["kind"].as_str().unwrap()));
    faults
        .map(|found| json!([found["kind"], found["node"], found["file"], found["line"], found["variable"]]))
        .collect()
}

fn assert_same_faults(sandbox: &Sandbox, log: &str) -> (Value, Value) {
    let (whole, (told, report)) =
        (sandbox.json(&format!("audit {log}")), one_pass(sandbox, &format!("--stream {log}")));
    assert_eq!(faults(&report), faults(&whole), "{log}");
    assert!(told.len() >= report["findings"].as_array().unwrap().len(), "{log}: {told:?}");
    (whole, report)
}

fn without_ids(log: &[u8]) -> String {
    let strip = |line: &str| {
        let mut row: Value = serde_json::from_str(line).unwrap();
        row.as_object_mut().unwrap().remove("id");
        format!("{row}\n")
    };
    String::from_utf8_lossy(log).lines().map(strip).collect()
}

#[test]
fn the_recorded_runs_give_the_same_faults_and_measures() {
    let sandbox = Sandbox::new();
    for log in ["uneven-ring", "lockstep", "naive-ring --stepsize 0.2/k^0.5", "straggler", "weighted.csv"] {
        let (whole, report) = assert_same_faults(&sandbox, &repository(&format!("examples/{log}")));
        for (name, value) in whole["observed"].as_object().unwrap() {
            assert_relative_eq!(number(&report["observed"][name]), number(value), max_relative = 1e-9);
        }
        assert_eq!(report["bounds"], whole["bounds"], "{log}");
        assert_eq!(report["summary"]["checked_updates"], whole["summary"]["checked_updates"], "{log}");
        let [own, other] =
            [&report, &whole].map(|report| 1.0 - number(&report["contraction"]["lambda_observed"]));
        assert_relative_eq!(own, other, max_relative = 0.15);
    }
}

#[test]
fn a_fault_long_after_the_start_has_the_same_place_and_cause() {
    let sandbox = Sandbox::new();
    for fault in
        ["lost-message", "duplicate-message", "wrong-degree", "step-without-sum", "stale-message", "late-use"]
    {
        sandbox.json(&format!("{RING} --delay 0.02 --updates 7500 --fault {fault}:at=5000 --log run.jsonl"));
        sandbox.write("anonymous.jsonl", without_ids(&sandbox.read("run.jsonl")));
        for log in ["run.jsonl", "anonymous.jsonl"] {
            let (whole, report) = assert_same_faults(&sandbox, log);
            assert!(!faults(&whole).is_empty(), "{fault}");
            assert_eq!(report["findings"][0]["cause"], whole["findings"][0]["cause"], "{fault} in {log}");
        }
    }
}

#[test]
fn correct_runs_of_every_kind_of_channel_raise_nothing() {
    let sandbox = Sandbox::new();
    for rule in [
        "asyspa",
        "asy-sonata --loss 0.3",
        "robust-push --loss 0.3",
        "dgd --loss 0.3",
        "sgp-overlap",
        "push-pull",
    ] {
        let flags =
            "--delay uniform:0.15 --problem quadratic --stepsize 0.002 --updates 6000 --log run.jsonl";
        sandbox.json(&format!("{RING} {flags} --rule {rule}"));
        let (whole, report) = assert_same_faults(&sandbox, "run.jsonl");
        assert_eq!(faults(&report), [] as [Value; 0], "{rule}");
        assert_eq!(report["summary"]["checked_updates"], whole["summary"]["checked_updates"], "{rule}");
    }
}

#[test]
fn a_weight_that_collapses_is_still_checked_to_its_last_digit() {
    let sandbox = Sandbox::new();
    sandbox.json(&format!("{RING} --updates 3000 --fault crash:node=2,at=1500 --log run.jsonl"));
    let (whole, report) = assert_same_faults(&sandbox, "run.jsonl");
    assert_eq!(report["summary"]["checked_updates"], whole["summary"]["checked_updates"]);
    assert_eq!(crate::support::kinds(&report), crate::support::kinds(&whole));
}

#[test]
fn a_log_that_is_grouped_by_node_or_shuffled_is_refused() {
    let sandbox = Sandbox::new();
    let rows = |node: usize| {
        (1..100_000).map(move |time| format!("{time},{node},update,\n{time},{node},send,{}\n", 1 - node))
    };
    sandbox.write(
        "grouped.csv",
        ["time,node,event,peer\n".to_owned()].into_iter().chain(rows(0)).chain(rows(1)).collect::<String>(),
    );
    assert!(sandbox.refusal("audit --stream grouped.csv").contains("at most 64 MiB"));
    sandbox.write("shuffled.csv", "time,node,event\n3,a,update\n1,a,update\n2,a,update\n");
    assert!(sandbox.refusal("audit --stream shuffled.csv").contains("not in program order"));
    assert!(sandbox.refusal("audit shuffled.csv --fail-fast").contains("need --follow or --stream"));
}

/// The lines of each node of a simulated run, after its meta line.
fn by_node(sandbox: &Sandbox, flags: &str) -> Vec<Vec<String>> {
    sandbox.json(&format!("{RING} --delay uniform:0.04 --log whole.jsonl {flags}"));
    let text = String::from_utf8(sandbox.read("whole.jsonl")).unwrap();
    let is_of =
        |node: usize, line: &str| line.contains("\"meta\"") || line.contains(&format!("\"node\":{node},"));
    (0..5)
        .map(|node| text.lines().filter(|line| is_of(node, line)).map(|line| format!("{line}\n")).collect())
        .collect()
}

fn append(sandbox: &Sandbox, node: usize, text: &str) {
    std::fs::create_dir_all(sandbox.path("job")).unwrap();
    let path = sandbox.path(&format!("job/rank{node}.jsonl"));
    OpenOptions::new().create(true).append(true).open(path).unwrap().write_all(text.as_bytes()).unwrap();
}

#[test]
fn a_half_written_line_and_a_silent_rank_raise_nothing() {
    let sandbox = Sandbox::new();
    for (node, lines) in by_node(&sandbox, "--updates 1500").iter().enumerate() {
        let written = if node == 3 { lines.len() / 3 } else { lines.len() - 1 - 7 * node };
        append(&sandbox, node, &(lines[..written].concat() + &lines[written][..20]));
    }
    let (told, report) = one_pass(&sandbox, "--follow job --idle 0.6");
    assert_eq!((&told[..], &report["findings"]), (&[][..], &json!([])));
    assert!(number(&report["summary"]["checked_updates"]["y"]) > 700.0, "{report}");
    assert!(report["notes"].to_string().contains("node 3"), "{report}");
}

#[test]
fn a_peer_that_has_no_file_yet_raises_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "job/rank0.csv",
        "time,node,event,peer\n0,0,init,\n1,0,send,1\n2,0,update,\n2,0,send,1\n3,0,recv,2\n4,0,update,\n",
    );
    let (told, report) = one_pass(&sandbox, "--follow job --idle 1");
    assert_eq!((told.len(), &report["observed"]["nodes"]), (0, &json!(3)));
}

#[test]
fn a_bug_is_told_while_the_files_are_still_growing() {
    let sandbox = Sandbox::new();
    let files = by_node(&sandbox, "--updates 900 --fault wrong-degree:node=1,at=450");
    // The folder does not exist yet, and nothing but the finding can end this audit.
    let mut audit =
        sandbox.command("audit --follow job --fail-fast --json").stdout(Stdio::piped()).spawn().unwrap();
    for part in 0..3 {
        for (node, lines) in files.iter().enumerate() {
            append(&sandbox, node, &lines[part * lines.len() / 5..(part + 1) * lines.len() / 5].concat());
        }
    }
    let lines = BufReader::new(audit.stdout.take().unwrap()).lines();
    let objects: Vec<Value> = lines.map(|line| serde_json::from_str(&line.unwrap()).unwrap()).collect();
    assert_eq!(audit.wait().unwrap().code(), Some(1));
    let (first, report) = (&objects[0], &objects[objects.len() - 1]);
    assert_eq!([&first["kind"], &first["node"], &first["cause"]], ["weight-mismatch", "1", "wrong-divisor"]);
    assert_eq!((&report["complete"], &report["findings"][0]["line"]), (&json!(false), &first["line"]));
}

#[test]
fn a_pipe_is_audited_before_it_ends() {
    let sandbox = Sandbox::new();
    sandbox.json(&format!("{RING} --updates 300 --fault duplicate-message:at=200 --log run.jsonl"));
    let mut command = sandbox.command("audit --stream - --json");
    let mut audit = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut pipe = audit.stdin.take().unwrap();
    pipe.write_all(&sandbox.read("run.jsonl")).unwrap();
    let mut lines = BufReader::new(audit.stdout.take().unwrap()).lines();
    assert!(lines.next().unwrap().unwrap().contains("\"kind\":\"duplicate-message\""));
    drop(pipe);
    assert!(lines.last().unwrap().unwrap().contains("\"complete\":true"));
    assert_eq!(audit.wait().unwrap().code(), Some(1));
}
