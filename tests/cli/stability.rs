//! `asyspa stability` and `asyspa forms`.

use approx::assert_relative_eq;
use serde_json::Value;

use crate::sandbox::{Sandbox, number};
use crate::support::{json, refusal, stdout};

#[test]
fn the_recorded_runs_have_the_stable_steps_of_an_independent_implementation() {
    let expected: Value = serde_json::from_str(include_str!("../expected/timing.json")).unwrap();
    for (name, step) in expected["largest_stable_step"].as_object().unwrap() {
        let found = json(&["stability", &format!("examples/{name}"), "--curvature", "1"], 0);
        assert_relative_eq!(number(&found["largest_stable_step"]), number(step), max_relative = 0.01);
        assert_relative_eq!(number(&found["in_lockstep"]), 2.0, max_relative = 0.5);
    }
}

#[test]
fn a_complete_graph_in_lockstep_is_gradient_descent() {
    // Every round multiplies the mean by 1 − ρH.
    let found = json(&["stability", "--graph", "complete", "--curvature", "8", "--updates", "2000"], 0);
    assert_relative_eq!(number(&found["largest_stable_step"]), 2.0 / 8.0, max_relative = 0.01);
}

#[test]
fn waiting_for_weight_makes_a_straggler_safer_and_is_plotted() {
    let sandbox = Sandbox::new();
    let found = sandbox.json("stability --nodes 3 --graph ring --straggler 2:12 --updates 600 --out plots");
    assert!(number(&found["with_min_weight"]) > 3.0 * number(&found["largest_stable_step"]), "{found}");
    assert!(String::from_utf8(sandbox.read("plots/stability.svg")).unwrap().contains("in lockstep"));
    assert_eq!(sandbox.json("stability --rule dgd --updates 200")["with_min_weight"], Value::Null);
}

#[test]
fn a_diverged_run_quotes_its_stable_step() {
    let problem = "examples/straggler.problem.toml";
    let report = json(&["audit", "examples/straggler", "--stepsize", "0.01", "--problem", problem], 1);
    let diverged =
        report["findings"].as_array().unwrap().iter().find(|found| found["kind"] == "diverged").unwrap();
    assert_relative_eq!(number(&diverged["largest_stable_step"]), 0.00276, max_relative = 0.01);
}

#[test]
fn what_has_no_stable_step_is_refused() {
    assert!(refusal(&["stability", "--problem", "abs"]).contains("not smooth"));
    assert!(refusal(&["stability", "--rule", "push-sum"]).contains("no steps"));
    assert!(refusal(&["stability", "--curvature", "0"]).contains("positive"));
}

#[test]
fn the_mean_of_a_round_moves_by_each_gradient_over_n() {
    let text = stdout(&["forms", "examples/lockstep", "--updates", "5", "--stepsize", "0.5"], 0);
    let forms: Value = serde_json::from_str(&text).unwrap();
    let mean = &forms["means"][4];
    assert_relative_eq!(number(&mean["start"]), 1.0, max_relative = 1e-12);
    assert_eq!(mean["gradients"].as_array().unwrap().len(), 5);
    mean["gradients"]
        .as_array()
        .unwrap()
        .iter()
        .for_each(|part| assert_relative_eq!(number(part), -0.1, max_relative = 1e-12));
}

#[test]
fn each_channel_of_a_rule_has_its_own_matrices_and_rate() {
    let sandbox = Sandbox::new();
    sandbox.json("simulate --rule push-pull --graph ring --nodes 5 --problem quadratic --stepsize 0.02 --updates 3000 --log run.jsonl");
    let report = sandbox.clean_audit("run.jsonl");
    // Both average with a half on a directed ring, whose second eigenvalue has the modulus cos(π/5).
    for (channel, mixing) in report["channels"].as_array().unwrap().iter().zip(["push", "pull"]) {
        assert_eq!(channel["mixing"], mixing);
        assert_relative_eq!(
            number(&channel["lambda_observed"]),
            (std::f64::consts::PI / 5.0).cos(),
            max_relative = 0.01
        );
    }
    for (channel, sums) in [("tracker", "columns"), ("x", "rows")] {
        let line =
            format!("matrices run.jsonl --channel {channel} --to 4 --certificate --block 10 --out {channel}");
        let output = sandbox.command(&line).output().unwrap();
        assert!(
            String::from_utf8_lossy(&output.stdout).contains(&format!("their {sums} sum to 1")),
            "{output:?}"
        );
    }
    assert!(sandbox.refusal("matrices run.jsonl --channel y --out none").contains("no channel"));
    assert_eq!(crate::support::claim(&report, "exact-convergence", "repaired")["verdict"], "not-applicable");
}
