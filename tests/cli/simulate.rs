//! `asyspa simulate`.

use crate::sandbox::{Sandbox, number, repository};

const UNEVEN: &str = "simulate --nodes 5 --graph ring:2 --beta 0.6 --jitter 0.3 --delay uniform:0.1";

#[test]
fn the_same_seed_gives_the_same_bytes_and_a_log_that_audits_without_flags() {
    let sandbox = Sandbox::new();
    for (seed, log) in [(7, "a.jsonl"), (7, "b.jsonl"), (8, "c.jsonl"), (7, "a.jsonl.gz")] {
        assert_eq!(
            sandbox.json(&format!("{UNEVEN} --updates 900 --seed {seed} --log {log}"))["updates"],
            900
        );
    }
    assert!(
        sandbox.read("a.jsonl") == sandbox.read("b.jsonl")
            && sandbox.read("a.jsonl") != sandbox.read("c.jsonl")
    );
    assert_eq!(sandbox.read("a.jsonl.gz")[..2], [0x1f, 0x8b]);
    assert_eq!(sandbox.clean_audit("a.jsonl.gz")["observed"], sandbox.clean_audit("a.jsonl")["observed"]);
}

#[test]
fn every_algorithm_leaves_a_log_that_says_what_it_is() {
    let sandbox = Sandbox::new();
    for algorithm in ["asyspa", "synspa", "centralized", "naive"] {
        sandbox.json(&format!(
            "{UNEVEN} --problem huber --updates 2000 --algorithm {algorithm} --log {algorithm}"
        ));
    }
    for algorithm in ["asyspa", "synspa", "centralized"] {
        sandbox.clean_audit(algorithm);
    }
    assert_eq!(sandbox.json("audit naive")["findings"][0]["kind"], "uneven-steps");
}

