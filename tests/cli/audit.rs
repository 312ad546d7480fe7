//! `asyspa audit` on recorded runs of other people's programs.

use std::fs;

use approx::assert_relative_eq;
use serde_json::Value;

use crate::support::{asyspa, claim, json, kinds, refusal, stdout};

/// Each recorded run with its stepsize and its exit code.
const RECORDED: [(&str, &str, i32); 6] = [
    ("uneven-ring", "0.2/(k+1)^0.5", 0),
    ("naive-ring", "0.2/k^0.5", 1),
    ("straggler", "0.01", 1),
    ("lockstep", "0.1/(k+1)^0.5", 0),
    ("weighted.csv", "0", 0),
    ("counter-spread.jsonl", "0", 0),
];

fn recorded(name: &str) -> Value {
    let (_, stepsize, code) = RECORDED.into_iter().find(|run| run.0 == name).unwrap();
    json(&["audit", &format!("examples/{name}"), "--stepsize", stepsize], code)
}

fn assert_contains(actual: &Value, expected: &Value, path: &str) {
    match expected {
        Value::Object(fields) => {
            fields
                .iter()
                .for_each(|(key, value)| assert_contains(&actual[key], value, &format!("{path}.{key}")));
        }
        _ if expected.is_f64() => {
            assert_relative_eq!(
                actual.as_f64().expect(path),
                expected.as_f64().unwrap(),
                max_relative = 1e-9
            );
        }
        _ => assert_eq!(actual, expected, "{path}"),
    }
}

#[test]
fn recorded_runs_give_the_values_of_an_independent_implementation() {
    for (name, ..) in RECORDED {
        let stem = name.split('.').next().unwrap();
        let expected = fs::read_to_string(format!("tests/expected/{stem}.json")).unwrap();
        let report = recorded(name);
        assert_contains(&report, &serde_json::from_str(&expected).unwrap(), name);
        for form in ["printed", "repaired"] {
            let verdict = claim(&report, "contraction", form)["verdict"].as_str().unwrap();
            assert!(["vacuous", "not-applicable"].contains(&verdict), "{name}: {verdict}");
        }
    }
}

#[test]
fn observed_rates_match_the_second_eigenvalues() {
    let ring = (std::f64::consts::PI / 5.0).cos().powf(0.2);
    for (name, rate) in [("lockstep", ring), ("weighted.csv", 0.66427f64.powf(0.2)), ("uneven-ring", 0.9865)]
    {
        let observed = recorded(name)["contraction"]["lambda_observed"].as_f64().unwrap();
        assert_relative_eq!(observed.ln(), f64::ln(rate), max_relative = 0.03);
    }
}

#[test]
fn correct_runs_have_no_finding() {
    for name in ["uneven-ring", "lockstep", "weighted.csv"] {
        let report = recorded(name);
        assert_eq!(kinds(&report), [""; 0], "{name}");
        assert_eq!(claim(&report, "augmented-system", "repaired")["verdict"], "holds");
    }
}

#[test]
fn the_naive_method_minimizes_a_weighted_sum() {
    let report = json(&["audit", "examples/naive-ring", "--problem", "examples/naive-ring.problem.toml"], 1);
    assert_eq!(kinds(&report), ["uneven-steps"]);
    assert_eq!(kinds(&recorded("naive-ring")), ["uneven-steps"]);
    for (node, weight) in [1.41, 1.02, 0.84, 0.73].into_iter().enumerate() {
        assert_relative_eq!(
            report["step_weights"][node.to_string()].as_f64().unwrap(),
            weight,
            epsilon = 0.005
        );
    }
    for (entry, expected) in [0.94, 1.02].into_iter().enumerate() {
        assert_relative_eq!(
            report["findings"][0]["weighted_minimizer"][entry].as_f64().unwrap(),
            expected,
            epsilon = 0.005
        );
    }
}

#[test]
fn a_blow_up_is_traced_to_the_straggler() {
    let report = recorded("straggler");
    assert_eq!(kinds(&report), ["small-weight", "diverged", "held-broadcast"]);
    assert_eq!(report["findings"][1]["mass_held_by"], "2");
}

#[test]
fn the_text_opens_with_the_outcome_and_fits_a_screen() {
    let text = stdout(&["audit", "examples/uneven-ring"], 0);
    assert!(text.starts_with("No error found in this run.\nChecked the timing of 886 updates"), "{text}");
    assert!(text.contains("--stepsize"), "{text}");
    assert!(text.lines().count() <= 45 && !text.contains('\u{1b}'), "{text}");
}

#[test]
fn declared_limits_are_checked() {
    let limits = |least, most, delay| {
        [
            "audit",
            "examples/counter-spread.jsonl",
            "--tau-min",
            least,
            "--tau-max",
            most,
            "--tau-delay",
            delay,
        ]
    };
    assert_eq!(kinds(&json(&limits("1", "1.99", "0.99"), 0)), [""; 0]);
    assert_eq!(kinds(&json(&limits("1.001", "1.989", "0.989"), 1)), ["declared-bound-exceeded"; 3]);
}

#[test]
fn warnings_count_only_when_strict() {
    let log = fs::read_to_string("examples/counter-spread.jsonl").unwrap() + "{\"time\": 27, \"no";
    asyspa(&["audit", "-"]).write_stdin(log.clone()).assert().code(0);
    asyspa(&["audit", "-", "--strict"]).write_stdin(log).assert().code(1);
}

#[test]
fn an_empty_log_is_no_pass() {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [
        ("empty.jsonl", ""),
        ("header.csv", "time,node,event,peer\n"),
        ("idle.csv", "time,node,event\n0,a,init\n"),
    ] {
        let path = folder.path().join(name);
        fs::write(&path, text).unwrap();
        assert!(refusal(&["audit", path.to_str().unwrap()]).contains(" no "), "{name}");
    }
}

#[test]
fn a_problem_that_does_not_fit_is_refused() {
    let message = refusal(&["audit", "examples/lockstep", "--problem", "examples/straggler.problem.toml"]);
    assert!(message.contains("3 summands") && message.contains("5 nodes"), "{message}");
}

#[test]
fn the_report_is_the_same_on_any_number_of_threads() {
    let on = |threads| {
        let mut command = asyspa(&["audit", "examples/weighted.csv", "--exhaustive", "--json"]);
        command.env("RAYON_NUM_THREADS", threads).assert().success().get_output().stdout.clone()
    };
    assert!(on("1") == on("5"));
}

#[test]
fn names_cannot_steer_the_terminal() {
    let log = "time,node,event,peer\n1,\u{1b}[2Ja,update,\n1,\u{1b}[2Ja,send,b\n2,b,update,\n";
    let output = asyspa(&["audit", "-"])
        .env("CLICOLOR_FORCE", "1")
        .env_remove("NO_COLOR")
        .write_stdin(log)
        .output()
        .unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    assert!(text.contains("\\u{1b}[2Ja") && !text.contains("\u{1b}[2J"), "{text}");
}
