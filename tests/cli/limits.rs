//! Signals and memory limits.

#![cfg(target_os = "linux")]

use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};

use crate::sandbox::{Sandbox, json, signal};

/// `asyspa line`, started by a shell after `prelude`.
fn after(prelude: &str, sandbox: &Sandbox, line: &str) -> Command {
    let mut command = Command::new("sh");
    command.current_dir(sandbox.path("")).args(["-c", &format!("{prelude}; exec \"$0\" \"$@\"")]);
    command.arg(env!("CARGO_BIN_EXE_asyspa")).args(line.split_whitespace());
    command
}

#[test]
fn a_run_under_nohup_outlives_a_hangup() {
    let sandbox = Sandbox::new();
    let line = "run --problem huber --period 0.002 --updates 2000 --log logs --json";
    let child = after("trap '' HUP", &sandbox, line).stdout(Stdio::piped()).spawn().unwrap();
    sandbox.wait_for("logs/rank0.jsonl");
    signal("HUP", child.id());
    assert_eq!(json(&child.wait_with_output().unwrap())["stop"], "updates");
}

#[test]
fn a_terminated_export_leaves_no_hidden_file() {
    let sandbox = Sandbox::new();
    sandbox.json("simulate --nodes 3 --beta 0.6 --updates 60000 --log run.jsonl");
    let mut child = sandbox.command("matrices run.jsonl --out matrices").spawn().unwrap();
    let files = || std::fs::read_dir(sandbox.path("matrices")).map_or(0, Iterator::count);
    while files() < 20 {
        assert_eq!(child.try_wait().unwrap(), None);
        std::thread::yield_now();
    }
    signal("TERM", child.id());
    assert_eq!((child.wait().unwrap().signal(), files()), (Some(15), 0));
}

#[test]
fn what_does_not_fit_in_memory_is_refused() {
    let sandbox = Sandbox::new();
    let inits: String = (0..12_000).map(|node| format!("0,{node},init\n")).collect();
    sandbox.write("wide.csv", format!("time,node,event\n{inits}1,0,update\n"));
    for (line, cause) in [
        ("audit wide.csv --graph complete", "more than 10000000 edges"),
        ("simulate --nodes 20 --dimension 1000000 --updates 100 --delay 1", "out of memory"),
        ("run --nodes 10000 --problem abs", "threads"),
    ] {
        let output = after("ulimit -v 1000000", &sandbox, line).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(2) && message.contains(cause), "{line}: {output:?}");
    }
}

#[test]
fn a_flag_and_a_file_have_the_same_limit_on_nodes() {
    let sandbox = Sandbox::new();
    let ring = |nodes: usize| (0..nodes).map(|i| format!("{i} {}\n", (i + 1) % nodes)).collect::<String>();
    sandbox.write("large.txt", ring(10_001));
    sandbox.write("too-large.txt", ring(100_001));
    for graph in ["large.txt", "ring --nodes 10001"] {
        assert_eq!(sandbox.json(&format!("simulate --updates 0 --graph {graph}"))["nodes"], 10_001);
    }
    for graph in ["too-large.txt", "ring --nodes 100001"] {
        assert!(sandbox.refusal(&format!("simulate --graph {graph}")).contains("100000"));
    }
}