#[test]
fn a_run_file_is_its_flags_and_yields_to_the_command_line() {
    let sandbox = Sandbox::new();
    sandbox.write("setup/edges.csv", "from,to\n0,1\n1,2\n2,0\n0,2\n");
    let file = "\u{feff}format = 1\r\ngraph = 'edges.csv'\r\nupdates = 5e2\r\nMin_Weight = 0.25\r\nseed = 3\r\n\
                straggler = ['1:4', '2:2']\r\nstart = [1, -2]\r\n[problem]\r\nkind = 'abs'\r\ncenters = [[1, 1], [2, 2], [3, 5]]";
    sandbox.write("setup/run.toml", file);
    sandbox.write("problem.json", r#"{"kind": "abs", "centers": [[1, 1], [2, 2], [3, 5]]}"#);
    sandbox.json("simulate --config setup/run.toml --seed 4 --jitter 0.1 --log file.jsonl");
    sandbox.json(
        "simulate --graph setup/edges.csv --updates 500 --min-weight 0.25 --seed 4 --jitter 0.1 --straggler 1:4 \
         --straggler 2:2 --start 1,-2 --problem problem.json --log flags.jsonl",
    );
    assert!(sandbox.read("file.jsonl") == sandbox.read("flags.jsonl"));
    for (text, cause) in
        [("\nnods = 3", "bad.toml:2: unknown key"), ("beta = 'x'", "bad.toml:1: invalid value")]
    {
        sandbox.write("bad.toml", text);
        assert!(sandbox.refusal("simulate --config bad.toml").contains(cause));
    }
}

#[test]
fn a_recorded_schedule_shows_what_a_minimum_weight_would_have_done() {
    let sandbox = Sandbox::new();
    let replay = |extra: &str| {
        let mut command = sandbox.command(&format!("simulate --stepsize 0.01 --json {extra} --schedule"));
        command
            .arg(repository("examples/straggler"))
            .arg("--problem")
            .arg(repository("examples/straggler.problem.toml"));
        crate::sandbox::json(&command.output().unwrap())
    };
    // Node 0's last z in the recording.
    approx::assert_relative_eq!(
        number(&replay("")["z"]["0"][0]),
        -3.6901560544549203e232,
        max_relative = 1e-9
    );
    // The slow node's 20 updates are too few to reach the optimum, but the run now heads there.
    let tamed = replay("--min-weight 0.25 --log tamed.jsonl");
    assert!(number(&tamed["gap"]) < 0.6 * number(&replay("--updates 0")["gap"]));
    sandbox.clean_audit("tamed.jsonl");
}

#[test]
fn a_fault_is_reported_as_it_fired_and_the_audit_agrees() {
    let sandbox = Sandbox::new();
    let summary =
        sandbox.json(&format!("{UNEVEN} --updates 900 --fault lost-message:node=2,at=300 --out report"));
    let report: serde_json::Value = serde_json::from_slice(&sandbox.read("report/report.json")).unwrap();
    for field in ["kind", "node", "peer"] {
        assert_eq!(summary["fault"][field], report["findings"][0][field]);
    }
    assert_eq!(sandbox.json("simulate --fault counter-without-max")["fault"]["fired"], false);
}

#[test]
fn a_rule_runs_from_flags_from_a_run_file_and_from_its_own_log() {
    let sandbox = Sandbox::new();
    let heavy_ball = "format = 1\nestimate = 'x'\n[constants]\nbeta = 0\n[start]\nv = '0'\n[update]\n\
                      v = 'beta * prev(v) + gradient(prev(x))'\nx = 'pull(x) - rho(k) * v'\n";
    sandbox.write("setup/ball.toml", heavy_ball);
    sandbox.write(
        "setup/run.toml",
        "rule = 'ball.toml'\nweights = 'metropolis'\nloss = 0.1\n[set]\nbeta = 0.5\n",
    );
    let common = "simulate --graph ring --problem quadratic --beta 0.3 --updates 400";
    let first = sandbox.json(&format!("{common} --config setup/run.toml --log file.jsonl"));
    sandbox.json(&format!(
        "{common} --rule setup/ball.toml --set beta=0.5 --weights metropolis --loss 0.1 --log flags.jsonl"
    ));
    assert!(sandbox.read("file.jsonl") == sandbox.read("flags.jsonl") && number(&first["lost"]) > 40.0);
    let again =
        |flags: &str| number(&sandbox.json(&format!("simulate --schedule file.jsonl {flags}"))["model"][0]);
    approx::assert_relative_eq!(again(""), number(&first["model"][0]), max_relative = 1e-12);
    assert!((again("--set beta=0") - again("")).abs() > 1e-3);
}

#[test]
fn a_rule_without_gradients_averages_the_centres() {
    let summary = Sandbox::new().json("simulate --rule push-sum --beta 0.6 --updates 2000");
    approx::assert_relative_eq!(
        number(&summary["z"]["3"][0]),
        number(&summary["optimum"][0]),
        max_relative = 1e-12
    );
}

#[test]
fn a_saved_model_is_the_next_runs_start() {
    let sandbox = Sandbox::new();
    let first = sandbox.json("simulate --problem logistic --target 0.01 --save model.json");
    assert!(first["stop"] == "target" && number(&first["averaged_error"]) <= 0.01);
    assert_eq!(
        sandbox.json("simulate --problem logistic --start model.json --updates 0")["z"]["3"],
        first["model"]
    );
}

#[test]
fn bad_flags_name_their_cause_and_spare_the_inputs() {
    let sandbox = Sandbox::new();
    sandbox.write("edges.txt", "0 1\n1 0\n");
    for (flags, cause) in [
        ("--graph edges.txt --log edges.txt", "overwrite"),
        ("--graph edges.txt --nodes 3", "the graph gives 2"),
        ("--graph rign", "ring:M"),
        ("--problem quadric", "quadratic"),
        ("--rule ad-psgd", "grad_point"),
        ("--rule sgp --set momentun=1", "momentum"),
        ("--set momentum=1", "--rule"),
        ("--min-weight 1", "below 1"),
        ("--fault crash:node=9", "0 to 3"),
        ("--problem logistic --no-reference --target 0.1", "--target needs"),
        ("--schedule edges.txt --beta 1", "cannot be used with"),
    ] {
        let message = sandbox.refusal(&format!("simulate {flags}"));
        assert!(message.contains(cause), "{flags}: {message}");
    }
    assert_eq!(sandbox.read("edges.txt"), b"0 1\n1 0\n");
}
