//! `asyspa gsm`, `asyspa claims`, and the theorems in an audit.

use serde_json::Value;

use crate::support::{claim, json, refusal, stdout};

const RUN: [&str; 13] = [
    "gsm",
    "--nodes",
    "4",
    "--problem",
    "abs",
    "--order",
    "cyclic",
    "--alpha",
    "0.75",
    "--steps",
    "100000",
    "--seed",
    "1",
];

fn verdicts<'a>(report: &'a Value, id: &str) -> [&'a str; 2] {
    ["printed", "repaired"].map(|form| claim(report, id, form)["verdict"].as_str().unwrap())
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn a_plain_run_agrees_with_the_theorems_and_its_run_file_repeats_it() {
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().to_str().unwrap();
    let report = json(&[&RUN[..], &["--out", out]].concat(), 0);
    assert_eq!(verdicts(&report, "gsm-convergence"), ["consistent"; 2]);
    assert_eq!(verdicts(&report, "gsm-holder-rate"), ["consistent"; 2]);
    assert!(number(&report["gap"]) < number(&report["schedule_bound"]));
    assert!(number(&report["schedule_bound"]) < number(&report["first_gap"]));
    for file in ["gsm-rate.svg", "gsm-rate.csv", "gsm-holder-rate.svg", "report.json"] {
        assert!(folder.path().join(file).is_file(), "{file}");
    }
    let run = format!("{out}/run.toml");
    assert_eq!(json(&["gsm", &run, "--out", out], 0), report);
    assert!(refusal(&["gsm", "--run", &run, "--steps", "5", "--out", out]).contains("run.toml"));
}

#[test]
fn a_small_c_violates_the_printed_rate_only() {
    let report = json(&[&RUN[..], &["--scale", "1e-9"]].concat(), 0);
    assert_eq!(verdicts(&report, "gsm-rate"), ["violated", "vacuous"]);
}

#[test]
fn the_bounds_are_the_formulas() {
    // One node, so σ = 2; c = 1e-6, d = 1 and k = 2.
    let (c, ln2) = (1e-6, 2f64.ln());
    let (outer, inner) = (4.0 * 8.0 * c, 3.0 * 4.0 * c);
    for (alpha, numerator, pace) in [
        ("1", outer * 3.0 * inner, ln2),
        ("0.75", outer * 5.0 * inner, 4.0 * (2f64.powf(0.25) - 1.0)),
        ("0.5", outer * (2.0 * ln2 + 1.0) * inner, 2f64.sqrt()),
    ] {
        let report = json(&["gsm", "examples/gsm/small-c.toml", "--alpha", alpha], 0);
        let bound = |form| number(&claim(&report, "gsm-rate", form)["bound"]);
        approx::assert_relative_eq!(bound("printed") * 1e9, numerator / pace * 1e9, max_relative = 1e-12);
        approx::assert_relative_eq!(bound("repaired"), (numerator + 1.0) / pace, max_relative = 1e-12);
    }
}

#[test]
fn the_printed_rate_of_asyspa_is_its_formula() {
    let report = json(&["audit", "examples/gsm/small-c-asyspa.jsonl"], 0);
    let (printed, repaired) =
        (claim(&report, "asyspa-rate", "printed"), claim(&report, "asyspa-rate", "repaired"));
    assert_eq!(verdicts(&report, "asyspa-rate"), ["violated", "vacuous"]);
    let (b, c, d) =
        (number(&report["bounds"]["printed"]["b"]), number(&repaired["c"]), number(&repaired["d"]));
    let k = number(&printed["tightest"]["k"]) / b;
    // Two nodes, and α = 1.
    let lambda = (1.0 - 2f64.powf(-2.0 * b)).powf(1.0 / (2.0 * b));
    let c_epsilon = 8.0 * 2f64.powf(2.0 * b + 1.0) * c * b / (1.0 - lambda);
    let bound =
        4.0 * b.powi(3) * c / k.ln() * (2.0 * (c_epsilon + 3.0 * b * b * c) + 3.0 * b * b * c * d * d);
    approx::assert_relative_eq!(number(&printed["log10_bound"]), bound.log10(), max_relative = 1e-10);
}

#[test]
fn each_broken_assumption_is_named_and_misses_the_optimum() {
    for (file, part, end) in [
        ("absent-node", "4(a)", 0.5),
        ("drifting-counters", "4(b)", 4.0 / (1.0 + 3f64.powf(0.25))),
        ("lasting-noise", "4(c)", 2.5),
    ] {
        let report = json(&["gsm", &format!("examples/gsm/{file}.toml")], 0);
        assert_eq!(verdicts(&report, "gsm-convergence"), ["not-applicable"; 2]);
        assert_eq!(verdicts(&report, "gsm-rate"), ["not-applicable"; 2]);
        assert_eq!(claim(&report, "gsm-convergence", "printed")["failed"][0], format!("Assumption {part}"));
        approx::assert_abs_diff_eq!(number(&report["x"][0]), end, epsilon = 0.02);
    }
}

#[test]
fn a_sweep_checks_each_claims_own_hypotheses() {
    let sweep = json(
        &[
            "gsm",
            "--theta",
            "0.5",
            "--order",
            "full",
            "--nodes",
            "3",
            "--noise",
            "random",
            "--alpha",
            "0.5,0.75,1",
            "--steps",
            "2e4",
        ],
        0,
    );
    let of = |run: usize, id| verdicts(&sweep["runs"][run], id);
    assert_eq!(of(0, "gsm-convergence"), ["not-applicable"; 2]);
    assert_eq!(of(0, "gsm-rate"), ["vacuous"; 2]);
    assert_eq!(of(1, "gsm-holder-rate"), ["consistent"; 2]);
    assert_eq!(of(2, "gsm-holder-rate")[1], "consistent");
    let slow = json(&["gsm", "examples/gsm/slow-quadratic.toml"], 0);
    assert_eq!(verdicts(&slow, "gsm-holder-rate"), ["violated", "not-applicable"]);
}

#[test]
fn an_order_file_sets_the_nodes_and_the_steps() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "1 1 2 1 3 1 1 2 1 3 2\n").unwrap();
    let path = file.path().to_str().unwrap();
    let report = json(&["gsm", "--order", path], 0);
    assert_eq!([&report["nodes"], &report["steps"], &report["observed"]["sigma1"]], [3, 11, 5]);
    assert!(refusal(&["gsm", "--order", path, "--nodes", "2"]).contains("names node 3"));
    assert!(refusal(&["gsm", "--order", "cylic"]).contains("names no file"));
}

