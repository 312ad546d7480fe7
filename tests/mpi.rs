//! `asyspa run --mpi` under Open MPI, on this host.

#[path = "cli/sandbox.rs"]
mod sandbox;

use std::process::{Child, Command, Stdio};

use sandbox::{Sandbox, json, number, repository, signal};

const ENDLESS: &str = "--problem huber --graph ring --period 0.0005 --time 600 --log logs";

fn launcher(sandbox: &Sandbox) -> Command {
    let is_root = Command::new("id").arg("-u").output().unwrap().stdout == b"0\n";
    let mut command = Command::new("mpiexec");
    command.current_dir(sandbox.path("")).args(is_root.then_some("--allow-run-as-root"));
    command.args(["--oversubscribe", "--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo"]);
    command.args(["--timeout", "300"]);
    command
}

fn add_ranks(command: &mut Command, ranks: usize, flags: &str) {
    command.args(["-n", &ranks.to_string(), env!("CARGO_BIN_EXE_asyspa")]);
    command.args(["run", "--mpi", "--json"]).args(flags.split_whitespace());
}

fn mpiexec(sandbox: &Sandbox, ranks: usize, flags: &str) -> Command {
    let mut command = launcher(sandbox);
    add_ranks(&mut command, ranks, flags);
    command
}

/// Rank 0 works in the folder `a` and two more ranks in `b`, as on hosts that share no files.
fn on_two_hosts(sandbox: &Sandbox, flags: [&str; 2]) -> std::process::Output {
    let mut command = launcher(sandbox);
    for (folder, ranks, flags) in [("a", 1, flags[0]), ("b", 2, flags[1])] {
        std::fs::create_dir_all(sandbox.path(folder)).unwrap();
        add_ranks(
            command.args((folder == "b").then_some(":")).arg("-wdir").arg(sandbox.path(folder)),
            ranks,
            flags,
        );
    }
    command.output().unwrap()
}

fn endless_job(sandbox: &Sandbox) -> Child {
    let job = mpiexec(sandbox, 4, ENDLESS).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    (0..4).for_each(|rank| sandbox.wait_for(&format!("logs/rank{rank}.jsonl")));
    job
}

#[test]
fn ranks_make_the_planned_updates_and_receive_every_message() {
    for (ranks, flags) in [(3, ""), (5, "--split sorted --graph ring:2"), (4, "--algorithm synspa")] {
        let sandbox = Sandbox::new();
        let summary =
            json(&mpiexec(&sandbox, ranks, &format!("--updates 900 --log logs {flags}")).output().unwrap());
        assert_eq!((&summary["updates"], &summary["nodes"]), (&900.into(), &ranks.into()));
        assert_eq!(sandbox.clean_audit("logs")["observed"]["updates"], 900);
        let logs: Vec<u8> =
            (0..ranks).flat_map(|rank| sandbox.read(&format!("logs/rank{rank}.jsonl"))).collect();
        assert_eq!(summary["messages"], String::from_utf8(logs).unwrap().matches("\"recv\"").count());
    }
}

#[test]
fn the_shards_add_up_to_the_whole_objective() {
    let sandbox = Sandbox::new();
    let summary = json(&mpiexec(&sandbox, 3, "--target 0.001 --save model.json").output().unwrap());
    assert!(summary["stop"] == "target" && number(&summary["averaged_error"]) <= 0.001, "{summary}");
    let whole = sandbox.json("simulate --nodes 3 --problem logistic --start model.json --updates 0");
    approx::assert_relative_eq!(number(&summary["f"]), number(&whole["f"]), max_relative = 1e-12);
}

#[test]
fn vectors_of_100_000_numbers_pass_a_slow_receiver() {
    let sandbox = Sandbox::new();
    let flags = "--problem quadratic --dimension 100000 --graph complete --stepsize 1/(k+3) --updates 450 --straggler 1:20";
    let summary = json(&mpiexec(&sandbox, 3, flags).output().unwrap());
    let at_start = sandbox.json("simulate --nodes 3 --problem quadratic --dimension 100000 --updates 0");
    assert_eq!(summary["z"]["2"].as_array().unwrap().len(), 100_000);
    assert!(number(&summary["gap"]) < 0.02 * number(&at_start["gap"]), "{}", summary["gap"]);
}

