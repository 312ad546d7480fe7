//! An audit says what the log shows, and no more. The logs are in `tests/faults`.

use serde_json::Value;

use crate::sandbox::{Sandbox, number};
use crate::support::{claim, json, kinds, refusal};

fn audit(name: &str, code: i32) -> Value {
    json(&["audit", &format!("tests/faults/{name}.jsonl")], code)
}

fn message(report: &Value, finding: usize) -> &str {
    report["findings"][finding]["message"].as_str().unwrap()
}

#[test]
fn each_bug_is_one_finding_with_its_cause() {
    for (name, kind, cause, words) in [
        ("first-update-hint", "weight-mismatch", "undivided", "sent y and x undivided"),
        ("first-update-hint-overwrite", "weight-mismatch", "overwritten-message", "each sender's newest"),
        ("buffer-not-cleared", "weight-mismatch", "reused-message", "all 15 mismatches"),
        ("late-use", "weight-mismatch", "used-late", "No mass is lost"),
        ("sender-stale-x", "state-mismatch", "stale-value", "node 1 sent its stale x"),
        ("counter-from-zero", "counter-mismatch", "logged-offset", "l one short"),
    ] {
        let report = audit(name, 1);
        assert_eq!(kinds(&report), [kind], "{name}");
        assert!(
            report["findings"][0]["cause"] == cause && message(&report, 0).contains(words),
            "{}",
            message(&report, 0)
        );
        assert_ne!(claim(&report, "augmented-system", "printed")["verdict"], "violated", "{name}");
    }
    assert_eq!(audit("sender-stale-x", 1)["findings"][0]["node"], "1");
}

#[test]
fn a_clock_that_is_set_back_is_a_warning_at_the_step() {
    for name in ["clock-step-back", "clock-step-back-dst"] {
        let report = audit(name, 0);
        assert_eq!((kinds(&report), &report["findings"][0]["line"]), (vec!["clock-skew"], &28.into()));
    }
}

#[test]
fn a_blow_up_quotes_the_logged_weight_and_the_mismatch_behind_it() {
    let report = audit("diverged-wrong-cause", 1);
    assert_eq!(kinds(&report), ["weight-mismatch", "diverged"]);
    assert_eq!(report["findings"][0]["cause"], "averaged");
    let words = message(&report, 1);
    assert!(words.contains("logs y = 0.001056") && words.contains("since the weight-mismatch"), "{words}");
}

#[test]
fn a_log_without_recvs_is_told_just_that() {
    let report = audit("recv-not-logged", 1);
    assert_eq!(kinds(&report), ["unlogged-recv"]);
    assert_eq!(claim(&report, "augmented-system", "repaired")["verdict"], "unknown");
}

#[test]
fn a_gradient_that_is_nan_gets_no_guess() {
    let report = audit("nan-gradient", 1);
    assert_eq!(kinds(&report), ["diverged"]);
    assert_eq!(message(&report, 0), "Node 1 logs a grad that is NaN, at a finite z.");
}

#[test]
fn what_is_required_must_have_been_checked() {
    let unmet = |log, required, code| {
        json(&["audit", log, "--require", required], code)["summary"]["unmet_requirements"].clone()
    };
    assert_eq!(json(&["audit", "tests/faults/clean.csv"], 0)["summary"]["passed"], true);
    assert_eq!(unmet("tests/faults/clean.csv", "y,z,x", 1), serde_json::json!(["y", "z", "x"]));
    assert_eq!(unmet("examples/lockstep", "y,z,x", 0), serde_json::json!([]));
    // The gradient is logged, but nothing says what it should be.
    assert_eq!(unmet("examples/lockstep", "y,grad", 1), serde_json::json!(["grad"]));
    assert!(refusal(&["audit", "examples/lockstep", "--require", "tracker"]).contains("tracker"));
}

#[test]
fn a_straggler_that_throws_the_others_far_is_no_sign_of_convergence() {
    for slowdown in [70, 200] {
        let sandbox = Sandbox::new();
        let run = "simulate --nodes 3 --problem abs --graph ring --stepsize 1/k^0.6 --updates 20000";
        sandbox.json(&format!("{run} --straggler 2:{slowdown} --log run.jsonl"));
        let report = sandbox.json("audit run.jsonl");
        assert_eq!(kinds(&report), ["small-weight", "diverged"]);
        assert_ne!(claim(&report, "exact-convergence", "printed")["verdict"], "consistent");
        assert!(!report.to_string().contains("larger step"));
    }
}

/// Three nodes that all hear each other, in lockstep. `z` gives the mean in each round, and node 0 adds
/// `secret` to the x that it sends in that round.
fn three_nodes(rounds: usize, z: impl Fn(usize) -> f64, secret: impl Fn(usize) -> f64) -> String {
    let mut text = "time,node,event,peer,x,y,z\n".to_owned();
    let x = |round: usize, node: usize| z(round + 1) + (node as f64 - 1.0) / 7.0;
    (0..3).for_each(|node| text += &format!("0,{node},init,,{},,\n", x(0, node)));
    for round in 1..=rounds {
        let links = || (0..3).flat_map(|from| [1, 2].map(|step| (from, (from + step) % 3)));
        links().for_each(|(from, to)| text += &format!("{},{from},send,{to},,,\n", round - 1));
        links().for_each(|(from, to)| text += &format!("{}.5,{to},recv,{from},,,\n", round - 1));
        for node in 0..3 {
            let z = z(round) + if node == 0 { 0.0 } else { secret(round) / 3.0 };
            text += &format!("{round},{node},update,,{},1,{z}\n", x(round, node));
        }
    }
    text
}

fn audit_of(log: String) -> Value {
    let sandbox = Sandbox::new();
    sandbox.write("run.csv", log);
    sandbox.json("audit run.csv")
}