#[test]
fn a_recorded_run_reduces_to_the_method() {
    let described = ["--stepsize", "0.2/(k+1)^0.5", "--problem", "examples/uneven-ring.problem.toml"];
    let reduced = json(&[&["gsm", "--from-log", "examples/uneven-ring"], &described[..]].concat(), 0);
    assert!(number(&reduced["distance_from_log"]) < 1e-12);
    let audit = json(&[&["audit", "examples/uneven-ring"], &described[..]].concat(), 0);
    let bound = &claim(&audit, "asyspa-rate", "repaired")["schedule_bound"];
    approx::assert_relative_eq!(number(bound), number(&reduced["schedule_bound"]), max_relative = 1e-9);
    assert_eq!(verdicts(&audit, "asyspa-holder-rate"), ["consistent"; 2]);

    assert!(refusal(&["gsm", "--from-log", "examples/uneven-ring"]).contains("--problem"));
    let blind = json(&["audit", "examples/uneven-ring"], 0);
    assert_eq!(verdicts(&blind, "exact-convergence"), ["unknown"; 2]);
}

#[test]
fn claims_are_found_under_any_of_their_names() {
    let ids = |query: &[&str]| {
        let found = json(&[&["claims"], query].concat(), 0);
        found["claims"].as_array().unwrap().iter().map(|claim| claim["id"].clone()).collect::<Vec<_>>()
    };
    assert_eq!(ids(&["Theorem 3"]), ["gsm-rate", "exact-convergence"]);
    assert_eq!(ids(&["thm", "2b"]), ["gsm-holder-rate"]);
    assert_eq!(ids(&["lemma", "1"]).len(), 3);
    assert_eq!(ids(&["holder"]), ["gsm-holder-rate", "asyspa-holder-rate"]);
    assert_eq!(ids(&[]).len(), 14);
    assert!(stdout(&["claims", "gsm-rate"], 0).contains("d²/s(k)"));
    assert!(refusal(&["claims", "Theorem 9"]).contains("lists them"));
}

#[test]
fn falsify_refutes_the_printed_rates_with_a_file_that_replays() {
    for (id, command, nodes) in
        [("gsm-rate", "gsm", 1), ("gsm-holder-rate", "gsm", 1), ("asyspa-rate", "audit", 2)]
    {
        let folder = tempfile::tempdir().unwrap();
        let report = json(&["falsify", id, "--out", folder.path().to_str().unwrap()], 1);
        assert_eq!(report["case"]["nodes"], nodes, "{id}");
        let file = folder.path().join(report["case"]["file"].as_str().unwrap());
        let replayed = json(&[command, file.to_str().unwrap()], 0);
        assert_eq!(verdicts(&replayed, id)[0], "violated");
    }
}

#[test]
fn falsify_finds_nothing_against_the_repaired_theorems() {
    for id in [
        "gsm-convergence",
        "gsm-rate",
        "gsm-holder-rate",
        "exact-convergence",
        "asyspa-rate",
        "asyspa-holder-rate",
    ] {
        let report = json(&["falsify", id, "--form", "repaired", "--seconds", "1"], 0);
        assert!(number(&report["covered"]["cases"]) > 0.0, "{id}");
    }
}