#[test]
fn a_killed_rank_is_named_and_leaves_logs_that_audit() {
    for victim in 0..4 {
        let sandbox = Sandbox::new();
        let job = endless_job(&sandbox);
        let children = Command::new("pgrep").args(["-P", &job.id().to_string()]).output().unwrap();
        let children = String::from_utf8(children.stdout).unwrap();
        signal("KILL", children.lines().nth(victim).unwrap().parse().unwrap());
        let output = job.wait_with_output().unwrap();
        assert!(!output.status.success());
        // mpiexec's own notice says which rank that process was.
        let message = String::from_utf8_lossy(&output.stderr);
        let killed = (0..4).find(|rank| message.contains(&format!("process rank {rank} "))).expect(&message);
        assert!(message.contains(&format!("and rank {killed} did not answer")), "{message}");
        assert_eq!(sandbox.clean_audit("logs")["observed"]["nodes"], 4);
    }
}

#[test]
fn ctrl_c_leaves_whole_logs_and_the_result_so_far() {
    let sandbox = Sandbox::new();
    let job = endless_job(&sandbox);
    signal("INT", job.id());
    let summary = json(&job.wait_with_output().unwrap());
    assert_eq!(summary["stop"], "interrupted");
    assert_eq!(sandbox.clean_audit("logs")["observed"]["updates"], summary["updates"]);
}

#[test]
fn a_bad_input_is_told_once() {
    let output = mpiexec(&Sandbox::new(), 3, "--data missing.csv").output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert_eq!(String::from_utf8_lossy(&output.stderr).matches("missing.csv").count(), 1);
}

#[test]
fn ranks_that_hold_different_runs_are_refused() {
    let sandbox = Sandbox::new();
    let rows =
        |last: u32| (0..30).chain([last]).map(|i| format!("{i}.5,{},{}\n", i % 7, i % 2)).collect::<String>();
    sandbox.write("a/data.csv", rows(30));
    sandbox.write("b/data.csv", rows(32));
    sandbox.write("b/copy.csv", rows(30));
    for (flags, cause) in [
        (["--data data.csv"; 2], "fingerprint"),
        (["--problem abs", "--problem abs --seed 2"], "centers"),
        (["--problem abs", "--problem abs --dimension 2"], "the length of x is 2 against 1"),
        (["--graph ring", "--graph complete"], "the graph"),
    ] {
        let output = on_two_hosts(&sandbox, flags);
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(2) && message.matches(cause).count() == 1, "{output:?}");
    }
    let same = on_two_hosts(&sandbox, ["--data data.csv --updates 90", "--data copy.csv --updates 90"]);
    assert_eq!(json(&same)["updates"], 90);
}

#[test]
fn the_report_covers_ranks_that_share_no_folder() {
    let sandbox = Sandbox::new();
    // The second run finds the first one's copies, which it must not take for its own.
    for updates in [900, 600] {
        let flags = format!("--updates {updates} --log logs --out report");
        let output = on_two_hosts(&sandbox, [&flags; 2]);
        assert!(output.status.success(), "{output:?}");
        let report: serde_json::Value =
            serde_json::from_slice(&sandbox.read("a/report/report.json")).unwrap();
        assert_eq!(report["observed"]["updates"], updates);
        assert!(sandbox.read("a/logs/rank2.jsonl") == sandbox.read("b/logs/rank2.jsonl"));
    }
    let shared = json(&mpiexec(&sandbox, 3, "--updates 300 --log logs --out report").output().unwrap());
    assert_eq!(shared["notes"], serde_json::json!([]));
}

/// Under `mpiexec` this test is the program, in which one rank panics while the others wait for it.
#[test]
fn a_panic_in_one_rank_ends_the_job() {
    if std::env::var_os("OMPI_COMM_WORLD_RANK").is_some() {
        let ranks = asyspa_run::Ranks::join().unwrap();
        assert!(ranks.rank() != 1, "the rank's own panic");
        ranks.sum(1.0);
        return;
    }
    let sandbox = Sandbox::new();
    let mut command = launcher(&sandbox);
    command.args(["-n", "3"]).arg(std::env::current_exe().unwrap());
    let output = command.args(["--nocapture", "a_panic_in_one_rank"]).output().unwrap();
    assert_eq!(output.status.code(), Some(101), "{output:?}");
}

#[test]
#[ignore = "needs ../shared"]
fn covertype_reaches_the_papers_error_with_default_settings() {
    let (sandbox, data) = (Sandbox::new(), repository("../shared/data/covertype-15120.csv"));
    let summary = json(&mpiexec(&sandbox, 4, "--log logs --data").arg(data).output().unwrap());
    assert!(number(&summary["averaged_error"]) < 1e-2, "{summary}");
    sandbox.clean_audit("logs");
}