#[test]
fn a_run_that_blows_up_in_its_last_moments_has_diverged() {
    let ending_at = |last: f64| {
        audit_of(three_nodes(
            200,
            |round| 3.5 * (last / 3.5).powf(round.saturating_sub(197) as f64 / 3.0),
            |_| 0.0,
        ))
    };
    assert_eq!(kinds(&ending_at(811.0)), ["diverged"]);
    assert_eq!(kinds(&ending_at(8.0)), [""; 0]);
}

#[test]
fn a_sender_is_blamed_when_its_receivers_agree() {
    let report = audit_of(three_nodes(
        40,
        |round| 3.0 / round as f64,
        |round| if round > 20 { (round as f64).sin() } else { 0.0 },
    ));
    assert_eq!(kinds(&report), ["state-mismatch"]);
    let found = &report["findings"][0];
    assert!(found["node"] == "0" && found["cause"] == "sent-value", "{found:#}");
}

#[test]
fn a_log_that_fits_no_rule_is_a_bug_or_another_algorithm() {
    let sandbox = Sandbox::new();
    let rule = String::from_utf8(sandbox.command("rules gradient-push").output().unwrap().stdout).unwrap();
    sandbox.write(
        "own.toml",
        rule.replace("step * grad\"", "step * clip(grad, -0.1, 0.1) + pace\"")
            .replace("[update]", "[update]\npace = \"0.01 / k\""),
    );
    sandbox.json("simulate --rule own.toml --problem quadratic --dimension 2 --updates 200 --log run.jsonl");
    let log = String::from_utf8(sandbox.read("run.jsonl")).unwrap();
    sandbox.write("bare.jsonl", log.split_once('\n').unwrap().1);
    assert_eq!(kinds(&sandbox.json("audit bare.jsonl --rule own.toml")), [""; 0]);
    let report = sandbox.json("audit bare.jsonl");
    assert!(message(&report, 0).contains("either a bug or another algorithm"), "{}", message(&report, 0));
    assert!(
        report["findings"][0]["cause"].is_null() && report["unused_fields"] == serde_json::json!(["pace"])
    );
}

#[test]
fn a_tracker_whose_sum_is_not_kept_has_no_predicted_limit() {
    let sandbox = Sandbox::new();
    let run = |timing: &str, start: u32| {
        let flags = format!("--problem quadratic --stepsize 0.05 --updates 4000 --start {start} {timing}");
        let summary = sandbox.json(&format!("simulate --rule gradient-tracking {flags} --log run.jsonl"));
        (number(&summary["model"][0]), sandbox.json("audit run.jsonl"))
    };
    for (timing, depends) in [("--delay 0.07", true), ("--beta 0.6", true), ("--lockstep", false)] {
        let ((near, report), (far, _)) = (run(timing, 0), run(timing, 20));
        assert_eq!((far - near).abs() > 0.01, depends, "{timing}");
        let found = &report["findings"][0];
        assert_eq!(
            found["kind"] == "biased-mixing" && found["depends_on_start"] == true,
            depends,
            "{timing}"
        );
        assert!(found["weighted_minimizer"].is_null());
    }
}

const HEAVY_BALL: &str = r#"
format = 1
estimate = "x"
constants = { beta = 0.3 }
start = { v = "0" }
[update]
step = "rho(k)"
grad = "gradient(prev(x))"
v = "beta * prev(v) + grad"
x = "pull(x) - step * v"
"#;

/// Audits under [`HEAVY_BALL`] a run that has one replacement in it, and that does not log the fields `left_out`.
fn heavy_ball([right, wrong]: [&str; 2], left_out: &[&str], flags: &str) -> Value {
    let sandbox = Sandbox::new();
    sandbox.write("right.toml", HEAVY_BALL);
    sandbox.write("wrong.toml", HEAVY_BALL.replace(right, wrong));
    let run = "--problem quadratic --dimension 2 --start 1,1 --stepsize 0.05 --lockstep --updates 2000";
    sandbox.json(&format!("simulate --rule wrong.toml {run} --log run.jsonl"));
    let thinned = |line: &str| {
        let mut row: serde_json::Map<String, Value> = serde_json::from_str(line).unwrap();
        row.retain(|field, _| field != "rule" && field != "constants" && !left_out.contains(&field.as_str()));
        format!("{}\n", Value::Object(row))
    };
    let log: String = String::from_utf8(sandbox.read("run.jsonl")).unwrap().lines().map(thinned).collect();
    sandbox.write("run.jsonl", log);
    sandbox.json(&format!("audit run.jsonl --rule right.toml {flags}"))
}

#[test]
fn another_value_of_a_constant_is_named_with_its_flag() {
    let report = heavy_ball(["0.3", "0.35"], &[], "");
    assert!(message(&report, 0).contains("--set beta=0.35"), "{}", message(&report, 0));
    assert_eq!(kinds(&heavy_ball(["0.3", "0.35"], &[], "--set beta=0.35")), [""; 0]);
}

#[test]
fn a_program_that_never_steps_does_not_meet_a_requirement_on_x() {
    let unmet = |edit| {
        let summary = &heavy_ball(edit, &["v", "step", "grad"], "--require x")["summary"];
        let is_told = summary["coverage"].as_str().unwrap().contains("No update takes a step");
        (summary["unmet_requirements"].as_array().unwrap().len(), is_told)
    };
    assert_eq!([unmet([" - step * v", ""]), unmet(["0.3", "0.3"])], [(1, true), (0, false)]);
}

#[test]
fn slow_growth_far_past_a_known_optimum_has_diverged() {
    assert_eq!(kinds(&heavy_ball(["0.3", "1.03"], &[], "--set beta=1.03")), ["diverged"]);
}
